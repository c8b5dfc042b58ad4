"""Write the results."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.notices import announce
    from windtail.extremes.cell_fits import CellFits
    from windtail.records.catalogue import Catalogue
    from windtail.records.flags import Flags
    from windtail.records.hub import HubHeight
    from windtail.records.months.finding import Finding
    from windtail.results.netcdf import risk_dataset
    from windtail.results.stages import Stages
    from windtail.results.tables import BEST_SITE_ENDINGS, best_sites, cell_table
    from windtail.results.writing import write_csv, write_geojson
    from windtail.risk.stored import Operation, Risk
    from windtail.spatial.stitch import Posterior
    from windtail.ten_minute.stored import Calibration

    inputs = snakemake.input
    params = snakemake.params
    stages = Stages(
        catalogue=Catalogue.read(inputs.catalogue),
        hub=HubHeight.read(inputs.hub),
        flags=Flags.read(inputs.flags),
        months=Finding.read(inputs.months),
        fits=CellFits.read(inputs.fits),
        posterior=Posterior.read(inputs.posterior),
        operation=Operation.read(inputs.operation),
        calibration=Calibration.read(inputs.calibration),
        risk=Risk.read(inputs.risk),
    )
    announce(stages.posterior.notices + stages.risk.notices)  # their jobs serve other fits too
    table = cell_table(stages)
    write_csv(table, outputs["cells"])
    for ending in BEST_SITE_ENDINGS:
        best = best_sites(table, ending)
        write_csv(best, outputs[f"best_sites{ending}"])
        write_geojson(best, outputs[f"geojson{ending}"])
    risk_dataset(table, stages, params.settings).to_netcdf(outputs["risk"])
