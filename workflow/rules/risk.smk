rule operation:
    """Run a turbine through the record."""
    input:
        **SEASON_RECORD,
        curve=plan.power_curve,
    output:
        operation=f"{WORK}/operation.nc",
    log:
        f"{LOGS}/operation.log",
    benchmark:
        f"{TIMINGS}/operation.tsv"
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=demands.memory("operation"),
        runtime=demands.minutes("operation"),
    params:
        settings=plan.settings(
            "operation",
            *(f"risk.{key}" for key in ("good_wind", "cut_out", "cut_back_in")),
            *(f"turbine.{key}" for key in ("name", "power_curve", "tariff", "air_density")),
            "peaks.separation_hours",
        ),
        curve=plan.curve_digest,
    script:
        "../scripts/operation.py"


rule risk:
    """Return levels, risk and best sites, from the stored draws."""
    input:
        fits=rules.gmle.output.fits,
        operation=rules.operation.output.operation,
        draws=scenario_draws,
        corrections=lambda w: expand(rules.adjust.output, **w, part=adjust_parts(w.k)),
    output:
        risk=f"{WORK}/{SCENARIO}/risk.nc",
    log:
        f"{LOGS}/{SCENARIO}/risk.log",
    benchmark:
        f"{TIMINGS}/{SCENARIO}/risk.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=demands.memory("risk"),
        runtime=demands.minutes("risk"),
    params:
        settings=plan.settings("risk", "risk", "season.months", "turbine.iec_factor"),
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
        stages=[
            main(rules.gmle.output.fits),
            main(rules.stitch.output.posterior),
            main(rules.risk.output.risk),
        ],
    output:
        cells=f"{RESULTS}/cells.csv",
        risk=f"{RESULTS}/risk.nc",
        best_sites=report(f"{RESULTS}/best_sites.csv", category="Results"),
        geojson=f"{RESULTS}/best_sites.geojson",
        best_sites_adjusted=report(f"{RESULTS}/best_sites_adjusted.csv", category="Results"),
        geojson_adjusted=f"{RESULTS}/best_sites_adjusted.geojson",
        digest=f"{WORK}/digest.txt",
    log:
        f"{LOGS}/tables.log",
    benchmark:
        f"{TIMINGS}/tables.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=demands.memory("tables"),
        runtime=demands.minutes("tables"),
    params:
        settings=plan.settings("tables", *plan.main_sections),
        digest=plan.digest(),
    script:
        "../scripts/tables.py"
