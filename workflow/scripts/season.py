"""Read one part of the season."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.records.catalogue import Catalogue
    from windtail.records.reader import Reader
    from windtail.records.season_reading import write_part

    params = snakemake.params
    reader = Reader(Catalogue.read(snakemake.input.catalogue, with_table=True))
    part = int(snakemake.wildcards.part)
    write_part(reader, params.months, part, params.parts, outputs["part"])
