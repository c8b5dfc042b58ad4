"""Write validation.csv and the report's section."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.report.sections import write_section
    from windtail.results.writing import write_csv
    from windtail.validation import scoring

    table = scoring.table(snakemake.input.scores)
    write_csv(table, outputs["table"])
    folds = len(snakemake.input.scores)
    write_section(
        outputs["section"], ("validate", snakemake.params.digest), methods=table, folds=folds
    )
