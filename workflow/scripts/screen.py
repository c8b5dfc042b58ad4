"""Check the season's wind, and account for its values."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.shares import Share
    from windtail.records.catalogue import Catalogue
    from windtail.records.hub import HubHeight
    from windtail.records.screen import screen
    from windtail.records.season import SeasonRecord
    from windtail.records.surveyed import Surveyed, survey_wind
    from windtail.results.writing import write_csv

    inputs = snakemake.input
    params = snakemake.params
    threads = snakemake.threads
    catalogue = Catalogue.read(inputs.catalogue)
    share = Share.named_by(snakemake.wildcards)
    record = SeasonRecord.open(inputs.catalogue, inputs.parts, share=share)
    hub = HubHeight.read(inputs.hub)
    if "share" in outputs:
        survey_wind(catalogue, record, hub, params.shear, threads).write(outputs["share"])
    else:
        surveyed = Surveyed.read(inputs.shares) if inputs.shares else None
        drop = params.spikes == "drop"
        screening = screen(catalogue, record, hub, drop, params.shear, threads, surveyed)
        screening.flags.write(outputs["flags"])
        write_csv(screening.listing, outputs["table"])
        write_csv(screening.account.table(), outputs["account"])
