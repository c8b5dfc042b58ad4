"""List the sites."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.notices import to_json
    from windtail.records.catalogue import Catalogue
    from windtail.records.months.finding import Finding
    from windtail.report.sites.pages import blind_spot_warnings, stored_notices, write_index

    inputs = snakemake.input
    params = snakemake.params
    warnings = Finding.read(inputs.months).warnings if inputs.months else []
    notices = stored_notices(inputs.folders)
    write_index(
        inputs.folders,
        params.names,
        outputs["table"],
        outputs["page"],
        [*blind_spot_warnings(notices), *warnings],
        study_name=params.name,
        simulated=bool(inputs.catalogue) and Catalogue.read(inputs.catalogue).simulated,
        has_report=bool(inputs.catalogue),  # tables of annual maxima have neither
    )
    outputs["notices"].write_text(to_json(notices), "utf-8")
