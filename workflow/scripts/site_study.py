"""Study one site."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    import pandas as pd

    from windtail.common.progress import log
    from windtail.records.months.finding import Finding
    from windtail.report.sites.pages import write_site
    from windtail.sites import selection, study

    given, settings = snakemake.input, snakemake.params.settings
    if given.get("files"):
        places = selection.annual_maxima(list(given.files), settings)
    else:
        finding = Finding.read(given.months)
        places = selection.stored(given.catalogue, given.parts, given.hub, given.flags, finding)
    site = study.examine(places, snakemake.params.entry, settings)
    for warning in site.warnings[len(places.warnings) :]:
        log.warning("%s: %s", site.name, warning)
    spatial = study.spatial_levels(given.spatial, site.cell) if given.spatial else pd.DataFrame()
    write_site(site, places, spatial, settings, outputs["folder"])
