"""Cluster the cells."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.cell_fits import CellFits
    from windtail.records.frame import Frame
    from windtail.spatial.clustering import cluster_cells

    inputs = snakemake.input
    params = snakemake.params
    places = Frame.read(inputs.catalogue).cells
    fits = CellFits.read(inputs.fits)
    cluster_cells(places, fits, params.k, params.weights).write(outputs["clusters"])
