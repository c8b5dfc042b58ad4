"""Write the study's HTML report."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.report.maps.explorer import read_details
    from windtail.report.overview.page import write_report

    given = snakemake.input
    details = read_details(given.peaks, given.curves)
    write_report(
        given.risk, given.figures, given.best_sites, details, outputs["report"], given.sections
    )
