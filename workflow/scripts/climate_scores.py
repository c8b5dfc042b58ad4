"""Compare the models, and score the corrections."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.climate import projection
    from windtail.climate.days import Records

    given, params = snakemake.input, snakemake.params
    records = Records(given.days, params.records, params.names)
    projection.write_scores(records, given.catalogue, params.settings, outputs)
