"""Measure how far and how long the wind moves together, and write the tables and the page."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.notices import announce
    from windtail.dependence.space_time.study import dependence_of
    from windtail.dependence.space_time.tables import write_tables
    from windtail.records.catalogue import Catalogue
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord
    from windtail.report.dependence.page import PageOrigin, record_notices
    from windtail.report.dependence.space_time import write_dependence

    inputs = snakemake.input
    params = snakemake.params
    catalogue = Catalogue.read(inputs.catalogue)
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags)
    hub = HubHeight.read(inputs.hub)
    dependence = dependence_of(catalogue.cells, record, hub, params.dependence)
    announce(dependence.notices)
    write_tables(dependence, outputs["folder"])
    origin = PageOrigin(params.name, catalogue.simulated, record.months, params.height)
    write_dependence(dependence, record_notices(catalogue, record, hub), origin, outputs["folder"])
