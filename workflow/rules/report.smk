rule figures:
    """Maps, trace plots and QQ plots."""
    input:
        risk=rules.tables.output.risk,
        peaks=main(rules.peaks.output.peaks),
        draws=draws_of(**plan.main),
    output:
        figures=report(directory(f"{RESULTS}/figures"), patterns=["{name}.png"], category="Figures"),
    log:
        f"{LOGS}/figures.log",
    benchmark:
        f"{TIMINGS}/figures.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("figures"),
    params:
        **plan.params("report"),
    script:
        "../scripts/figures.py"


rule report:
    """One page that opens offline."""
    input:
        risk=rules.tables.output.risk,
        best_sites=rules.tables.output.best_sites_adjusted,
        peaks=main(rules.peaks.output.peaks),
        curves=main(rules.risk.output.risk),
        figures=rules.figures.output.figures,
        sections=optional_sections,
    output:
        report=report(f"{RESULTS}/report.html", category="Results"),
    log:
        f"{LOGS}/report.log",
    benchmark:
        f"{TIMINGS}/report.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("report"),
    params:
        **plan.params("report"),
    script:
        "../scripts/report.py"
