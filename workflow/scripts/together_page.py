"""Count the hours in which the sites are down at once, and write their tables and page."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.notices import announce
    from windtail.dependence.together.assessment import TogetherRequest, assess
    from windtail.records.catalogue import Catalogue
    from windtail.records.directions import NO_DIRECTIONS, Directions
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord
    from windtail.report.dependence.page import PageOrigin, record_notices
    from windtail.report.dependence.together import write_together
    from windtail.risk.running import StopRule
    from windtail.ten_minute.stored import Calibration

    inputs = snakemake.input
    params = snakemake.params
    catalogue = Catalogue.read(inputs.catalogue)
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags)
    hub = HubHeight.read(inputs.hub)
    request = TogetherRequest(
        sites=params.sites,
        reading=params.reading,
        rule=StopRule(params.cut_out, params.cut_back_in),
        together=params.together,
        resamples=params.resamples,
        seed=params.seed,
        hub=params.hub,
        design=params.design,
        masts=params.masts,
        least_coverage=params.least_coverage,
        values=params.stated_values,
    )
    calibration = Calibration.read(inputs.calibration)
    directions = Directions.read(inputs.directions[0]) if inputs.directions else NO_DIRECTIONS
    together = assess(catalogue, record, hub, calibration, request, directions)
    announce(together.notices)
    together.write(outputs["folder"])
    origin = PageOrigin(params.name, catalogue.simulated, record.months, params.hub.height)
    write_together(together, record_notices(catalogue, record, hub), origin, outputs["folder"])
