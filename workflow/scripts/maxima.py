"""Find every season's maximum, and choose the backtest's windows."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.region_peaks import RegionPeaks
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord
    from windtail.validation.maxima import SeasonMaxima, require_enough_seasons
    from windtail.validation.schedule import schedule_windows

    inputs = snakemake.input
    params = snakemake.params
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags)
    hub = HubHeight.read(inputs.hub)
    maxima = SeasonMaxima.of(RegionPeaks.open(inputs.peaks))
    require_enough_seasons(maxima, params.validate.folds)
    maxima.write(outputs["maxima"])
    schedule = schedule_windows(record, hub, maxima, params.validate, params.peaks, params.k)
    schedule.write(outputs["schedule"])
