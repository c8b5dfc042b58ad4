"""How far a run has come, by stage, and how long it has left."""

from collections.abc import Iterable
from typing import NamedTuple

# By the name of the file that holds the rules.
_STAGES = {
    "simulate": "Simulating wind",
    "records": "Reading the record",
    "marginal": "Fitting each cell",
    "spatial": "Fitting the spatial model",
    "ten_minute": "Finding the ten-minute wind",
    "risk": "Computing the risk",
    "report": "Writing the results",
    "folds": "Refitting on parts of the record",
    "validate": "Validating",
    "sensitivity": "Trying other settings",
    "sites": "Studying the sites",
    "climate": "Projecting the climate",
    "design": "Making the design table",
    "together": "Finding the sites' joint stops",
    "dependence": "Modelling the dependence",
    "vectors": "Interpolating the wind's components",
}
_WRITING_RULES = ("tables", "maps")  # which stand in another file than the report's
_LEAST_SECONDS = 0.7  # of a job, however small the study
_LEAST_SECONDS_BY_RULE = {"figures": 8, "report": 3}
_SHARE_TO_JUDGE_BY = 0.05  # before so much is done, the pace says little


class Job(NamedTuple):
    rule_name: str
    rule_file: str  # without its folder and suffix
    seconds: float  # expected of its work; only the ratios between jobs matter
    logs: tuple[str, ...]

    @property
    def least_seconds(self) -> float:
        return _LEAST_SECONDS_BY_RULE.get(self.rule_name, _LEAST_SECONDS)

    @property
    def stage(self) -> str:
        rule_file = "report" if self.rule_name in _WRITING_RULES else self.rule_file
        return _STAGES.get(rule_file, f"Running {rule_file}")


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
