FOLDS = plan.settings.validate.folds


rule maxima:
    """Every season's maximum."""
    input:
        **SEASON_RECORD,
    output:
        maxima=f"{WORK}/maxima.nc",
    log:
        f"{LOGS}/maxima.log",
    benchmark:
        f"{TIMINGS}/maxima.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("maxima"),
    params:
        **plan.params("validate", "validate.folds"),
    script:
        "../scripts/maxima.py"


rule fold_peaks:
    """Threshold and decluster the seasons that a fold fits."""
    input:
        **SEASON_RECORD,
        checked=rules.maxima.output.maxima,
    output:
        peaks=f"{WORK}/{FOLD}/peaks.nc",
    log:
        f"{LOGS}/{FOLD}/peaks.log",
    benchmark:
        f"{TIMINGS}/{FOLD}/peaks.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("fold_peaks"),
    params:
        **plan.params("peaks", "peaks.quantile", "peaks.separation_hours", "validate.folds"),
    script:
        "../scripts/fold_peaks.py"


include: "folds.smk"


rule fold_scores:
    """Score each method on the seasons that a fold holds out."""
    input:
        maxima=rules.maxima.output.maxima,
        fits=rules.fold_gmle.output.fits,
        draws=fold_draws(range(plan.main["k"])),
        corrections=expand(
            rules.fold_adjust.output, part=adjust_parts(plan.main["k"]), allow_missing=True
        ),
    output:
        scores=f"{WORK}/{FOLD}/scores.nc",
    log:
        f"{LOGS}/{FOLD}/scores.log",
    benchmark:
        f"{TIMINGS}/{FOLD}/scores.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("fold_scores"),
    params:
        **plan.params("validate", "validate.folds"),
        # Raise it with a new or changed forecast: the folds are scored again, and no chain reruns.
        scoring_method=2,
    script:
        "../scripts/fold_scores.py"


rule validation_table:
    """A row per method, and the report's section."""
    input:
        scores=expand(rules.fold_scores.output.scores, fold=range(FOLDS)),
    output:
        table=report(f"{RESULTS}/validation.csv", category="Validation"),
        section=directory(f"{RESULTS}/validate"),
    log:
        f"{LOGS}/validation_table.log",
    benchmark:
        f"{TIMINGS}/validation_table.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("validation_table"),
    params:
        digest=plan.digest("validate"),
    script:
        "../scripts/validation_table.py"
