"""Scan the files' headers."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.records.catalogue import Catalogue
    from windtail.records.scanning import scan

    params = snakemake.params
    files = list(snakemake.input.files)
    record = scan(files, params.reading, params.region)
    Catalogue.of(record, files, params.reading).write(outputs["catalogue"])
