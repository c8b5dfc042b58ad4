"""Find each cell's spectral factor."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.shares import Share, gather_columns, write_share
    from windtail.records.catalogue import Catalogue
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord
    from windtail.ten_minute.spectral import factors_of_cells, spectral_factors

    inputs = snakemake.input
    threads = snakemake.threads
    share = Share.named_by(snakemake.wildcards)
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags, share)
    level = HubHeight.read(inputs.hub).level
    averaging = Catalogue.read(inputs.catalogue).averaging(level)
    averaging = averaging.as_stated(snakemake.params["values"], snakemake.params["measured"])
    if "share" in outputs:
        write_share(outputs["share"], factors_of_cells(record, level, averaging, threads))
    else:
        cells = gather_columns(inputs.shares)
        spectral_factors(record, level, averaging, threads, cells).write(outputs["spectral"])
