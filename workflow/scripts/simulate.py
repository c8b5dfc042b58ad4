"""Simulate one year of wind."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.simulate import hourly

    settings = snakemake.params.settings
    hourly.write_year(settings["simulate"], int(snakemake.wildcards.year), outputs["wind"])
