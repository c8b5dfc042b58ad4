"""Write sensitivity.csv."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.records.catalogue import Catalogue
    from windtail.records.hub import HubHeight
    from windtail.results.writing import write_csv
    from windtail.risk.stored import Risk
    from windtail.sensitivity.scenarios import cells_of_sites, compare, read_grid

    inputs = snakemake.input
    params = snakemake.params
    scenarios = read_grid(
        params.grid, params.lifetime_years, inputs.posterior, inputs.risk, inputs.score
    )
    catalogue = Catalogue.read(inputs.catalogue)
    hub = HubHeight.read(inputs.hub)
    sites = cells_of_sites(params.sites, catalogue, params.reading, hub, params.hub)
    write_csv(compare(scenarios, Risk.read(inputs.main).columns, sites), outputs["table"])
