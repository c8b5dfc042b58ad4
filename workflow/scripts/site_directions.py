"""Read the directions at the sites."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.design.site_wind import cells_of, cells_with_directions
    from windtail.records.catalogue import Catalogue
    from windtail.records.directions import read_directions
    from windtail.records.hub import HubHeight

    inputs = snakemake.input
    params = snakemake.params
    catalogue = Catalogue.read(inputs.catalogue)
    site_cells = cells_of(params.sites, catalogue.cells, params.reading)
    directions = read_directions(
        catalogue,
        params.paths,
        params.reading,
        height=catalogue.heights[HubHeight.read(inputs.hub).level],
        months=params.months,
        cells=cells_with_directions(site_cells, params.flow_masts, catalogue.cells),
    )
    directions.write(outputs["directions"])
