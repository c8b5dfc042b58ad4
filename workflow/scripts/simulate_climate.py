"""Simulate one record of the climate study."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.simulate import climate

    settings, record = snakemake.params.settings, snakemake.wildcards.record
    climate.write(settings["simulate"], record, settings["simulated_years"], outputs["wind"])
