import atexit
import os

from windtail.common.resources import ROOT
from windtail.workflow import warm
from windtail.workflow.jobs import collect_garbage_seldom

collect_garbage_seldom()

# It starts before the plan is made, so that both import the readers at the same time.
is_real_run = workflow.is_main_process and not workflow.output_settings.dryrun
warm_process = warm.start() if is_real_run else None
if warm_process:
    atexit.register(warm_process.stop)
    warm_process.expect(ROOT / f"workflow/scripts/{name}.py" for name in ("catalogue", "screen"))


def use_warm_process():
    """Only for jobs that run on this machine and in this Python."""
    if not warm_process:
        return
    if workflow.non_local_exec or workflow.deployment_settings.deployment_method:
        warm_process.stop()
        return
    needed = {job.rule.name for job in workflow.dag.needrun_jobs()}
    scripted = [rule for rule in workflow.rules if rule.name in needed and rule.script]
    warm_process.expect(os.path.join(str(rule.basedir), rule.script) for rule in scripted)
    warm_process.take_jobs()
