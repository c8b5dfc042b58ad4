"""Estimate the storm adjustment."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.spatial.draws import each_stored
    from windtail.spatial.neighbourhood import ClusteredRegion
    from windtail.spatial.stitch import Posterior
    from windtail.spatial.storm_adjustment.stage import AdjustedCells, adjust_cluster

    inputs = snakemake.input
    params = snakemake.params
    region = ClusteredRegion.open(inputs.peaks, inputs.fits, inputs.clusters)
    posterior = Posterior.read(inputs.posterior)
    by_cluster = [
        adjust_cluster(region, posterior, draws, params.model, params.seed)
        for draws in each_stored(inputs.draws)
    ]
    AdjustedCells.joined(by_cluster).write(outputs["corrections"])
