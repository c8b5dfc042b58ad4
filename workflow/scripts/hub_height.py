"""Find the factors to hub height."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.shares import Share, gather_columns, write_share
    from windtail.records.catalogue import Catalogue
    from windtail.records.hub import shear_of_cells, to_hub_height, with_fitted_shear
    from windtail.records.levels import Levels
    from windtail.records.season import SeasonRecord

    inputs = snakemake.input
    hub = snakemake.params.hub
    catalogue = Catalogue.read(inputs.catalogue)
    share = Share.named_by(snakemake.wildcards)
    record = (
        SeasonRecord.open(inputs.catalogue, inputs.parts, share=share) if inputs.parts else None
    )
    if "share" in outputs:
        write_share(outputs["share"], shear_of_cells(Levels.of(catalogue), record, hub.height))
    elif inputs.shares:
        fitted = gather_columns(inputs.shares)
        with_fitted_shear(Levels.of(catalogue), fitted, hub.height).write(outputs["hub"])
    else:
        to_hub_height(catalogue, record, hub).write(outputs["hub"])
