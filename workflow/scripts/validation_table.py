"""Write validation.csv and the report's section."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.report.sections import write_section
    from windtail.results.writing import write_csv
    from windtail.validation.comparison import compare_methods
    from windtail.validation.scoring import FoldScores

    folds = [FoldScores.read(path) for path in snakemake.input.scores]
    table = compare_methods(folds)
    write_csv(table, outputs["table"])
    origin = ("validate", snakemake.params.digest)
    write_section(outputs["section"], origin, methods=table, folds=len(folds))
