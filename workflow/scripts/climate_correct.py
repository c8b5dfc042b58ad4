"""Correct the trusted run."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.climate import projection
    from windtail.climate.days import Records

    given, params = snakemake.input, snakemake.params
    records = Records(given.days, params.records, params.names)
    choice = projection.read_choice(given.run, given.scores, params.settings["correction"])
    projection.write_corrected(
        records, given.catalogue, choice, params.settings["clusters"], outputs
    )
