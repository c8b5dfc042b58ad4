rule site_directions:
    """Read the wind's directions from the raw files, at the sites only."""
    input:
        files=files_for_design,
        others=declarable(plan.side_files),
        catalogue=rules.catalogue.output.catalogue,
        hub=rules.hub_height.output.hub,
    output:
        directions=f"{WORK}/directions.nc",
    log:
        f"{LOGS}/site_directions.log",
    benchmark:
        f"{TIMINGS}/site_directions.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("site_directions"),
    params:
        **plan.params(
            "site_directions",
            "sites",
            "season.months",
            reading=plan.reading,
            paths=plan.files,
            files=plan.files_digest,
        ),
    script:
        "../scripts/site_directions.py"


# One folder, since only the record's months decide whether the exchange form belongs in it.
rule design_table:
    """Each site's design wind, its sectors, the exchange form and the report's section."""
    input:
        **SEASON_RECORD,
        directions=rules.site_directions.output.directions,
        months=rules.other_months.output.finding,
        calibration=rules.calibrate.output.calibration,
        fits=main(rules.gmle.output.fits),
        risk=main(rules.risk.output.risk),
        results=rules.tables.output.risk,
    output:
        folder=report(directory(f"{RESULTS}/design"), patterns=["{name}.csv"], category="Design"),
    log:
        f"{LOGS}/design_table.log",
    benchmark:
        f"{TIMINGS}/design_table.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("design_table"),
    params:
        **plan.params(
            "design_table",
            *("name", "sites", "design", "hub.height"),
            *("turbine.air_density", "site_study.least_coverage"),
        ),
    script:
        "../scripts/design_table.py"


rule design:
    input:
        rules.all.input,
        rules.design_table.output,
