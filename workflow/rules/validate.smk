FOLDS = plan.settings.validate.folds
MAIN_PEAK_RULE = PeakRule(plan.settings.peaks.quantile, plan.settings.peaks.separation_hours)


# Keep this the only checkpoint, at a fixed path. While a checkpoint's output is missing, Snakemake
# neither makes it for a finished table nor checks that table's settings, and so leaves it stale.
checkpoint maxima:
    """Every season's maximum, and the windows that the backtest can fit."""
    input:
        **SEASON_RECORD,
        peaks=main(rules.peaks.output.peaks),
    output:
        maxima=f"{WORK}/maxima.nc",
        schedule=f"{WORK}/windows.json",
    log:
        f"{LOGS}/maxima.log",
    benchmark:
        f"{TIMINGS}/maxima.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("maxima"),
    params:
        **plan.params("maxima", "validate", "peaks", "clusters.k"),
    script:
        "../scripts/maxima.py"


rule fold_peaks:
    """Threshold and decluster the seasons that a fold fits."""
    input:
        **SEASON_RECORD,
        checked=ancient(rules.maxima.output.maxima),
        shares=shares_of("peaks", f"{WORK}/{FOLD}"),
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
        **plan.params("fold_peaks", "validate.folds", peak_rule=MAIN_PEAK_RULE),
    script:
        "../scripts/peaks.py"


rule window_peaks:
    """Threshold and decluster a window of the backtest."""
    input:
        **SEASON_RECORD,
        shares=shares_of("peaks", f"{WORK}/{WINDOW}"),
    output:
        peaks=f"{WORK}/{WINDOW}/peaks.nc",
    log:
        f"{LOGS}/{WINDOW}/peaks.log",
    benchmark:
        f"{TIMINGS}/{WINDOW}/peaks.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("window_peaks"),
    params:
        **plan.params("window_peaks", peak_rule=MAIN_PEAK_RULE),
    script:
        "../scripts/peaks.py"


include: "folds.smk"


rule fold_scores:
    """Score each method on the seasons that a fold holds out."""
    input:
        **subset_fit(FOLD),
        maxima=rules.maxima.output.maxima,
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
        **plan.params("fold_scores", "validate.folds"),
    script:
        "../scripts/fold_scores.py"


rule window_scores:
    """Score each method's levels on the seasons outside a window."""
    input:
        **subset_fit(WINDOW),
        maxima=rules.maxima.output.maxima,
    output:
        scores=f"{WORK}/{WINDOW}/scores.nc",
    log:
        f"{LOGS}/{WINDOW}/scores.log",
    benchmark:
        f"{TIMINGS}/{WINDOW}/scores.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("window_scores"),
    params:
        **plan.params("window_scores"),
    script:
        "../scripts/window_scores.py"


rule validation_table:
    """The tables of the folds and of the backtest, and the report's section."""
    input:
        schedule=rules.maxima.output.schedule,
        windows=scores_of_windows,
        posteriors=posteriors_of_subsets,
        scores=expand(rules.fold_scores.output.scores, fold=range(FOLDS)),
    output:
        table=report(f"{RESULTS}/validation.csv", category="Validation"),
        backtest=report(f"{RESULTS}/backtest.csv", category="Validation"),
        section=directory(f"{RESULTS}/validate"),
    log:
        f"{LOGS}/validation_table.log",
    benchmark:
        f"{TIMINGS}/validation_table.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **demands.of("validation_table"),
    params:
        **plan.params("validation_table"),
    script:
        "../scripts/validation_table.py"


rule validate:
    input:
        rules.all.input,
        rules.validation_table.output,
