"""Check the season's wind, and account for its values."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.records.catalogue import Catalogue
    from windtail.records.hub import HubHeight
    from windtail.records.screen import screen
    from windtail.records.season import SeasonRecord
    from windtail.results.writing import write_csv

    inputs = snakemake.input
    params = snakemake.params
    catalogue = Catalogue.read(inputs.catalogue)
    record = SeasonRecord.open(inputs.catalogue, inputs.parts)
    hub = HubHeight.read(inputs.hub)
    drop = params.spikes == "drop"
    screening = screen(catalogue, record, hub, drop, params.shear, snakemake.threads)
    screening.flags.write(outputs["flags"])
    write_csv(screening.listing, outputs["table"])
    write_csv(screening.account.table(), outputs["account"])
