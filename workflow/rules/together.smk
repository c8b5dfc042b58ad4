rule together_page:
    """The hours in which the sites are stopped or becalmed at once, and their page."""
    input:
        **SEASON_RECORD,
        calibration=rules.calibrate.output.calibration,
        directions=rules.site_directions.output if FLOW_FILES else [],
        flows=declarable(FLOW_FILES),
        checked=early_check("together"),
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
            "together_page",
            *("together", "sites", "risk.cut_out", "risk.cut_back_in"),
            *("dependence.resamples", "dependence.seed"),
            *("name", "hub", "design"),
            least_coverage=plan.settings.site_study.least_coverage if FLOW_FILES else 0,
            stated_values=plan.settings.input.values,
            masts=plan.masts,
            files=Stamp(FLOW_FILES),
            reading=plan.reading,
        ),
    script:
        "../scripts/together_page.py"


rule together:
    input:
        rules.together_page.output,
