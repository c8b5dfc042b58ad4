"""Draw the study's maps and diagnostic plots."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.region_peaks import RegionPeaks
    from windtail.report.diagnostics.cells import check_cells, choose_clusters
    from windtail.report.overview.figures import write_figures
    from windtail.report.study import read_study
    from windtail.report.ten_minute.derivation import Evidence
    from windtail.risk import turbines
    from windtail.spatial.draws import each_stored

    inputs = snakemake.input
    study = read_study(inputs.risk)
    chosen_draws = each_stored(inputs.draws[cluster] for cluster in choose_clusters(study))
    checks = check_cells(study, RegionPeaks.open(inputs.peaks), chosen_draws)
    evidence = Evidence.read(inputs.catalogue, inputs.hub, inputs.spectral, inputs.calibration)
    curve = turbines.load(snakemake.params.name, snakemake.params.power_curve)
    write_figures(study, checks, outputs["figures"], evidence, snakemake.threads, curve)
