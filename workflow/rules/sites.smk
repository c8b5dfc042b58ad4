rule site:
    """One site's fits, tables, figures and page."""
    input:
        unpack(site_wind),
        spatial=spatial_estimate,
        months=lambda wildcards: [] if plan.annual else rules.other_months.output.finding,
    output:
        folder=directory(f"{RESULTS}/sites/{{site}}"),
    log:
        f"{LOGS}/site/{{site}}.log",
    benchmark:
        f"{TIMINGS}/site/{{site}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("site"),
    params:
        **plan.params(
            "site",
            *("region", "hub", "site_study", "season.months", "season.years", "mcmc.seed"),
            *("peaks.quantile", "peaks.separation_hours", "risk.cut_out", "design.terrain"),
            reading=plan.settings.input,
            site=lambda wildcards: plan.sites.get(wildcards["site"]),
            annual_tables=plan.files if plan.annual else [],
            files=plan.files_digest,
            scenario=plan.main,
        ),
    script:
        "../scripts/site_study.py"


rule site_index:
    """All the sites' return levels, and a page that lists them."""
    input:
        checked=early_check("sites"),
        folders=expand(rules.site.output, site=plan.sites),
        catalogue=lambda wildcards: [] if plan.annual else rules.catalogue.output.catalogue,
        months=lambda wildcards: [] if plan.annual else rules.other_months.output.finding,
    output:
        table=report(f"{RESULTS}/sites/return_levels.csv", category="Sites"),
        page=f"{RESULTS}/sites/index.html",
        notices=f"{RESULTS}/sites/notices.json",
    log:
        f"{LOGS}/site_index.log",
    benchmark:
        f"{TIMINGS}/site_index.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **demands.of("site_index"),
    params:
        **plan.params("site_index", "name", names=[site.name for site in plan.sites.values()]),
    script:
        "../scripts/site_index.py"


rule sites:
    input:
        rules.site_index.output,
