rule dependence_page:
    """Correlations in space and time, their models and tests, and their page."""
    input:
        **SEASON_RECORD,
        checked=early_check("dependence"),
    output:
        folder=report(
            directory(f"{RESULTS}/dependence"), patterns=["{name}.csv"], category="Dependence"
        ),
    log:
        f"{LOGS}/dependence_page.log",
    benchmark:
        f"{TIMINGS}/dependence_page.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("dependence_page"),
    params:
        **plan.params("dependence_page", "dependence", "name", "hub.height"),
    script:
        "../scripts/dependence_page.py"


rule dependence:
    input:
        rules.dependence_page.output,
