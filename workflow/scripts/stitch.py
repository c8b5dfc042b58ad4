"""Join the clusters' posteriors."""

from windtail.jobs import job

with job(snakemake) as outputs:
    from windtail.spatial import stitch

    inputs = snakemake.input
    mcmc = snakemake.params.settings["mcmc"]
    stitch.write(inputs.fits, inputs.draws, mcmc, outputs["posterior"], inputs.clusters)
