"""Score a window of the backtest."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.cell_fits import CellFits
    from windtail.spatial.draws import each_stored
    from windtail.spatial.storm_adjustment.stage import AdjustedCells, paired_draws
    from windtail.validation.backtest import score_window
    from windtail.validation.maxima import SeasonMaxima
    from windtail.validation.window_levels import window_levels
    from windtail.validation.windows import Window

    inputs = snakemake.input
    window = Window.named(snakemake.wildcards.window)
    maxima = SeasonMaxima.read(inputs.maxima)
    fits = CellFits.read(inputs.fits)
    adjusted_cells = AdjustedCells.read(inputs.corrections)
    posterior = paired_draws(each_stored(inputs.draws), adjusted_cells, fits.threshold)
    levels = window_levels(maxima, fits, posterior, window)
    score_window(maxima, levels, window).write(outputs["scores"])
