"""Draw the climate section."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.climate import projection
    from windtail.climate.days import Records
    from windtail.report.climate.section import write_section

    given, params = snakemake.input, snakemake.params
    records = Records(given.days, params.records, params.names)
    settings = params.settings["climate"] | {"name": params.settings["name"]}
    choice = projection.read_choice(given.run, given.scores, settings["correction"])
    write_section(records, dict(given.items()), choice, settings, params.digest, outputs["section"])
