"""Find the factors to hub height."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.records.catalogue import Catalogue
    from windtail.records.hub import to_hub_height
    from windtail.records.season import SeasonRecord

    inputs = snakemake.input
    params = snakemake.params
    catalogue = Catalogue.read(inputs.catalogue)
    record = SeasonRecord.open(inputs.catalogue, inputs.parts) if inputs.parts else None
    to_hub_height(catalogue, record, params.hub).write(outputs["hub"])
