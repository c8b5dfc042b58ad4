# Each Slurm allocation starts a Snakemake of its own. For each member, that would start yet another
# through srun, which takes longer than most jobs' work. As local rules it runs them itself, still
# one at a time, and they fork from one warm process as on a laptop.
if workflow.remote_exec:
    workflow.localrules(*(rule.name for rule in workflow.rules if "turn" in rule.resources))
    allocation_process = None if workflow.deployment_settings.deployment_method else warm.start()
    if allocation_process:
        atexit.register(allocation_process.stop)
        allocation_process.take_jobs()
