rule simulate:
    """One year of the built-in study's wind, as ordinary NetCDF."""
    output:
        wind=f"{RESULTS}/simulated/wind_{{year}}.nc",
    log:
        f"{LOGS}/simulate/{{year}}.log",
    benchmark:
        f"{TIMINGS}/simulate/{{year}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("simulate"),
    params:
        **plan.params("simulate", "simulate"),
    script:
        "../scripts/simulate.py"


rule truth:
    """The true return levels of the simulated wind."""
    output:
        truth=f"{RESULTS}/simulated/truth.nc",
    log:
        f"{LOGS}/truth.log",
    benchmark:
        f"{TIMINGS}/truth.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **demands.of("truth"),
    params:
        **plan.params("truth", "simulate", "hub", "risk.periods"),
    script:
        "../scripts/truth.py"


rule simulate_climate:
    """One record of the built-in study's climate part."""
    output:
        wind=f"{RESULTS}/simulated/climate_{{record}}.nc",
    log:
        f"{LOGS}/simulate_climate/{{record}}.log",
    benchmark:
        f"{TIMINGS}/simulate_climate/{{record}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("simulate_climate"),
    params:
        **plan.params("simulate_climate", "simulate", "climate.simulated_years"),
    script:
        "../scripts/simulate_climate.py"


rule simulate_mast:
    """Two seasons of ten-minute wind, for a mast that has no files."""
    input:
        wind=lambda wildcards: plan.files[-2:],
    output:
        table=f"{RESULTS}/simulated/mast_{{mast}}.csv",
    log:
        f"{LOGS}/simulate_mast/{{mast}}.log",
    benchmark:
        f"{TIMINGS}/simulate_mast/{{mast}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("simulate_mast"),
    params:
        **plan.params(
            "simulate_mast", "masts", seed=plan.settings.simulate and plan.settings.simulate.seed
        ),
    script:
        "../scripts/simulate_mast.py"
