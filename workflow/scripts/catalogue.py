"""Scan the files' headers."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.records.catalogue import Catalogue
    from windtail.records.scanning import scan

    params = snakemake.params
    record = scan(params.paths, params.reading, params.region)
    catalogue = Catalogue.of(record, params.paths, params.reading, params.season)
    catalogue.write(outputs["catalogue"])
