"""Write the simulation's true return levels."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.simulate import hourly

    settings = snakemake.params.settings
    hourly.write_truth(
        settings["simulate"],
        settings["hub"],
        sorted({*settings["return_periods"], settings["lifetime_years"]}),
        outputs["truth"],
    )
