"""Threshold and decluster a window of the backtest."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.marginal import find_peaks
    from windtail.extremes.region_peaks import write_tiles
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord
    from windtail.validation.windows import Window, WindowRecord

    inputs = snakemake.input
    params = snakemake.params
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags)
    hub = HubHeight.read(inputs.hub)
    within_window = WindowRecord.of(record, Window.named(snakemake.wildcards.window))
    tiles = find_peaks(within_window, hub, params.quantile, params.separation_hours)
    write_tiles(tiles, record.size, outputs["peaks"])
