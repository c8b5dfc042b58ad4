"""Write the design's tables, its exchange form and its section of the report."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.notices import announce, stored_in
    from windtail.common.storage import open_stored
    from windtail.design.assessment import MainStudy, Rules, assess
    from windtail.design.tables import write_files
    from windtail.extremes.cell_fits import CellFits
    from windtail.records.catalogue import Catalogue
    from windtail.records.directions import Directions
    from windtail.records.hub import HubHeight
    from windtail.records.months.finding import Finding
    from windtail.records.season import SeasonRecord
    from windtail.report.design.section import Origin, write_section
    from windtail.risk.stored import Risk
    from windtail.ten_minute.stored import Calibration

    inputs = snakemake.input
    params = snakemake.params
    with open_stored(inputs.results) as results:
        notices = stored_in(results)
    study = MainStudy(
        catalogue=Catalogue.read(inputs.catalogue),
        record=SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags),
        hub=HubHeight.read(inputs.hub),
        months=Finding.read(inputs.months).months,
        status=CellFits.read(inputs.fits).status,
        calibration=Calibration.read(inputs.calibration),
        risk=Risk.read(inputs.risk),
        notices=notices,
    )
    rules = Rules(params.design, params.height, params.air_density, params.least_coverage)
    assessment = assess(params.sites, Directions.read(inputs.directions), study, rules)
    announce(assessment.notices)
    write_files(assessment, study, params.name, outputs["folder"])
    origin = Origin(params.name, study.catalogue.simulated)
    write_section(assessment, origin, outputs["folder"])
