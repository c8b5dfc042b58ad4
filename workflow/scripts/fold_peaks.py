"""Threshold and decluster a fold's training seasons."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.marginal import find_peaks
    from windtail.extremes.region_peaks import write_tiles
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord
    from windtail.validation.folds import Fold, TrainingRecord

    inputs = snakemake.input
    params = snakemake.params
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags)
    hub = HubHeight.read(inputs.hub)
    fold = Fold(int(snakemake.wildcards.fold), params.folds)
    training = TrainingRecord.of(record, fold)
    tiles = find_peaks(training, hub, params.quantile, params.separation_hours)
    write_tiles(tiles, record.size, outputs["peaks"])
