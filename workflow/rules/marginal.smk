rule peaks:
    """Threshold and decluster each cell."""
    input:
        **SEASON_RECORD,
        shares=shares_of("peaks", f"{WORK}/{THRESHOLD}"),
    output:
        peaks=f"{WORK}/{THRESHOLD}/peaks.nc",
    log:
        f"{LOGS}/{THRESHOLD}/peaks.log",
    benchmark:
        f"{TIMINGS}/{THRESHOLD}/peaks.tsv"
    priority: BEFORE_CLUSTERING
    conda:
        ENVIRONMENT
    threads: demands.threads_of_a_pass
    resources:
        **demands.of("peaks"),
    params:
        **plan.params("peaks", peak_rule=peak_rule),
    script:
        "../scripts/peaks.py"


rule gmle:
    """Fit each cell alone."""
    input:
        peaks=rules.peaks.output.peaks,
        shares=shares_of("gmle", f"{WORK}/{THRESHOLD}"),
    output:
        fits=f"{WORK}/{THRESHOLD}/gmle.nc",
    log:
        f"{LOGS}/{THRESHOLD}/gmle.log",
    benchmark:
        f"{TIMINGS}/{THRESHOLD}/gmle.tsv"
    priority: BEFORE_CLUSTERING
    conda:
        ENVIRONMENT
    resources:
        **demands.of("gmle"),
    params:
        **plan.params("gmle", "model.shape_prior", "peaks.min_count"),
    script:
        "../scripts/gmle.py"


rule marginal_table:
    """The per-cell fits as a table."""
    input:
        catalogue=rules.catalogue.output.catalogue,
        fits=main(rules.gmle.output.fits),
    output:
        table=f"{RESULTS}/marginal.csv",
    log:
        f"{LOGS}/marginal_table.log",
    benchmark:
        f"{TIMINGS}/marginal_table.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **demands.of("marginal_table"),
    params:
        **plan.params("marginal_table", "peaks.quantile"),
    script:
        "../scripts/marginal_table.py"
