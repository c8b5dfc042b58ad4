"""Cluster under other settings."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.sensitivity import clusterings

    given = snakemake.input
    clusterings.write(
        given.catalogue, given.fits, snakemake.params.settings, outputs["clusterings"]
    )
