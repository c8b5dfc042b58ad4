"""Find each site's own wind and class, by the design table's rule."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    import json

    from windtail.common.notices import announce, as_rows
    from windtail.design.site_wind import within_region
    from windtail.design.tables import site_rows
    from windtail.records.catalogue import Catalogue
    from windtail.records.directions import NO_DIRECTIONS, Directions
    from windtail.settings.conversion import plain
    from windtail.workflow.stored_design import assess_stored, notices_without_sectors

    inputs = snakemake.input
    params = snakemake.params
    sites = within_region(params.sites, Catalogue.read(inputs.catalogue).cells, params.reading)
    directions = Directions.read(inputs.directions[0]) if inputs.directions else NO_DIRECTIONS
    rows = None
    if sites:
        assessment = assess_stored(inputs, sites, params.reading, params.rules, directions)
        notices = notices_without_sectors(assessment)
        announce(notices)
        rows = site_rows(assessment) | {"notices": as_rows(notices)}
        rows["settings"]["sites"] = plain(params.sites)  # also those outside the region
    outputs["rows"].write_text(json.dumps(rows), "utf-8")
