EVIDENCE = {
    "catalogue": rules.catalogue.output.catalogue,
    "hub": rules.hub_height.output.hub,
    "spectral": rules.spectral_factor.output.spectral,
    "calibration": rules.calibrate.output.calibration,
}


rule figures:
    """Maps, the spectrum, the masts' storms, trace plots and QQ plots."""
    input:
        **EVIDENCE,
        risk=rules.tables.output.risk,
        peaks=main(rules.peaks.output.peaks),
        draws=draws_of(**plan.main),
        curve=declarable(plan.power_curve),
    output:
        figures=report(directory(f"{RESULTS}/figures"), patterns=["{name}.png"], category="Figures"),
    log:
        f"{LOGS}/figures.log",
    benchmark:
        f"{TIMINGS}/figures.tsv"
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **demands.of("figures"),
    params:
        **plan.params("figures", "turbine.name", "turbine.power_curve"),
    script:
        "../scripts/figures.py"


rule report:
    """One page that opens offline, and what the terminal says of the sites."""
    input:
        **EVIDENCE,
        risk=rules.tables.output.risk,
        best_sites=rules.tables.output.best_sites_ten_minute,
        best_sites_adjusted=rules.tables.output.best_sites_adjusted,
        locations=declarable(plan.locations),
        peaks=main(rules.peaks.output.peaks),
        curves=main(rules.risk.output.risk),
        figures=rules.figures.output.figures,
        site_rows=own_site_rows,
        sections=wanted_results("section"),
        pages=wanted_results("page"),
        indexes=wanted_results("folder"),
    output:
        report=report(f"{RESULTS}/report.html", category="Results"),
        notices=report(f"{RESULTS}/notices.csv", category="Results"),
        readme=f"{RESULTS}/README.txt",
        farm=f"{WORK}/farm.txt",
    log:
        f"{LOGS}/report.log",
    benchmark:
        f"{TIMINGS}/report.tsv"
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **demands.of("report"),
    params:
        **plan.params("report", "sites", reading=plan.reading, site_folders=list(plan.sites)),
    script:
        "../scripts/report.py"
