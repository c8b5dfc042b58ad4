"""Fill the stations' gaps, and write the tables and the page."""

from pathlib import Path

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.notices import announce
    from windtail.dependence.fill.study import fill_gaps
    from windtail.dependence.fill.tables import write_tables
    from windtail.dependence.space_time.tables import read_advected
    from windtail.records.catalogue import Catalogue
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord
    from windtail.report.dependence.fill import write_fill
    from windtail.report.dependence.page import PageOrigin, record_notices

    inputs = snakemake.input
    params = snakemake.params
    catalogue = Catalogue.read(inputs.catalogue)
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags)
    hub = HubHeight.read(inputs.hub)
    model = read_advected(Path(inputs.dependence))
    filling = fill_gaps(catalogue.cells, record, hub, model, params.dependence, params.fill)
    announce(filling.notices)
    write_tables(filling, outputs["folder"])
    origin = PageOrigin(params.name, catalogue.simulated, record.months, params.height)
    notices = record_notices(catalogue, record, hub)
    write_fill(filling, params.fill, notices, origin, outputs["folder"])
