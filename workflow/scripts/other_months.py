"""Measure the months that the season leaves out."""

from windtail.jobs import job

with job(snakemake) as outputs:
    from windtail.months import stage

    inputs = snakemake.input
    listed = snakemake.params.settings["months"]
    stage.write(inputs.catalogue, inputs.hub, inputs.flags, listed, outputs["finding"])
