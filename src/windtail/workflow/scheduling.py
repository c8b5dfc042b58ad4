"""Keeping Snakemake's scheduler from working harder with every job that ends."""

import threading
from typing import Any

_SETS_A_TIMER = "_schedule_reevalutation"  # as Snakemake spells it


def keep_one_timer(scheduler: Any) -> None:
    """Make each of the scheduler's timers replace the last.

    After each look at the waiting jobs it sets a timer to look again, for its limit on the rate of
    jobs. The end of a job is one more look, and so starts one more endless series of timers. After
    some hundreds of chains those fill a core. One timer serves the limit as well.
    """
    if not (hasattr(scheduler, _SETS_A_TIMER) and hasattr(scheduler, "_open_jobs")):
        return  # another version of Snakemake, which is left as it is
    timer: threading.Timer | None = None

    def look_again_after(seconds: float) -> None:
        nonlocal timer
        if timer:
            timer.cancel()
        timer = threading.Timer(seconds, scheduler._open_jobs.release)
        timer.daemon = True  # or the run would wait for it at the end
        timer.start()

    setattr(scheduler, _SETS_A_TIMER, look_again_after)
