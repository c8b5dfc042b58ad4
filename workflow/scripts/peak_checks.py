"""Check a threshold's peaks."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.cell_fits import CellFits
    from windtail.extremes.region_peaks import RegionPeaks
    from windtail.sensitivity.peak_checks import check_peaks

    inputs = snakemake.input
    check_peaks(RegionPeaks.open(inputs.peaks), CellFits.read(inputs.fits)).write(outputs["checks"])
