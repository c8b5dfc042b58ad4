"""Simulate one year of wind."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.simulate import hourly

    year = int(snakemake.wildcards.year)
    hourly.write_year(snakemake.params.simulate, year, outputs["wind"])
