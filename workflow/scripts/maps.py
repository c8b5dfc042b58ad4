"""Write the maps for GIS."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    import xarray as xr

    from windtail.results.gis.maps import write_maps

    results = xr.load_dataset(snakemake.input.risk, engine="netcdf4", decode_timedelta=False)
    write_maps(results, snakemake.params.lifetime_years, outputs["maps"])
