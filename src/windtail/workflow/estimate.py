"""What the jobs that are still to run will cost, and whether their files will fit the disk."""

import heapq
import json
import os
import shutil
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from windtail.settings.targets import STAGES, stage_of
from windtail.workflow.resources import Demands, memory_request, minutes_request
from windtail.workflow.snakemake_api import LinkedJob, Mode, Run

ANSWER_VARIABLE = "WINDTAIL_ESTIMATE_FILE"  # where a dry run leaves its jobs' costs
_START_SECONDS = 3  # Snakemake's own start, and the imports that all jobs share
_QUEUE_SECONDS = 50  # what an idle Slurm adds to a whole study: see docs/performance.md
_QUEUE_CORES = 50  # the allocations that profiles/slurm has at once


class CostedJob(NamedTuple):
    id: int
    stage: str
    waits_for: Sequence[int]
    threads: int
    seconds: float  # of one core
    megabytes: float
    disk_megabytes: float  # beyond what its old outputs take


def _megabytes_in(paths: Iterable[str]) -> float:
    return sum(os.path.getsize(path) for path in paths if os.path.isfile(path)) / 1e6


def costed(job: LinkedJob, demands: Demands) -> CostedJob:
    """A rule that is not windtail's costs nothing here."""
    stage = stage_of(job.rule_name)
    if stage not in STAGES:
        return CostedJob(job.id, stage, job.waits_for, 1, 0, 0, 0)
    written = demands.likely_disk_megabytes(job.rule_name, job.wildcards)
    return CostedJob(
        id=job.id,
        stage=stage,
        waits_for=job.waits_for,
        threads=job.threads,
        seconds=demands.likely_seconds(job.rule_name, job.wildcards),
        megabytes=demands.likely_megabytes(job.rule_name, job.wildcards),
        disk_megabytes=max(written - _megabytes_in(job.outputs), 0),
    )


def wall_seconds(jobs: Sequence[CostedJob], cores: int) -> float:
    """Play the run through: a job starts once those it waits for are done, and cores are free."""
    by_id = {job.id: job for job in jobs}
    unfinished = {job.id: by_id.keys() & set(job.waits_for) for job in jobs}
    followers = defaultdict(list)
    for waiting, earlier_ones in unfinished.items():
        for earlier in earlier_ones:
            followers[earlier].append(waiting)

    ready = [job.id for job in jobs if not unfinished[job.id]]
    running: list[tuple[float, int, int]] = []  # the end, the job and its cores
    now = 0.0
    free = cores
    while ready or running:
        while ready and min(by_id[ready[-1]].threads, cores) <= free:
            job = by_id[ready.pop()]
            threads = min(job.threads, cores)
            free -= threads
            heapq.heappush(running, (now + job.seconds / threads, job.id, threads))
        now, done, threads = heapq.heappop(running)
        free += threads
        for follower in followers[done]:
            unfinished[follower].remove(done)
            if not unfinished[follower]:
                ready.append(follower)
    return now


class Estimate(NamedTuple):
    jobs: Sequence[CostedJob]
    free_megabytes: float  # on the disk of the results
    has_record: bool = True  # if not, its size is a guess

    @property
    def core_seconds(self) -> float:
        return _START_SECONDS + sum(job.seconds for job in self.jobs)

    @property
    def largest(self) -> CostedJob:
        return max(self.jobs, key=lambda job: job.megabytes)

    @property
    def disk_megabytes(self) -> float:
        return sum(job.disk_megabytes for job in self.jobs)

    def seconds_on(self, cores: int) -> float:
        return _START_SECONDS + wall_seconds(self.jobs, cores)

    @property
    def seconds_through_queue(self) -> float:
        """If the queue is idle."""
        return self.seconds_on(_QUEUE_CORES) + _QUEUE_SECONDS

    def allocation(self, cores: int) -> tuple[int, int]:
        """The megabytes and minutes to ask for, to run all the jobs on one node."""
        at_once = heapq.nlargest(cores, (job.megabytes for job in self.jobs))
        return memory_request(sum(at_once)), minutes_request(self.seconds_on(cores))

    @property
    def disk_warning(self) -> str | None:
        if self.disk_megabytes <= self.free_megabytes:
            return None
        return (
            f"This run will write about {size_text(self.disk_megabytes)}, and the disk of its "
            f"results has {size_text(self.free_megabytes)} free. If the disk fills, the run stops "
            "and keeps its finished work."
        )

    def joined(self, other: "Estimate") -> "Estimate":
        """With that of another study in the same workflow. Each has costed only its own jobs."""
        pairs = zip(self.jobs, other.jobs, strict=True)
        jobs = [max(pair, key=lambda job: job.seconds) for pair in pairs]
        return self._replace(jobs=jobs, has_record=self.has_record and other.has_record)

    def write(self, path: Path) -> None:
        path.write_text(json.dumps(self), "utf-8")

    @classmethod
    def read(cls, path: Path) -> "Estimate":
        jobs, free_megabytes, has_record = json.loads(path.read_bytes())
        return cls([CostedJob(*job) for job in jobs], free_megabytes, has_record)


def size_text(megabytes: float) -> str:
    for unit, size in (("TB", 1e6), ("GB", 1e3)):
        if megabytes >= size:
            return f"{megabytes / size:,.1f} {unit}"
    return f"{megabytes:.0f} MB"


def _free_megabytes(results: str) -> float:
    folder = Path(results).resolve()
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    return shutil.disk_usage(existing).free / 1e6


def watch_costs(run: Run, demands: Demands, warn: Callable[[str], None]) -> None:
    """Once the jobs are listed, warn of a disk that is too small, or answer `windtail estimate`."""

    def estimate() -> None:
        planned = run.linked_jobs()
        if planned is None or run.mode() not in (Mode.RUN, Mode.DRY_RUN):
            return
        jobs = [costed(job, demands) for job in planned]
        plan = demands.plan
        found = Estimate(jobs, _free_megabytes(plan.receipts.results), plan.has_record)
        if ANSWER_VARIABLE in os.environ:
            answer = Path(os.environ[ANSWER_VARIABLE])
            if answer.exists():
                found = found.joined(Estimate.read(answer))
            found.write(answer)
        elif found.disk_warning:
            warn(f"windtail: WARNING: {found.disk_warning}")

    def once_planned() -> None:
        run.once_locked(estimate)

    if run.is_main_process():
        run.before_planning(once_planned)
