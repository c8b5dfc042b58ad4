"""Write the study's HTML report."""

from pathlib import Path

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.region_peaks import RegionPeaks
    from windtail.report.maps.details import Details
    from windtail.report.overview.page import read_top_sites, write_report
    from windtail.report.overview.readme import readme_text
    from windtail.report.sections import FinishedTargets
    from windtail.report.study import read_study
    from windtail.report.ten_minute.derivation import Evidence
    from windtail.report.ten_minute.farm import farm_answer
    from windtail.report.ten_minute.places import site_answers, with_design
    from windtail.results.notices import SITE_OUTSIDE, notice_table, site_notices
    from windtail.results.writing import write_csv
    from windtail.risk.stored import Risk
    from windtail.workflow.terminal.ending import farm_lines

    inputs = snakemake.input
    params = snakemake.params
    study = read_study(inputs.risk)
    best_sites = inputs.best_sites if study.has_ten_minute else inputs.best_sites_adjusted
    evidence = Evidence.read(inputs.catalogue, inputs.hub, inputs.spectral, inputs.calibration)
    details = Details.of(RegionPeaks.open(inputs.peaks), Risk.read_curves(inputs.curves))
    finished = FinishedTargets.read(inputs.sections, inputs.pages, inputs.indexes)
    sites = site_answers(study, params.sites, params.reading)
    sites = with_design(sites, finished.site_rows(inputs.site_rows))
    of_sites = [notice for path in inputs.site_rows for notice in site_notices(path)]
    of_sites += [SITE_OUTSIDE(site.problem, site.name) for site in sites if site.cell is None]
    site_folders = zip(params.sites, params.site_folders, strict=True)
    write_report(
        study,
        Path(inputs.figures),
        read_top_sites(best_sites, study),
        details,
        outputs["report"],
        finished.sections,
        evidence=evidence,
        sites=sites,
        site_notices=of_sites,
        site_pages={site.name: folder for site, folder in site_folders if inputs.indexes},
        pages=finished.pages,
        threads=snakemake.threads,
    )
    write_csv(notice_table(study.notices + of_sites + finished.notices), outputs["notices"])
    outputs["readme"].write_text(readme_text(study, finished.contents), "utf-8")
    outputs["farm"].write_text("\n".join(farm_lines(farm_answer(sites))), "utf-8")
