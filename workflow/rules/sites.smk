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
            "sites",
            *("region", "hub", "site_study", "season.months", "mcmc.seed"),
            *("peaks.quantile", "peaks.separation_hours", "risk.cut_out"),
            reading=plan.settings.input,
        ),
        site=lambda wildcards: plan.sites[wildcards.site],
        site_signature=lambda wildcards: repr(plan.sites[wildcards.site]),
        annual_tables=lambda wildcards: plan.files if plan.annual else [],
        files=plan.files_digest,
    script:
        "../scripts/site_study.py"


rule site_index:
    """All the sites' return levels, and a page that lists them."""
    input:
        folders=lambda wildcards: expand(rules.site.output, site=early(plan.site_folders)),
        months=lambda wildcards: [] if plan.annual else rules.other_months.output.finding,
    output:
        table=report(f"{RESULTS}/sites/return_levels.csv", category="Sites"),
        page=f"{RESULTS}/sites/index.html",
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
        names=lambda wildcards: [site.name for site in plan.sites.values()],
    script:
        "../scripts/site_index.py"
