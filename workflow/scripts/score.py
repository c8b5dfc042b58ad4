"""Score a scenario's draws."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.region_peaks import RegionPeaks
    from windtail.sensitivity.deviance import score_draws
    from windtail.spatial.draws import each_stored

    inputs = snakemake.input
    peaks = RegionPeaks.open(inputs.peaks)
    common_peaks = peaks if inputs.common == inputs.peaks else RegionPeaks.open(inputs.common)
    score_draws(peaks, common_peaks, each_stored(inputs.draws)).write(outputs["score"])
