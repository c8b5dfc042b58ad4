from windtail.workflow.pages import check_vectors


rule vectors_page:
    """Read the components again, interpolate them to the sites, and write their page."""
    input:
        unpack(checked_record(check_vectors)),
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
            "vectors",
            *PAGE_TARGETS["vectors"],
            *("name", "hub.height"),
            reading=plan.reading,
        ),
        paths=lambda wildcards: plan.files,
        digest=plan.page_digest("vectors"),
    script:
        "../scripts/vectors_page.py"
