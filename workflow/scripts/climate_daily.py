"""Read a record's daily means."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.climate import daily

    reading, region = snakemake.params.reading, snakemake.params.settings["region"]
    daily.write(reading, region, snakemake.input.reference, outputs)
