"""What each job is likely to cost, and the memory and time that it asks a scheduler for."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

from windtail.settings.targets import (
    PAPER_CELLS,
    PAPER_STEPS,
    SHARE_SUFFIX,
    STAGES,
    Growth,
    stage_of,
)
from windtail.workflow.job_counts import ADJUST_EXPONENT, cyclone_jobs
from windtail.workflow.plan import Plan

_SNAKEMAKE_MB = 350  # two Snakemake processes sit beside the job in a Slurm allocation
_MEMORY_MARGIN = 1.5
_TIME_MARGIN = 4  # for slower processors and file systems
_MEMORY_STEP = 50  # MB
_LEAST_MINUTES = 4  # also covers compiling the kernels, in a machine's first study
_LEAST_MINUTES_OF_A_CHAIN = 1  # several share an allocation, and only the first compiles
_JOB_SECONDS = 0.3  # to start any job
_LEAST_SHARE_OF_A_LIMIT = 0.03  # a cost that grows with nothing is a limit, far above a small job
_VALUES_FOR_TWO_THREADS = 50e6
_WORK_OF_GATHERING = 0.05
_PAPER_SWEEPS = 10_000
_PAPER_DRAWS = 1000
_PAPER_FILES = 6
_MEMORY_PER_TABLE_BYTE = 10  # an allowance, not a measurement
_CLUSTERS_PER_NEIGHBOURHOOD = 7  # a usual one: a cluster and those around it


def memory_request(megabytes: float) -> int:
    """For work that is likely to need so much."""
    needed = _MEMORY_MARGIN * megabytes + _SNAKEMAKE_MB
    return _MEMORY_STEP * math.ceil(needed / _MEMORY_STEP)


def minutes_request(seconds: float, least_minutes: int = _LEAST_MINUTES) -> int:
    """For work that is likely to take so long."""
    return least_minutes + math.ceil(_TIME_MARGIN * seconds / 60)


class Demands:
    """Functions for a rule's `resources`. Each retry doubles what the last attempt had."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan

    def of(self, rule: str) -> dict[str, int | Callable[[Any, int], int]]:
        """`turn` lets jobs share an allocation, one after another: see profiles/slurm."""
        return {"mem_mb": self.memory(rule), "runtime": self.minutes(rule), "turn": 1}

    @property
    def threads_of_a_pass(self) -> int:
        """One where it is brief or only gathers, so that other jobs can run beside it."""
        size = self.plan.size
        is_long = self.plan.jobs.passing == 1 and size.cells * size.steps > _VALUES_FOR_TWO_THREADS
        return 2 if is_long else 1

    def _share_held(self, rule: str, wildcards: Any) -> float:
        """Of the region's cells, at one time."""
        if stage_of(rule) not in ("mcmc", "adjust"):
            return 1
        k = self.plan.k_of(wildcards)
        return _CLUSTERS_PER_NEIGHBOURHOOD / (k + _CLUSTERS_PER_NEIGHBOURHOOD - 1)

    def _size(self, growth: Growth, rule: str, wildcards: Any) -> float:
        """How much of something one job deals with, over the paper-size study's whole."""
        plan = self.plan
        mcmc = plan.settings.mcmc
        k = plan.k_of(wildcards)
        cells = plan.size.cells / PAPER_CELLS
        steps = plan.size.steps / PAPER_STEPS
        held = cells * self._share_held(rule, wildcards)
        draws = cells * mcmc.keep_draws / _PAPER_DRAWS
        sweeps = mcmc.iterations * mcmc.chains / _PAPER_SWEEPS
        files = max(len(plan.files), 1)
        clusters_per_part = k / len(plan.jobs.adjust_parts(k))
        sizes: dict[Growth, float] = {
            "nothing": 1,
            "files": files / _PAPER_FILES,
            "sites": len(plan.sites),
            "cells": cells,
            "cells per part": cells / cyclone_jobs(plan.size.cells),
            "values": cells * steps,
            "values per file": cells * steps / files,
            "values per part": cells * steps * plan.size.heights / plan.jobs.reading,
            "sweeps": held * sweeps,
            "neighbourhoods": held * max(steps, 1) ** ADJUST_EXPONENT * clusters_per_part,
            "draws": draws,
            "draws per cluster": draws / k,
        }
        return sizes[growth]

    def _part_of_work(self, rule: str, wildcards: Any) -> float:
        """Of its stage's, where jobs share that."""
        shares = self.plan.shares_of(stage_of(rule), wildcards)
        if shares == 1:
            return 1
        return 1 / shares if rule.endswith(SHARE_SUFFIX) else _WORK_OF_GATHERING

    def _most_seconds(self, rule: str, wildcards: Any) -> float:
        cost = STAGES[stage_of(rule)].cost
        growing = cost.seconds * self._size(cost.grows_with, rule, wildcards)
        growing *= self._part_of_work(rule, wildcards)
        return _JOB_SECONDS + cost.least_seconds + growing

    def likely_seconds(self, rule: str, wildcards: Any) -> float:
        """Of one core; 0 for a rule with no measured cost."""
        if stage_of(rule) not in STAGES:
            return 0
        cost = STAGES[stage_of(rule)].cost
        if cost.grows_with != "nothing":
            return self._most_seconds(rule, wildcards)
        share = min(max(self._size("values", rule, wildcards), _LEAST_SHARE_OF_A_LIMIT), 1)
        return _JOB_SECONDS + cost.least_seconds + cost.seconds * share

    def likely_megabytes(self, rule: str, wildcards: Any) -> float:
        cost = STAGES[stage_of(rule)].cost
        for_cells = cost.more_megabytes * self._size("cells", rule, wildcards)
        for_values = cost.megabytes_for_values * self._size("values", rule, wildcards)
        held = (for_cells + for_values) * self._share_held(rule, wildcards)
        for_draws = cost.megabytes_for_draws * self._size("draws per cluster", rule, wildcards)
        return cost.megabytes + held + for_draws + self._table_megabytes(rule)

    def _table_megabytes(self, rule: str) -> float:
        """A table is parsed whole, whereas of a grid `catalogue` reads only the headers."""
        if rule != "catalogue" or not self.plan.has_record:
            return 0
        return _MEMORY_PER_TABLE_BYTE * self._table_bytes / 1e6

    @cached_property
    def _table_bytes(self) -> int:
        from windtail.records import archives, formats  # slow to import

        files = self.plan.users_files
        if not files or formats.kind_of(files[0]) in formats.GRIDDED:
            return 0
        return sum(map(archives.checked_size, files))

    def likely_disk_megabytes(self, rule: str, wildcards: Any) -> float:
        if rule.endswith(SHARE_SUFFIX):
            return 0  # it is deleted once it has been gathered
        return sum(
            disk.megabytes * self._size(disk.grows_with, rule, wildcards)
            for disk in STAGES[stage_of(rule)].disk
        )

    def memory(self, rule: str) -> Callable[[Any, int], int]:
        def megabytes(wildcards: Any, attempt: int) -> int:
            return memory_request(self.likely_megabytes(rule, wildcards)) * 2 ** (attempt - 1)

        return megabytes

    def minutes(self, rule: str) -> Callable[[Any, int], int]:
        def minutes(wildcards: Any, attempt: int) -> int:
            least = _LEAST_MINUTES_OF_A_CHAIN if rule == "mcmc" else _LEAST_MINUTES
            return minutes_request(self._most_seconds(rule, wildcards), least) * 2 ** (attempt - 1)

        return minutes
