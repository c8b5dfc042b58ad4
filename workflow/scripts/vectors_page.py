"""Interpolate the wind's components to the sites, and write their tables and page."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.notices import announce
    from windtail.dependence.vectors.assessment import VectorsRequest, assess
    from windtail.dependence.vectors.sources import RawRecord
    from windtail.dependence.vectors.tables import write_tables
    from windtail.records.catalogue import Catalogue
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord
    from windtail.report.dependence.page import PageOrigin, record_notices
    from windtail.report.dependence.vectors import write_vectors

    inputs = snakemake.input
    params = snakemake.params
    catalogue = Catalogue.read(inputs.catalogue)
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags)
    hub = HubHeight.read(inputs.hub)
    raw = RawRecord(catalogue, record, hub, params.paths, params.reading)
    request = VectorsRequest(
        params.sites, params.vectors, params.max_places, params.seed, params.hub
    )
    vectors = assess(raw, request)
    announce(vectors.notices)
    write_tables(vectors, outputs["folder"])
    origin = PageOrigin(params.name, catalogue.simulated, record.months, params.hub.height)
    write_vectors(vectors, record_notices(catalogue, record, hub), origin, outputs["folder"])
