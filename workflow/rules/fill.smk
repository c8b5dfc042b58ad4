# Filled values are too low in storms. The report takes the page's answer; nothing reads the values.
rule fill_page:
    """Fill the stations' gaps, score the methods on hidden values, and write their page."""
    input:
        **SEASON_RECORD,
        checked=early_check("fill"),
        dependence=rules.dependence_page.output.folder,
    output:
        folder=report(directory(f"{RESULTS}/fill"), patterns=["{name}.csv"], category="Fill"),
    log:
        f"{LOGS}/fill_page.log",
    benchmark:
        f"{TIMINGS}/fill_page.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("fill_page"),
    params:
        **plan.params("fill_page", "dependence", "fill", "name", "hub.height"),
    script:
        "../scripts/fill_page.py"


rule fill:
    input:
        rules.fill_page.output,
