"""Threshold and decluster."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.shares import Share
    from windtail.extremes.marginal import find_peaks
    from windtail.extremes.region_peaks import stored_tiles, write_tiles
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord

    inputs = snakemake.input
    rule = snakemake.params.peak_rule
    share = Share.named_by(snakemake.wildcards)
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags, share)
    if inputs.get("shares"):
        tiles = stored_tiles(inputs.shares)
    else:
        hub = HubHeight.read(inputs.hub)
        tiles = find_peaks(record, hub, rule.quantile, rule.separation_hours, snakemake.threads)
    cells = sum(tile.stop - tile.start for tile in record.tiles)
    write_tiles(tiles, cells, outputs.get("share") or outputs["peaks"])
