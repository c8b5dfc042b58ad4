"""Find every season's maximum."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord
    from windtail.validation.folds import write_maxima

    inputs = snakemake.input
    params = snakemake.params
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags)
    hub = HubHeight.read(inputs.hub)
    write_maxima(record, hub, params.settings["folds"], outputs["maxima"])
