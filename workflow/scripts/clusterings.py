"""Cluster under other settings."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.cell_fits import CellFits
    from windtail.records.frame import Frame
    from windtail.sensitivity.clusterings import cluster_variants

    inputs = snakemake.input
    params = snakemake.params
    places = Frame.read(inputs.catalogue).cells
    fits = CellFits.read(inputs.fits)
    clusterings = cluster_variants(places, fits, params.clusters, params.sensitivity)
    clusterings.write(outputs["clusterings"])
