from pathlib import Path


def jobs_to_run():
    """By Snakemake's ids. None if this process will not see them run."""
    from windtail.workflow.terminal.progress import Job

    if workflow.dryrun or workflow.touch or workflow.remote_execution_settings.immediate_submit:
        return None
    return {
        workflow.dag.jobid(job): Job(
            rule_name=job.rule.name,
            rule_file=Path(str(job.rule.snakefile)).stem,
            seconds=demands.likely_seconds(job.rule.name.removeprefix("fold_"), job.wildcards),
            logs=tuple(job.log),
        )
        for job in workflow.dag.needrun_jobs()
        if job.output
    }


def ending_of_run():
    from windtail.records.months.finding import standing_warnings
    from windtail.workflow.design import stored_warnings
    from windtail.workflow.terminal.ending import ending

    warnings = standing_warnings(rules.other_months.output.finding, plan.settings.season.months)
    if rules.design_table.output.folder in wanted().sections:
        warnings += stored_warnings(rules.design_table.output.folder)
    risk = rules.tables.output.risk
    is_current = any(risk in job.output for job in workflow.dag.jobs) and Path(risk).exists()
    targets = [path for job in workflow.dag.targetjobs for path in job.output or job.input]
    return ending(risk if is_current else None, targets, warnings)


def take_terminal():
    """Not inside a job, and not from a workflow that uses this one as a module."""
    if not (workflow.is_main_process and workflow.modifier.is_main_snakefile()):
        return False
    from windtail.workflow.terminal.handler import Terminal, snakemakes_handler

    usual = snakemakes_handler(logger, workflow.output_settings)
    if usual:
        Terminal(usual, jobs_to_run, ending_of_run).replace_usual(logger)
    return bool(usual)


def log_ending():
    """In Snakemake's own listing a warning scrolls away, and from a cluster none arrives."""
    if has_terminal or jobs_to_run() is None:
        return
    ending = ending_of_run()
    for warning in ending.warnings:
        logger.warning(f"windtail: WARNING: {warning}")
    logger.info("\n".join(ending.lines))


has_terminal = take_terminal()
