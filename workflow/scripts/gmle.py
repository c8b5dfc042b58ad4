"""Fit each cell."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.shares import Share, gather_columns, write_share
    from windtail.extremes.marginal import estimates_of_cells, fit_cells
    from windtail.extremes.region_peaks import RegionPeaks

    params = snakemake.params
    peaks = RegionPeaks.open(snakemake.input.peaks)
    if "share" in outputs:
        share = Share.named_by(snakemake.wildcards)
        write_share(outputs["share"], estimates_of_cells(peaks, params.shape_prior, share))
    else:
        estimates = gather_columns(snakemake.input.get("shares", []))
        fit_cells(peaks, params.shape_prior, params.min_count, estimates).write(outputs["fits"])
