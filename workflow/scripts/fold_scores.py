"""Score a fold."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.cell_fits import CellFits
    from windtail.spatial.draws import each_stored
    from windtail.spatial.storm_adjustment.stage import AdjustedCells, paired_draws
    from windtail.validation.folds import Fold
    from windtail.validation.maxima import SeasonMaxima
    from windtail.validation.scoring import score_fold

    inputs = snakemake.input
    fold = Fold(int(snakemake.wildcards.fold), snakemake.params.folds)
    maxima = SeasonMaxima.read(inputs.maxima)
    fits = CellFits.read(inputs.fits)
    adjusted_cells = AdjustedCells.read(inputs.corrections)
    posterior = paired_draws(each_stored(inputs.draws), adjusted_cells, fits.threshold)
    score_fold(maxima, fits, posterior, fold).write(outputs["scores"])
