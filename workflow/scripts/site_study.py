"""Study one site."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.notices import announce
    from windtail.report.sites.pages import write_site
    from windtail.sites.selection import SiteOptions, read_record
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
        hub_height=params.site.hub_height or params.hub.height,
        seed=params.seed,
        terrain=params.terrain,
    )
    record = read_record(
        params.annual_tables,
        inputs,
        params.reading,
        params.region,
        params.hub,
        params.years,
        options.hub_height,
    )
    study = examine(record, params.site, options)
    announce(study.placed_notices)
    spatial = spatial_levels(inputs.spatial, study.cell, record)
    write_site(study, record, spatial, options, outputs["folder"])
