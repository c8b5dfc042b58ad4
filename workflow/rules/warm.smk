import atexit

from windtail.common.resources import ROOT
from windtail.workflow import warm
from windtail.workflow.jobs import collect_garbage_seldom

collect_garbage_seldom()

# It starts before the plan is made, so that both import the readers at the same time.
is_real_run = this_run.is_main_process() and not this_run.is_dry_run()
warm_process = warm.start() if is_real_run else None
if warm_process:
    atexit.register(warm_process.stop)
    warm_process.expect(ROOT / f"workflow/scripts/{name}.py" for name in ("catalogue", "screen"))


def use_warm_process():
    """Only for jobs that run on this machine and in this Python."""
    if not warm_process:
        return
    if not (this_run.jobs_run_here() and this_run.jobs_use_this_python()):
        warm_process.stop()
        return
    scripts = this_run.scripts_to_run()
    warm_process.expect(script for script in scripts if script.startswith(str(ROOT)))
    warm_process.take_jobs()
    if not this_run.is_module():  # a user's own rules keep their benchmarks
        this_run.sample_jobs_seldom()
