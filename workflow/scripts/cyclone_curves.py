"""Find the cyclones' curves at a share of the cells."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    import numpy as np

    from windtail.cyclones.curves import curves_at
    from windtail.cyclones.tracks import Tracks
    from windtail.records.frame import Frame

    cells = Frame.read(snakemake.input.catalogue).cells
    shares = np.array_split(np.arange(len(cells["lon"])), snakemake.params.parts)
    share = shares[int(snakemake.wildcards.part)]
    tracks = Tracks.read(snakemake.input.tracks)
    curves = curves_at(tracks, cells["lon"][share], cells["lat"][share], snakemake.threads)
    curves.write(outputs["curves"])
