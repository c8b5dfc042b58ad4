"""Write the simulation's true return levels."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.simulate import hourly

    params = snakemake.params
    hourly.write_truth(params.simulate, params.hub, params.periods, outputs["truth"])
