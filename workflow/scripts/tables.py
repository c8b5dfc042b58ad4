"""Write the results."""

from windtail.jobs import job

with job(snakemake) as outputs:
    from windtail.months.finding import read_finding
    from windtail.risk import netcdf, tables

    inputs = snakemake.input
    finding = read_finding(inputs.months)
    table = tables.join(inputs.catalogue, [*inputs.stages, inputs.hub])
    table = tables.for_months(table, finding.months)
    tables.write_csv(table, outputs["cells"])
    for kind in ("", "_adjusted"):
        best = tables.best_sites(table, kind)
        tables.write_csv(best, outputs[f"best_sites{kind}"])
        tables.write_geojson(best, outputs[f"geojson{kind}"])
    stages = [inputs.flags, *inputs.stages]
    notes = netcdf.describe(inputs.catalogue, inputs.hub, inputs.operation, stages, finding)
    config = {key: value for key, value in snakemake.params.settings.items() if key != "method"}
    netcdf.write(table, inputs.catalogue, config, notes, outputs["risk"])
    outputs["digest"].write_text(snakemake.params.digest)
