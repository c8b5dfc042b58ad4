"""Measure the months that the season leaves out."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.records.catalogue import Catalogue
    from windtail.records.flags import Flags
    from windtail.records.hub import HubHeight
    from windtail.records.months.stage import check_months
    from windtail.records.reader import Reader

    inputs = snakemake.input
    params = snakemake.params
    reader = Reader(Catalogue.read(inputs.catalogue, with_table=True))
    hub = HubHeight.read(inputs.hub)
    check_months(reader, hub, Flags.read(inputs.flags), params.months).write(outputs["finding"])
