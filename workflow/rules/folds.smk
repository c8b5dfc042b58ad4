SUBSET_PEAKS = f"{WORK}/{SUBSET}/peaks.nc"


# Jobs share these stages as they do in the main study: see shares.smk.
use rule fold_peaks as fold_peaks_share with:
    input:
        **SEASON_RECORD,
        checked=ancient(rules.maxima.output.maxima),
    output:
        share=temp(f"{WORK}/{FOLD}/peaks/{SHARE}.nc"),
    log:
        f"{LOGS}/{FOLD}/peaks/{SHARE}.log",
    benchmark:
        f"{TIMINGS}/{FOLD}/peaks/{SHARE}.tsv"
    resources:
        **demands.of("fold_peaks_share"),


use rule window_peaks as window_peaks_share with:
    input:
        **SEASON_RECORD,
    output:
        share=temp(f"{WORK}/{WINDOW}/peaks/{SHARE}.nc"),
    log:
        f"{LOGS}/{WINDOW}/peaks/{SHARE}.log",
    benchmark:
        f"{TIMINGS}/{WINDOW}/peaks/{SHARE}.tsv"
    resources:
        **demands.of("window_peaks_share"),


use rule gmle as fold_gmle_share with:
    input:
        peaks=SUBSET_PEAKS,
    output:
        share=temp(f"{WORK}/{SUBSET}/gmle/{SHARE}.nc"),
    log:
        f"{LOGS}/{SUBSET}/gmle/{SHARE}.log",
    benchmark:
        f"{TIMINGS}/{SUBSET}/gmle/{SHARE}.tsv"
    resources:
        **demands.of("fold_gmle_share"),


# The main study's own rules, on the peaks of a fold or a window.
use rule gmle as fold_gmle with:
    input:
        peaks=SUBSET_PEAKS,
        shares=shares_of("gmle", f"{WORK}/{SUBSET}"),
    output:
        fits=f"{WORK}/{SUBSET}/gmle.nc",
    log:
        f"{LOGS}/{SUBSET}/gmle.log",
    benchmark:
        f"{TIMINGS}/{SUBSET}/gmle.tsv"


use rule cluster as fold_cluster with:
    input:
        catalogue=rules.catalogue.output.catalogue,
        fits=rules.fold_gmle.output.fits,
    output:
        clusters=f"{WORK}/{SUBSET}/clusters.nc",
    log:
        f"{LOGS}/{SUBSET}/cluster.log",
    benchmark:
        f"{TIMINGS}/{SUBSET}/cluster.tsv"


SUBSET_STAGES = {
    "peaks": SUBSET_PEAKS,
    "fits": rules.fold_gmle.output.fits,
    "clusters": rules.fold_cluster.output.clusters,
}


use rule mcmc as fold_mcmc with:
    input:
        **SUBSET_STAGES,
    output:
        draws=f"{WORK}/{SUBSET}/draws/{{cluster}}.nc",
    log:
        f"{LOGS}/{SUBSET}/mcmc/{{cluster}}.log",
    benchmark:
        f"{TIMINGS}/{SUBSET}/mcmc/{{cluster}}.tsv"


use rule stitch as fold_stitch with:
    input:
        fits=rules.fold_gmle.output.fits,
        clusters=rules.fold_cluster.output.clusters,
        draws=subset_draws(range(plan.main["k"])),
    output:
        posterior=f"{WORK}/{SUBSET}/posterior.nc",
    log:
        f"{LOGS}/{SUBSET}/stitch.log",
    benchmark:
        f"{TIMINGS}/{SUBSET}/stitch.tsv"


use rule adjust as fold_adjust with:
    input:
        **SUBSET_STAGES,
        posterior=rules.fold_stitch.output.posterior,
        draws=lambda w: subset_draws(plan.jobs.adjusted_clusters(plan.main["k"], w.part)),
    output:
        corrections=f"{WORK}/{SUBSET}/adjust/{{part}}.nc",
    log:
        f"{LOGS}/{SUBSET}/adjust/{{part}}.log",
    benchmark:
        f"{TIMINGS}/{SUBSET}/adjust/{{part}}.tsv"
