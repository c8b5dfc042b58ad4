"""Join the clusters' posteriors."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.cell_fits import CellFits
    from windtail.spatial.clusters import Clusters
    from windtail.spatial.draws import each_stored
    from windtail.spatial.stitch import stitch

    inputs = snakemake.input
    params = snakemake.params
    size = CellFits.read(inputs.fits).size
    clusters = Clusters.open(inputs.clusters)
    stitch(size, clusters, each_stored(inputs.draws), params.mcmc).write(outputs["posterior"])
