"""How far a run has come, by stage, and how long it has left."""

from collections.abc import Iterable
from typing import NamedTuple

from windtail.settings.targets import ACTIVITIES, stage_of

_LEAST_SECONDS = 0.7  # of a job, however small the study
_LEAST_SECONDS_BY_RULE = {"figures": 8, "report": 3}
_SHARE_TO_JUDGE_BY = 0.05  # before so much is done, the pace says little


class Job(NamedTuple):
    rule_name: str
    stage: str  # what the terminal says while it runs
    seconds: float  # expected of its work; only the ratios between jobs matter
    logs: tuple[str, ...]

    @property
    def least_seconds(self) -> float:
        return _LEAST_SECONDS_BY_RULE.get(self.rule_name, _LEAST_SECONDS)


def activity_of(rule_name: str) -> str:
    if rule_name.startswith(("fold_", "window_")):
        return "Refitting on parts of the record"
    return ACTIVITIES.get(stage_of(rule_name), f"Running {rule_name}")


def _weight(jobs: Iterable[Job]) -> float:
    return sum(job.least_seconds + job.seconds for job in jobs)


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60} h {minutes % 60} min"


class Progress:
    """`jobs` are by Snakemake's ids. Times are in seconds since the run began."""

    def __init__(self, jobs: dict[int, Job]) -> None:
        self.jobs = jobs
        self.finished: dict[int, Job] = {}
        self.stage = "Starting"  # that of the latest job to start or finish
        self._last_finish = 0.0

    def start(self, job_id: int) -> None:
        self.stage = self.jobs[job_id].stage

    def finish(self, job_id: int, now: float) -> None:
        self.finished[job_id] = self.jobs[job_id]
        self.stage = self.jobs[job_id].stage
        self._last_finish = now

    @property
    def share(self) -> float:
        """Of the expected work."""
        return _weight(self.finished.values()) / _weight(self.jobs.values())

    def _count(self, jobs: dict[int, Job]) -> int:
        return sum(job.stage == self.stage for job in jobs.values())

    @property
    def stage_is_done(self) -> bool:
        return self._count(self.finished) == self._count(self.jobs)

    def _time_left(self, now: float) -> str:
        """At the pace so far, which takes in the cores, their speed and a cluster's queue."""
        share = self.share
        if share < _SHARE_TO_JUDGE_BY or len(self.finished) == len(self.jobs):
            return ""
        left = self._last_finish / share - now
        return f", about {duration(left)} left" if left >= 1 else ", slower than expected"

    def line(self, now: float) -> str:
        counts = f"{self._count(self.finished)} of {self._count(self.jobs)} jobs"
        state = "done" if self.stage_is_done else counts
        percent = round(100 * self.share, 6) // 1  # downwards, so that 100 means done
        return f"[{percent:3.0f}%] {self.stage}: {state} ({duration(now)}{self._time_left(now)})"
