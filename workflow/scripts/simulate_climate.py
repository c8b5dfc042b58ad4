"""Simulate one record of the climate study."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.simulate import climate

    params = snakemake.params
    record = snakemake.wildcards.record
    climate.write(params.simulate, record, params.simulated_years, outputs["wind"])
