"""Find each cell's spectral factor."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.records.catalogue import Catalogue
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord
    from windtail.ten_minute.spectral import spectral_factors

    inputs = snakemake.input
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags)
    level = HubHeight.read(inputs.hub).level
    averaging = Catalogue.read(inputs.catalogue).averaging(level)
    averaging = averaging.as_stated(snakemake.params["values"], snakemake.params["measured"])
    spectral_factors(record, level, averaging, snakemake.threads).write(outputs["spectral"])
