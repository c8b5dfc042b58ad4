"""Draw the study's maps and diagnostic plots."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.report.overview.figures import write_figures

    inputs = snakemake.input
    write_figures(inputs.risk, inputs.peaks, inputs.draws, outputs["figures"])
