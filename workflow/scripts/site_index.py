"""List the sites."""

from windtail.jobs import job

with job(snakemake) as outputs:
    from windtail.months.finding import read_finding
    from windtail.report.site_pages import write_index

    inputs = snakemake.input
    warnings = read_finding(inputs.months).warnings if inputs.months else []
    write_index(inputs.folders, snakemake.params.names, outputs["table"], outputs["page"], warnings)
