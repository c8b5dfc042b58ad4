rule spectral_factor:
    """By how much each cell's ten-minute peaks exceed the record's, from its spectrum."""
    input:
        **SEASON_RECORD,
        shares=shares_of("spectral_factor"),
    output:
        spectral=f"{WORK}/spectral.nc",
    log:
        f"{LOGS}/spectral_factor.log",
    benchmark:
        f"{TIMINGS}/spectral_factor.tsv"
    priority: BEFORE_CHAINS
    conda:
        ENVIRONMENT
    threads: demands.threads_of_a_pass
    resources:
        **demands.of("spectral_factor"),
    params:
        **plan.params("spectral_factor", "input.values", "input.measured"),
    script:
        "../scripts/spectral_factor.py"


rule calibrate:
    """Each cell's factor to the ten-minute wind, and its error, with any masts."""
    input:
        **SEASON_RECORD,
        spectral=rules.spectral_factor.output.spectral,
        masts=mast_files,
    output:
        **({"table": f"{RESULTS}/masts.csv"} if plan.masts else {}),
        calibration=f"{WORK}/calibration.nc",
    log:
        f"{LOGS}/calibrate.log",
    benchmark:
        f"{TIMINGS}/calibrate.tsv"
    priority: BEFORE_CHAINS
    conda:
        ENVIRONMENT
    resources:
        **demands.of("calibrate"),
    params:
        **plan.params(
            "calibrate",
            *("design", "hub", "peaks", "input.measured", "input.values"),
            masts=plan.masts,
            files=plan.masts_digest,
        ),
    script:
        "../scripts/calibrate.py"
