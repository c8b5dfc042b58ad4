from windtail.sensitivity.grid import grid_of, peak_rules

GRID = grid_of(plan.settings)
PEAK_RULES = peak_rules(plan.settings)


rule score:
    """DIC on a scenario's own peaks, and on those above the grid's highest threshold."""
    input:
        peaks=rules.peaks.output.peaks,
        common=f"{WORK}/q{{highest}}/peaks.nc",
        draws=scenario_draws,
    output:
        score=f"{WORK}/{SCENARIO}/score_q{{highest}}.nc",
    log:
        f"{LOGS}/{SCENARIO}/q{{highest}}/score.log",
    benchmark:
        f"{TIMINGS}/{SCENARIO}/q{{highest}}/score.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("score"),
    params:
        **plan.params("score"),
    script:
        "../scripts/score.py"


rule peak_checks:
    """Whether a threshold's peaks fit the GPD, are independent and have a trend."""
    input:
        peaks=rules.peaks.output.peaks,
        fits=rules.gmle.output.fits,
    output:
        checks=f"{WORK}/{THRESHOLD}/checks.nc",
    log:
        f"{LOGS}/{THRESHOLD}/peak_checks.log",
    benchmark:
        f"{TIMINGS}/{THRESHOLD}/peak_checks.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("peak_checks"),
    params:
        **plan.params("peak_checks"),
    script:
        "../scripts/peak_checks.py"


rule clusterings:
    """Clusters for other k and weights, and without the cells that have few peaks."""
    input:
        catalogue=rules.catalogue.output.catalogue,
        fits=main(rules.gmle.output.fits),
    output:
        clusterings=f"{WORK}/clusterings.nc",
    log:
        f"{LOGS}/clusterings.log",
    benchmark:
        f"{TIMINGS}/clusterings.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("clusterings"),
    params:
        **plan.params("clusterings", "clusters", "sensitivity", "peaks.quantile"),
    script:
        "../scripts/clusterings.py"


GRID_FILES = {
    "posterior": over_grid(rules.stitch.output.posterior),
    "risk": over_grid(rules.risk.output.risk),
    "score": over_grid(rules.score.output.score),
}


rule sensitivity_table:
    """A row per scenario."""
    input:
        **GRID_FILES,
        main=main(rules.risk.output.risk),
        catalogue=rules.catalogue.output.catalogue,
        hub=rules.hub_height.output.hub,
        locations=declarable(plan.locations),
    output:
        table=report(f"{RESULTS}/sensitivity.csv", category="Sensitivity"),
    log:
        f"{LOGS}/sensitivity_table.log",
    benchmark:
        f"{TIMINGS}/sensitivity_table.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **demands.of("sensitivity_table"),
    params:
        **plan.params(
            "sensitivity_table",
            *("risk.lifetime_years", "sites", "hub"),
            reading=plan.reading,
            grid=GRID,
            main=plan.main,
        ),
    script:
        "../scripts/sensitivity_table.py"


rule sensitivity_section:
    """The maps and tables of the report's section."""
    input:
        **GRID_FILES,
        main=rules.tables.output.risk,
        table=rules.sensitivity_table.output.table,
        checks=expand(rules.peak_checks.output.checks, quantile=list(map(label_of, PEAK_RULES))),
        clusters=main(rules.cluster.output.clusters),
        clusterings=rules.clusterings.output.clusterings,
    output:
        section=directory(f"{RESULTS}/sensitivity"),
    log:
        f"{LOGS}/sensitivity_section.log",
    benchmark:
        f"{TIMINGS}/sensitivity_section.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("sensitivity_section"),
    params:
        **plan.params("sensitivity_section", "risk.lifetime_years", grid=GRID, checked=PEAK_RULES),
    script:
        "../scripts/sensitivity_section.py"


rule sensitivity:
    input:
        rules.all.input,
        rules.sensitivity_table.output,
