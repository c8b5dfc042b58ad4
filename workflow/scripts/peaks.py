"""Threshold and decluster, for the main study or for a fold or a window of its validation."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.shares import Share
    from windtail.extremes.marginal import find_peaks
    from windtail.extremes.region_peaks import stored_tiles, write_tiles
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord
    from windtail.validation.folds import seasons_to_fit

    inputs = snakemake.input
    rule = snakemake.params.peak_rule
    share = Share.named_by(snakemake.wildcards)
    whole = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags, share)
    record = seasons_to_fit(whole, snakemake.wildcards, snakemake.params.get("folds"))
    if inputs.get("shares"):
        tiles = stored_tiles(inputs.shares)
    else:
        hub = HubHeight.read(inputs.hub)
        tiles = find_peaks(record, hub, rule.quantile, rule.separation_hours, snakemake.threads)
    cells = sum(tile.stop - tile.start for tile in record.tiles)
    write_tiles(tiles, cells, outputs.get("share") or outputs["peaks"])
