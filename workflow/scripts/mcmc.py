"""Sample one neighbourhood."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.spatial.mcmc import sample
    from windtail.spatial.neighbourhood import ClusteredRegion, cut

    inputs = snakemake.input
    params = snakemake.params
    region = ClusteredRegion.open(inputs.peaks, inputs.fits, inputs.clusters)
    neighbourhood = cut(region, int(snakemake.wildcards.cluster), params.model)
    sample(neighbourhood, params.mcmc, params.lifetime_years).write(outputs["draws"])
