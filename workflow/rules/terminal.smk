from pathlib import Path


def jobs_to_run():
    """By Snakemake's ids. None if this process will not see them run."""
    from windtail.workflow.terminal.progress import Job, activity_of

    jobs = this_run.jobs_to_run()
    if jobs is None:
        return None
    return {
        job.id: Job(
            rule_name=job.rule_name,
            stage=activity_of(job.rule_name),
            seconds=demands.likely_seconds(job.rule_name, job.wildcards),
            logs=job.logs,
        )
        for job in jobs
    }


def stands(path):
    """Whether the targets rest on this output, and it matches the settings."""
    return this_run.covers(path) and plan.receipts.is_current(path)


def ending_of_run():
    from windtail.workflow.terminal.ending import Ending, ending

    if stored := this_run.stored_targets():
        return Ending([], [f"The result is at {path}" for path in stored])
    stage_files = [
        rules.catalogue.output.catalogue,
        rules.hub_height.output.hub,
        rules.screen.output.flags,
        rules.other_months.output.finding,
        rules.calibrate.output.calibration,
        rules.operation.output.operation,
    ]
    results = [f"{plan.receipts.results}/{target.result}" for target in TARGETS]
    plan.receipts.read_again()
    sources = list(filter(stands, [*stage_files, rules.site_rows.output.rows, *results]))
    risk = rules.tables.output.risk
    farm = rules.report.output.farm
    targets = this_run.target_files()
    if not all(Path(path).exists() for path in targets):  # some were moved aside
        targets = []
    return ending(risk if stands(risk) else None, targets, sources, farm if stands(farm) else None)


def take_terminal():
    """None where Snakemake's own listing stays."""
    usual = this_run.terminal_handler(logger)
    if not usual:
        return None
    from windtail.workflow.terminal.handler import Terminal

    terminal = Terminal(usual, jobs_to_run, ending_of_run)
    terminal.replace_usual(logger)
    return terminal


def log_ending():
    """In Snakemake's own listing a warning scrolls away, and from a cluster none arrives."""
    if (terminal and not terminal.has_given_way) or this_run.jobs_to_run() is None:
        return
    ending = ending_of_run()
    for warning in ending.warnings:
        logger.warning(f"windtail: WARNING: {warning}")
    logger.info("\n".join(ending.lines))


terminal = take_terminal()


def start_jobs():
    this_run.keep_one_timer()
    this_run.check_short_jobs_sooner()
    use_warm_process()


def end_as_module():
    """A user's workflow may have run none of windtail's rules, or those of several studies."""
    if this_run.covers(rules.catalogue.output.catalogue) and this_run.jobs_to_run() is not None:
        logger.info(f"windtail: The study in {plan.receipts.results}:")
        log_ending()


if this_run.is_module() and this_run.is_main_process():
    this_run.before_planning(lambda: this_run.around_jobs(start_jobs, end_as_module))
