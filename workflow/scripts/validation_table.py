"""Write validation.csv, backtest.csv and the report's section."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.report.sections import write_section
    from windtail.results.writing import write_csv
    from windtail.spatial.convergence import of_other_fits
    from windtail.spatial.stitch import Posterior
    from windtail.validation.backtest import WindowScores, backtest_table
    from windtail.validation.comparison import compare_methods
    from windtail.validation.schedule import Schedule
    from windtail.validation.scoring import FoldScores

    folds = [FoldScores.read(path) for path in snakemake.input.scores]
    table = compare_methods(folds)
    write_csv(table, outputs["table"])

    windows = [WindowScores.read(path) for path in snakemake.input.windows]
    backtest = backtest_table(windows)
    write_csv(backtest, outputs["backtest"])
    scored = [scores.window for scores in windows if scores.count.any()]
    schedule = Schedule.read(snakemake.input.schedule)

    names = [f"fold {number}" for number in range(len(folds))]
    names += [f"the window {window}" for window in schedule.to_fit]
    of_chains = [Posterior.read(path).notices for path in snakemake.input.posteriors]
    write_section(
        outputs["section"],
        "validate",
        notices=of_other_fits("validate", dict(zip(names, of_chains, strict=True))),
        methods=table,
        folds=len(folds),
        backtest=backtest,
        windows=schedule.describe(scored),
    )
