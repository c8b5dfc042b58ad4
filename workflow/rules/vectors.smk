rule vectors_page:
    """Read the components again, interpolate them to the sites, and write their page."""
    input:
        **SEASON_RECORD,
        checked=early_check("vectors"),
        files=wind_files,
        others=declarable(plan.side_files),
    output:
        folder=report(directory(f"{RESULTS}/vectors"), patterns=["{name}.csv"], category="Vectors"),
    log:
        f"{LOGS}/vectors_page.log",
    benchmark:
        f"{TIMINGS}/vectors_page.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("vectors_page"),
    params:
        **plan.params(
            "vectors_page",
            *("vectors", "sites", "dependence.max_places", "dependence.seed"),
            *("name", "hub"),
            reading=plan.reading,
            paths=plan.files,
        ),
    script:
        "../scripts/vectors_page.py"


rule vectors:
    input:
        rules.vectors_page.output,
