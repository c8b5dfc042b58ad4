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


watch_costs(this_run, demands, logger.warning)
