"""Write the study's HTML report."""

from pathlib import Path

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.region_peaks import RegionPeaks
    from windtail.report.maps.details import Details
    from windtail.report.overview.page import read_top_sites, write_report
    from windtail.report.sections import read_section
    from windtail.report.study import read_study
    from windtail.risk.stored import Risk

    inputs = snakemake.input
    study = read_study(inputs.risk)
    top_sites = read_top_sites(inputs.best_sites)
    details = Details.of(RegionPeaks.open(inputs.peaks), Risk.read(inputs.curves))
    sections = [read_section(Path(folder)) for folder in inputs.sections]
    write_report(study, Path(inputs.figures), top_sites, details, outputs["report"], sections)
