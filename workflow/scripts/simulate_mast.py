"""Simulate a mast."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.simulate.mast import HEIGHT, simulate_mast, write_mast

    params = snakemake.params
    mast = params.masts[int(snakemake.wildcards.mast)]
    height = mast.height or HEIGHT
    table = simulate_mast(snakemake.input.wind, mast.lon, mast.lat, height, params.seed)
    write_mast(table, outputs["table"])
