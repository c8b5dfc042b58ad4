"""Price the change."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.climate.alignment import AlignedRecords
    from windtail.climate.fine_grid import FineGrid
    from windtail.climate.local_climate import FittedShear
    from windtail.climate.projection import ProjectedWind, read_wind
    from windtail.climate.value import ValueSettings, price
    from windtail.risk import turbines

    inputs = snakemake.input
    params = snakemake.params
    settings = ValueSettings(
        method=params.method,
        hub=params.hub,
        turbine=params.turbine,
        sites=params.sites,
        cut_out=params.cut_out,
        reading=params.reading,
        fine_grid=params.fine_grid,
        shear_sd=params.shear_sd,
    )
    records = AlignedRecords.read(inputs.days, params.roles, inputs.catalogue)
    wind = ProjectedWind(read_wind(inputs.present, records), read_wind(inputs.future, records))
    fine = FineGrid.chosen(params.fine_grid, params.fine_grid_files, inputs.study)
    shear = FittedShear.read(params.hub, inputs.study, inputs.hub)
    curve = turbines.load(params.turbine.name, params.turbine.power_curve)
    valuation = price(records, wind, fine, shear, curve, settings)
    valuation.write(outputs["revenue"], outputs["table"])
