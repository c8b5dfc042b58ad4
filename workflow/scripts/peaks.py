"""Threshold and decluster."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.marginal import find_peaks
    from windtail.extremes.region_peaks import write_tiles
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord

    inputs = snakemake.input
    rule = snakemake.params.peak_rule
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags)
    hub = HubHeight.read(inputs.hub)
    tiles = find_peaks(record, hub, rule.quantile, rule.separation_hours, snakemake.threads)
    write_tiles(tiles, record.size, outputs["peaks"])
