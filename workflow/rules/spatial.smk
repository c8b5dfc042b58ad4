rule cluster:
    """Group the cells into k connected clusters."""
    input:
        catalogue=rules.catalogue.output.catalogue,
        fits=rules.gmle.output.fits,
        checked=k_that_fits,
    output:
        clusters=f"{WORK}/{SCENARIO}/clusters.nc",
    log:
        f"{LOGS}/{SCENARIO}/cluster.log",
    benchmark:
        f"{TIMINGS}/{SCENARIO}/cluster.tsv"
    priority: BEFORE_CLUSTERING
    conda:
        ENVIRONMENT
    resources:
        **demands.of("cluster"),
    params:
        **plan.params("cluster", "clusters.weights", k=plan.k_of),
    script:
        "../scripts/cluster.py"


rule mcmc:
    """Sample one cluster's neighbourhood, and keep the cluster's draws."""
    input:
        peaks=rules.peaks.output.peaks,
        fits=rules.gmle.output.fits,
        clusters=rules.cluster.output.clusters,
    output:
        draws=f"{RESULTS}/draws/{SCENARIO}/{{cluster}}.nc",
    log:
        f"{LOGS}/{SCENARIO}/mcmc/{{cluster}}.log",
    benchmark:
        f"{TIMINGS}/{SCENARIO}/mcmc/{{cluster}}.tsv"
    group:
        batch_of_chain if this_run.is_main_process() else None
    conda:
        ENVIRONMENT
    resources:
        **demands.of("mcmc"),
    params:
        **plan.params("mcmc", "model", "mcmc", "risk.lifetime_years"),
    script:
        "../scripts/mcmc.py"


rule stitch:
    """Join the clusters' posteriors, and judge their convergence."""
    input:
        fits=rules.gmle.output.fits,
        clusters=rules.cluster.output.clusters,
        draws=scenario_draws,
    output:
        posterior=f"{WORK}/{SCENARIO}/posterior.nc",
    log:
        f"{LOGS}/{SCENARIO}/stitch.log",
    benchmark:
        f"{TIMINGS}/{SCENARIO}/stitch.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **demands.of("stitch"),
    params:
        **plan.params("stitch", "mcmc"),
    script:
        "../scripts/stitch.py"


rule adjust:
    """What shared storms and the shape prior's pull call for, at some of the clusters."""
    input:
        peaks=rules.peaks.output.peaks,
        fits=rules.gmle.output.fits,
        clusters=rules.cluster.output.clusters,
        posterior=rules.stitch.output.posterior,
        draws=lambda w: draws_of(w.k, w.quantile, plan.jobs.adjusted_clusters(w.k, w.part)),
    output:
        corrections=f"{WORK}/{SCENARIO}/adjust/{{part}}.nc",
    log:
        f"{LOGS}/{SCENARIO}/adjust/{{part}}.log",
    benchmark:
        f"{TIMINGS}/{SCENARIO}/adjust/{{part}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("adjust"),
    params:
        **plan.params("adjust", "model", "mcmc.seed", parts=plan.jobs.adjusting),
    script:
        "../scripts/adjust.py"
