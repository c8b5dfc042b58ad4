"""Study one site."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    import pandas as pd

    from windtail.common.progress import log
    from windtail.records.months.finding import Finding
    from windtail.report.sites.pages import write_site
    from windtail.sites import selection
    from windtail.sites.options import SiteOptions
    from windtail.sites.study import examine, spatial_levels

    inputs = snakemake.input
    params = snakemake.params
    options = SiteOptions(
        reading=params.reading,
        study=params.site_study,
        months=params.months,
        quantile=params.quantile,
        separation_hours=params.separation_hours,
        cut_out=params.cut_out,
        hub_height=params.hub.height,
        seed=params.seed,
    )
    if params.annual_tables:
        files = params.annual_tables
        record = selection.annual_maxima(files, params.reading, params.region, params.hub)
    else:
        finding = Finding.read(inputs.months)
        record = selection.stored(inputs.catalogue, inputs.parts, inputs.hub, inputs.flags, finding)
    study = examine(record, params.site, options)
    for warning in study.warnings:
        if warning not in record.warnings:
            log.warning("%s: %s", study.name, warning)
    spatial = spatial_levels(inputs.spatial, study.cell) if inputs.spatial else pd.DataFrame()
    write_site(study, record, spatial, options, outputs["folder"])
