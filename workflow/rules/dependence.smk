rule dependence_page:
    """Correlations in space and time, their models and tests, and their page."""
    input:
        unpack(checked_record()),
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
        **plan.params("dependence", *PAGE_TARGETS["dependence"], "name", "hub.height"),
        digest=plan.page_digest("dependence"),
    script:
        "../scripts/dependence_page.py"


# Filled values are too low in storms. The report takes the page's answer; nothing reads the values.
rule fill_page:
    """Fill the stations' gaps, score the methods on hidden values, and write their page."""
    input:
        unpack(checked_record()),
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
        **plan.params("fill", *PAGE_TARGETS["fill"], "name", "hub.height"),
        digest=plan.page_digest("fill"),
    script:
        "../scripts/fill_page.py"
