from windtail.risk.rules import RiskRules


rule operation:
    """Run a turbine through the record."""
    input:
        **SEASON_RECORD,
        curve=declarable(plan.power_curve),
        shares=shares_of("operation"),
    output:
        operation=f"{WORK}/operation.nc",
    log:
        f"{LOGS}/operation.log",
    benchmark:
        f"{TIMINGS}/operation.tsv"
    conda:
        ENVIRONMENT
    threads: demands.threads_of_a_pass
    resources:
        **demands.of("operation"),
    params:
        **plan.params(
            "operation",
            *("risk.good_wind", "risk.cut_out", "risk.cut_back_in"),
            *("turbine.name", "turbine.power_curve", "turbine.tariff", "turbine.air_density"),
            "peaks.separation_hours",
            curve=plan.curve_digest,
        ),
    script:
        "../scripts/operation.py"


FOR_RISK = {
    "catalogue": rules.catalogue.output.catalogue,
    "months": rules.other_months.output.finding,
    "peaks": rules.peaks.output.peaks,
    "curves": CYCLONE_CURVES,
    "fits": rules.gmle.output.fits,
    "operation": rules.operation.output.operation,
    "calibration": rules.calibrate.output.calibration,
    "checked": year_in_reach,
}


rule risk:
    """Return levels, risk, classes and best sites, from the stored draws."""
    input:
        **FOR_RISK,
        draws=scenario_draws,
        corrections=lambda w: expand(rules.adjust.output, **w, part=plan.jobs.adjust_parts(w.k)),
        shares=shares_of("risk", f"{WORK}/{SCENARIO}"),
    output:
        risk=f"{WORK}/{SCENARIO}/risk.nc",
    log:
        f"{LOGS}/{SCENARIO}/risk.log",
    benchmark:
        f"{TIMINGS}/{SCENARIO}/risk.tsv"
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **demands.of("risk"),
    params:
        **plan.params("risk", rules=RiskRules.of(plan.settings)),
    script:
        "../scripts/risk.py"


rule tables:
    """The main study's results, as CSV, NetCDF and GeoJSON."""
    input:
        catalogue=rules.catalogue.output.catalogue,
        hub=rules.hub_height.output.hub,
        flags=rules.screen.output.flags,
        months=rules.other_months.output.finding,
        operation=rules.operation.output.operation,
        calibration=rules.calibrate.output.calibration,
        fits=main(rules.gmle.output.fits),
        posterior=main(rules.stitch.output.posterior),
        risk=main(rules.risk.output.risk),
    output:
        cells=f"{RESULTS}/cells.csv",
        risk=f"{RESULTS}/risk.nc",
        best_sites=report(f"{RESULTS}/best_sites.csv", category="Results"),
        geojson=f"{RESULTS}/best_sites.geojson",
        best_sites_adjusted=report(f"{RESULTS}/best_sites_adjusted.csv", category="Results"),
        geojson_adjusted=f"{RESULTS}/best_sites_adjusted.geojson",
        best_sites_ten_minute=report(f"{RESULTS}/best_sites_ten_minute.csv", category="Results"),
        geojson_ten_minute=f"{RESULTS}/best_sites_ten_minute.geojson",
    log:
        f"{LOGS}/tables.log",
    benchmark:
        f"{TIMINGS}/tables.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("tables"),
    params:
        **plan.params("tables", main_study=main_study(plan.settings), version=__version__),
        settings=lambda wildcards: plan.settings,  # of which it reads the main study's alone
    script:
        "../scripts/tables.py"


rule maps:
    """The main columns as GeoTIFF, for GIS."""
    input:
        risk=rules.tables.output.risk,
    output:
        maps=directory(f"{RESULTS}/maps"),
    log:
        f"{LOGS}/maps.log",
    benchmark:
        f"{TIMINGS}/maps.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("maps"),
    params:
        **plan.params("maps", "risk.lifetime_years"),
    script:
        "../scripts/maps.py"
