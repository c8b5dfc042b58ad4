# The main study's own rules, on a fold's peaks.
use rule gmle as fold_gmle with:
    input:
        peaks=rules.fold_peaks.output.peaks,
    output:
        fits=f"{WORK}/{FOLD}/gmle.nc",
    log:
        f"{LOGS}/{FOLD}/gmle.log",
    benchmark:
        f"{TIMINGS}/{FOLD}/gmle.tsv"


use rule cluster as fold_cluster with:
    input:
        catalogue=rules.catalogue.output.catalogue,
        fits=rules.fold_gmle.output.fits,
    output:
        clusters=f"{WORK}/{FOLD}/clusters.nc",
    log:
        f"{LOGS}/{FOLD}/cluster.log",
    benchmark:
        f"{TIMINGS}/{FOLD}/cluster.tsv"


FOLD_STAGES = {
    "peaks": rules.fold_peaks.output.peaks,
    "fits": rules.fold_gmle.output.fits,
    "clusters": rules.fold_cluster.output.clusters,
}


use rule mcmc as fold_mcmc with:
    input:
        **FOLD_STAGES,
    output:
        draws=f"{WORK}/{FOLD}/draws/{{cluster}}.nc",
    log:
        f"{LOGS}/{FOLD}/mcmc/{{cluster}}.log",
    benchmark:
        f"{TIMINGS}/{FOLD}/mcmc/{{cluster}}.tsv"


use rule stitch as fold_stitch with:
    input:
        fits=rules.fold_gmle.output.fits,
        clusters=rules.fold_cluster.output.clusters,
        draws=fold_draws(range(plan.main["k"])),
    output:
        posterior=f"{WORK}/{FOLD}/posterior.nc",
    log:
        f"{LOGS}/{FOLD}/stitch.log",
    benchmark:
        f"{TIMINGS}/{FOLD}/stitch.tsv"


use rule adjust as fold_adjust with:
    input:
        **FOLD_STAGES,
        posterior=rules.fold_stitch.output.posterior,
        draws=lambda wildcards: fold_draws(adjusted_clusters(plan.main["k"], wildcards.part)),
    output:
        corrections=f"{WORK}/{FOLD}/adjust/{{part}}.nc",
    log:
        f"{LOGS}/{FOLD}/adjust/{{part}}.log",
    benchmark:
        f"{TIMINGS}/{FOLD}/adjust/{{part}}.tsv"
