"""Compute levels and risk."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.cell_fits import CellFits
    from windtail.risk.levels import assess, iec_factor_for
    from windtail.risk.stored import Operation
    from windtail.spatial.draws import each_stored
    from windtail.spatial.storm_adjustment.stage import AdjustedCells, paired_draws
    from windtail.ten_minute.stored import Calibration

    inputs = snakemake.input
    params = snakemake.params
    threshold = CellFits.read(inputs.fits).threshold
    adjusted_cells = AdjustedCells.read(inputs.corrections)
    blocks = paired_draws(each_stored(inputs.draws), adjusted_cells, threshold)
    operation = Operation.read(inputs.operation)
    iec_factor = iec_factor_for(params.season, params.iec_factor)
    calibration = Calibration.read(inputs.calibration)
    risk = assess(
        blocks,
        threshold,
        operation,
        params.risk,
        iec_factor,
        calibration,
        params.seed,
        snakemake.threads,
    )
    risk.write(outputs["risk"])
