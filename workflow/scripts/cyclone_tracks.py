"""Read the cyclone tracks."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.cyclones.tracks import load_tracks

    params = snakemake.params
    load_tracks(params.paths, params.years, params.months).write(outputs["tracks"])
