"""Threshold and decluster."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.marginal import find_peaks
    from windtail.extremes.region_peaks import write_tiles
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord

    inputs = snakemake.input
    params = snakemake.params
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags)
    hub = HubHeight.read(inputs.hub)
    quantile = float(snakemake.wildcards.quantile)
    tiles = find_peaks(record, hub, quantile, params.separation_hours, snakemake.threads)
    write_tiles(tiles, record.size, outputs["peaks"])
