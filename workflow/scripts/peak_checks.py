"""Check a threshold's peaks."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.sensitivity import peak_checks

    peak_checks.write(snakemake.input.peaks, snakemake.input.fits, outputs["checks"])
