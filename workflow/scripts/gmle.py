"""Fit each cell."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.marginal import fit_cells
    from windtail.extremes.region_peaks import RegionPeaks

    params = snakemake.params
    peaks = RegionPeaks.open(snakemake.input.peaks)
    fit_cells(peaks, params.shape_prior, params.min_count).write(outputs["fits"])
