from windtail.workflow.estimate import watch_costs

# Each Slurm allocation starts a Snakemake of its own. For each member, that would start yet another
# through srun, which takes longer than most jobs' work. As local rules it runs them itself, still
# one at a time, and they fork from one warm process as on a laptop.
if this_run.is_allocation():
    this_run.run_locally(resource="turn")
    allocation_process = warm.start() if this_run.jobs_use_this_python() else None
    if allocation_process:
        atexit.register(allocation_process.stop)
        allocation_process.take_jobs()

# A profile's groups suit a small study. In a large one, other jobs come between their members.
# In one that is read by one job, the rest of the work on the record is not worth another wait.
OF_FITS = [rules.hub_height, rules.screen, rules.peaks, rules.gmle, rules.cluster]
BESIDE_FITS = [
    *(rules.catalogue, rules.season, rules.other_months),
    *(rules.spectral_factor, rules.calibrate, rules.operation),
]
if plan.jobs.passing > 1:
    this_run.set_group(OF_FITS, None)
elif plan.jobs.reading == 1 and this_run.group_of(rules.screen) == "fits":
    this_run.set_group(BESIDE_FITS, "fits")


watch_costs(this_run, demands, logger.warning)
