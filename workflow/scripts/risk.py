"""Compute levels and risk."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.cyclones.curves import Curves
    from windtail.extremes.cell_fits import CellFits
    from windtail.extremes.region_peaks import RegionPeaks
    from windtail.records.catalogue import Catalogue
    from windtail.records.months.finding import Finding
    from windtail.risk.stage import EarlierStages, conclude, summarise_cells
    from windtail.risk.stored import BlockSummary, Operation
    from windtail.spatial.draws import each_stored
    from windtail.spatial.storm_adjustment.stage import AdjustedCells, paired_draws
    from windtail.ten_minute.stored import Calibration

    inputs = snakemake.input
    earlier = EarlierStages(
        catalogue=Catalogue.read(inputs.catalogue),
        months=Finding.read(inputs.months).months,
        peaks=RegionPeaks.open(inputs.peaks),
        fits=CellFits.read(inputs.fits),
        operation=Operation.read(inputs.operation),
        calibration=Calibration.read(inputs.calibration),
        cyclones=Curves.read(inputs.curves) if inputs.curves else None,
    )
    rules = snakemake.params.rules
    if inputs.get("shares"):
        summaries = map(BlockSummary.read, inputs.shares)
    else:
        adjusted_cells = AdjustedCells.read(inputs.corrections)
        blocks = paired_draws(each_stored(inputs.draws), adjusted_cells, earlier.fits.threshold)
        summaries = summarise_cells(blocks, earlier, rules, snakemake.threads, adjusted_cells.cell)
    if "share" in outputs:
        BlockSummary.joined(summaries).write(outputs["share"])
    else:
        conclude(summaries, earlier, rules).write(outputs["risk"])
