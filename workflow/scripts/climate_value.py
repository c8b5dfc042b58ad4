"""Price the change."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.climate import projection, value
    from windtail.climate.days import Records

    given, params = snakemake.input, snakemake.params
    records = Records(given.days, params.records, params.names)
    winds = [projection.read_wind(path, given.catalogue, records.cells) for path in given.winds]
    value.write(records, winds, dict(given.items()), params.settings, outputs)
