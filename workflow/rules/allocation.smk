from windtail.workflow.estimate import watch_costs

# Each Slurm allocation starts a Snakemake of its own. For each member, that would start yet another
# through srun, which takes longer than most jobs' work. As local rules it runs them itself, still
# one at a time, and they fork from one warm process as on a laptop.
if this_run.is_allocation():
    this_run.run_locally(resource="turn")
    can_fork = this_run.jobs_use_this_python() and not this_run.is_reread
    allocation_process = warm.start() if can_fork else None
    if allocation_process:
        atexit.register(allocation_process.stop)
        allocation_process.take_jobs()


def fit_groups_to_size():
    """In a large study, other jobs come between the members of the profile's groups of fits.

    In one that a single job reads, the rest of the work on the record is not worth another wait.
    """
    if plan.jobs.passing > 1:
        members = [rules.hub_height, rules.screen, rules.peaks, rules.gmle, rules.cluster]
        members += [rules.fold_peaks, rules.window_peaks, rules.fold_gmle, rules.fold_cluster]
        this_run.leave_groups(members)
    elif plan.jobs.reading == 1 and this_run.group_of(rules.screen) == "fits":
        reading = [rules.catalogue, rules.season, rules.other_months]
        passes = [rules.spectral_factor, rules.calibrate, rules.operation]
        this_run.join_group(reading + passes, "fits")


this_run.before_planning(fit_groups_to_size)
watch_costs(this_run, demands, logger.warning)
