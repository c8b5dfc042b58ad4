"""Read a record's daily means."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.climate import daily
    from windtail.records.frame import Frame

    source = snakemake.params.source
    if snakemake.input.reference:
        reference = Frame.read(snakemake.input.reference)
        catalogue = daily.catalogue_of(source, daily.around(reference))
        record = daily.of_model(source, catalogue, reference)
    else:
        catalogue = daily.catalogue_of(source, snakemake.params.region)
        record = daily.of_reference(source, catalogue)
    catalogue.write(outputs["catalogue"])
    record.write(outputs["days"])
