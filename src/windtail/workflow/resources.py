"""The memory and time that each job asks a scheduler for."""

import math
from collections.abc import Callable
from typing import Any

from windtail.settings.targets import STAGES, Cost
from windtail.workflow.plan import Plan

_SNAKEMAKE_MB = 350  # two Snakemake processes sit beside the job in a Slurm allocation
_MEMORY_MARGIN = 1.5
_TIME_MARGIN = 4  # for slower processors and file systems
_MEMORY_STEP = 50  # MB
_LEAST_MINUTES = 4  # also covers compiling the kernels, in a machine's first study
_LEAST_SHARE_OF_A_LIMIT = 0.03  # a cost that grows with nothing is a limit, far above a small job
_PAPER_CELLS = 84_000
_PAPER_STEPS = 13_248
_CLUSTERS_PER_NEIGHBOURHOOD = 9  # a large one


class Demands:
    """Functions for a rule's `resources`. Each retry doubles what the last attempt had."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan

    def of(self, rule: str) -> dict[str, int | Callable[[Any, int], int]]:
        """`turn` lets jobs share an allocation, one after another: see profiles/slurm."""
        return {"mem_mb": self.memory(rule), "runtime": self.minutes(rule), "turn": 1}

    def _cells(self, cost: Cost, wildcards: Any) -> float:
        """The cells that one job holds, over the paper's."""
        share = 1.0
        if cost.grows_with.startswith("neighbourhood"):
            k = int(wildcards.get("k", self.plan.main["k"]))
            share = min(_CLUSTERS_PER_NEIGHBOURHOOD / k, 1)
        return share * self.plan.size.cells / _PAPER_CELLS

    def _work(self, cost: Cost, wildcards: Any) -> float:
        """The job's work, over that in the paper-size study."""
        cells = self._cells(cost, wildcards)
        mcmc = self.plan.settings.mcmc
        steps = self.plan.size.steps / _PAPER_STEPS
        sweeps = mcmc.iterations * mcmc.chains / 10_000
        return {
            "nothing": 1,
            "files": len(self.plan.files) / 50,
            "cells": cells,
            "values": cells * steps,
            "values per part": cells * steps / self.plan.read_jobs,
            "neighbourhood": max(cells, 0.03) * max(steps, 1) * sweeps,
            "neighbourhoods": cells * max(steps, 1),
            "draws": cells * max(steps, 1) * mcmc.keep_draws / 1000,
        }[cost.grows_with]

    def likely_seconds(self, rule: str, wildcards: Any) -> float:
        """Of a job's work, to tell the time left by; 0 for a rule with no measured cost."""
        if rule not in STAGES:
            return 0
        cost = STAGES[rule].cost
        if cost.grows_with != "nothing":
            return cost.seconds * self._work(cost, wildcards)
        values = self._work(cost._replace(grows_with="values"), wildcards)
        return cost.seconds * min(max(values, _LEAST_SHARE_OF_A_LIMIT), 1)

    def memory(self, rule: str) -> Callable[[Any, int], int]:
        def megabytes(wildcards: Any, attempt: int) -> int:
            cost = STAGES[rule].cost
            longer = max(self.plan.size.steps / _PAPER_STEPS, 1) if rule == "mcmc" else 1
            measured = cost.megabytes + cost.more_megabytes * self._cells(cost, wildcards) * longer
            needed = _MEMORY_MARGIN * measured + _SNAKEMAKE_MB
            return _MEMORY_STEP * math.ceil(needed / _MEMORY_STEP) * 2 ** (attempt - 1)

        return megabytes

    def minutes(self, rule: str) -> Callable[[Any, int], int]:
        def minutes(wildcards: Any, attempt: int) -> int:
            cost = STAGES[rule].cost
            seconds = cost.seconds * self._work(cost, wildcards)
            return (_LEAST_MINUTES + math.ceil(_TIME_MARGIN * seconds / 60)) * 2 ** (attempt - 1)

        return minutes
