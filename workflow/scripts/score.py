"""Score a scenario's draws."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.sensitivity import deviance

    given = snakemake.input
    deviance.write(given.peaks, given.common, given.draws, outputs["score"])
