# In a large study these jobs share a stage's work, and the stage's own rule gathers what they find.
# They run the same script, which tells by its outputs what it is to do.

if plan.settings.hub.shear == "fit":

    use rule hub_height as hub_height_share with:
        input:
            catalogue=rules.catalogue.output.catalogue,
            parts=SEASON_PARTS,
        output:
            share=temp(f"{WORK}/hub_height/{SHARE}.nc"),
        log:
            f"{LOGS}/hub_height/{SHARE}.log",
        benchmark:
            f"{TIMINGS}/hub_height/{SHARE}.tsv"
        resources:
            **demands.of("hub_height_share"),


use rule screen as screen_share with:
    input:
        catalogue=rules.catalogue.output.catalogue,
        parts=SEASON_PARTS,
        hub=rules.hub_height.output.hub,
    output:
        share=temp(f"{WORK}/screen/{SHARE}.nc"),
    log:
        f"{LOGS}/screen/{SHARE}.log",
    benchmark:
        f"{TIMINGS}/screen/{SHARE}.tsv"
    resources:
        **demands.of("screen_share"),


use rule peaks as peaks_share with:
    input:
        **SEASON_RECORD,
    output:
        share=temp(f"{WORK}/{THRESHOLD}/peaks/{SHARE}.nc"),
    log:
        f"{LOGS}/{THRESHOLD}/peaks/{SHARE}.log",
    benchmark:
        f"{TIMINGS}/{THRESHOLD}/peaks/{SHARE}.tsv"
    resources:
        **demands.of("peaks_share"),


use rule gmle as gmle_share with:
    input:
        peaks=rules.peaks.output.peaks,
    output:
        share=temp(f"{WORK}/{THRESHOLD}/gmle/{SHARE}.nc"),
    log:
        f"{LOGS}/{THRESHOLD}/gmle/{SHARE}.log",
    benchmark:
        f"{TIMINGS}/{THRESHOLD}/gmle/{SHARE}.tsv"
    resources:
        **demands.of("gmle_share"),


use rule spectral_factor as spectral_factor_share with:
    input:
        **SEASON_RECORD,
    output:
        share=temp(f"{WORK}/spectral_factor/{SHARE}.nc"),
    log:
        f"{LOGS}/spectral_factor/{SHARE}.log",
    benchmark:
        f"{TIMINGS}/spectral_factor/{SHARE}.tsv"
    resources:
        **demands.of("spectral_factor_share"),


use rule operation as operation_share with:
    input:
        **SEASON_RECORD,
        curve=declarable(plan.power_curve),
    output:
        share=temp(f"{WORK}/operation/{SHARE}.nc"),
    log:
        f"{LOGS}/operation/{SHARE}.log",
    benchmark:
        f"{TIMINGS}/operation/{SHARE}.tsv"
    resources:
        **demands.of("operation_share"),


use rule risk as risk_share with:
    input:
        **FOR_RISK,
        draws=lambda w: draws_of(w.k, w.quantile, plan.jobs.adjusted_clusters(w.k, w.share)),
        corrections=[f"{WORK}/{SCENARIO}/adjust/{{share}}.nc"],
    output:
        share=temp(f"{WORK}/{SCENARIO}/risk/{SHARE}.nc"),
    log:
        f"{LOGS}/{SCENARIO}/risk/{SHARE}.log",
    benchmark:
        f"{TIMINGS}/{SCENARIO}/risk/{SHARE}.tsv"
    threads: 1
    resources:
        **demands.of("risk_share"),
