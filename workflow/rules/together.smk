from windtail.workflow.pages import check_together


rule together_page:
    """The hours in which the sites are stopped or becalmed at once, and their page."""
    input:
        unpack(checked_record(check_together)),
        locations=declarable(plan.locations),
    output:
        folder=report(
            directory(f"{RESULTS}/together"), patterns=["{name}.csv"], category="Together"
        ),
    log:
        f"{LOGS}/together_page.log",
    benchmark:
        f"{TIMINGS}/together_page.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("together_page"),
    params:
        **plan.params(
            "together",
            *PAGE_TARGETS["together"],
            *("name", "hub.height"),
            reading=plan.reading,
        ),
        digest=plan.page_digest("together"),
    script:
        "../scripts/together_page.py"
