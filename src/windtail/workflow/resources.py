"""The memory and time that each job asks a scheduler for."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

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


class Cost(NamedTuple):
    """A job's cost, from measured studies such as that in docs/performance.md.

    Those that read users' files have room for other layouts than the simulated one.
    """

    megabytes: float  # at any size
    more_megabytes: float  # added at the paper's cell count
    seconds: float  # at the paper's size
    grows_with: str = "cells"


COSTS = {
    "simulate": Cost(150, 250, 60, "values"),
    "truth": Cost(80, 20, 1),
    "catalogue": Cost(250, 10, 2, "files"),
    "season": Cost(400, 10, 130, "values per part"),
    "hub_height": Cost(330, 20, 20, "values"),
    "screen": Cost(330, 45, 8, "values"),
    "other_months": Cost(400, 20, 30, "nothing"),
    "peaks": Cost(330, 45, 13, "values"),
    "gmle": Cost(330, 90, 3, "values"),
    "marginal_table": Cost(100, 25, 2),
    "cluster": Cost(195, 60, 7),
    "mcmc": Cost(335, 470, 185, "neighbourhood"),
    "stitch": Cost(70, 10, 4),
    "adjust": Cost(170, 1350, 400, "neighbourhoods"),
    "operation": Cost(345, 30, 30, "values"),
    "spectral_factor": Cost(200, 30, 25, "values"),
    "calibrate": Cost(500, 20, 20, "nothing"),
    "simulate_mast": Cost(200, 0, 20, "nothing"),
    "risk": Cost(220, 70, 26, "draws"),
    "tables": Cost(180, 135, 14),
    "maps": Cost(200, 100, 3),
    "figures": Cost(750, 150, 16),
    "report": Cost(450, 75, 7),
    "score": Cost(340, 20, 20, "draws"),
    "peak_checks": Cost(210, 20, 4, "values"),
    "clusterings": Cost(195, 60, 12),
    "sensitivity_table": Cost(100, 25, 1),
    "sensitivity_section": Cost(600, 400, 30),
    "maxima": Cost(290, 45, 20, "values"),
    "fold_peaks": Cost(290, 45, 19, "values"),
    "fold_scores": Cost(200, 45, 40, "draws"),
    "window_peaks": Cost(290, 45, 19, "values"),
    "window_scores": Cost(250, 45, 150, "draws"),
    "site": Cost(450, 30, 30, "nothing"),
    "simulate_climate": Cost(600, 750, 4, "nothing"),
    "climate_daily": Cost(700, 0, 120, "nothing"),
    "climate_scores": Cost(850, 0, 300, "nothing"),
    "climate_correct": Cost(1050, 0, 200, "nothing"),
    "climate_value": Cost(700, 50, 112),
    "climate_section": Cost(700, 150, 30, "nothing"),
    "site_directions": Cost(500, 10, 130, "values"),
    "design_table": Cost(400, 60, 60, "nothing"),
    "together_page": Cost(600, 30, 30, "nothing"),
    "dependence_page": Cost(700, 30, 30, "nothing"),
    "fill_page": Cost(1000, 30, 90, "nothing"),
    "vectors_page": Cost(600, 700, 110, "values"),
    "site_index": Cost(200, 0, 2, "nothing"),
    "validation_table": Cost(250, 0, 2, "nothing"),
}


class Demands:
    """Functions for a rule's `resources`. Each retry doubles what the last attempt had."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.size = plan.size

    def of(self, rule: str) -> dict[str, int | Callable[[Any, int], int]]:
        """`turn` lets jobs share an allocation, one after another: see profiles/slurm."""
        return {"mem_mb": self.memory(rule), "runtime": self.minutes(rule), "turn": 1}

    def _cells(self, cost: Cost, wildcards: Any) -> float:
        """The cells that one job holds, over the paper's."""
        share = 1.0
        if cost.grows_with.startswith("neighbourhood"):
            k = int(wildcards.get("k", self.plan.main["k"]))
            share = min(_CLUSTERS_PER_NEIGHBOURHOOD / k, 1)
        return share * self.size.cells / _PAPER_CELLS

    def _work(self, cost: Cost, wildcards: Any) -> float:
        """The job's work, over that in the paper-size study."""
        cells = self._cells(cost, wildcards)
        mcmc = self.plan.settings.mcmc
        steps = self.size.steps / _PAPER_STEPS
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
        if rule not in COSTS:
            return 0
        cost = COSTS[rule]
        if cost.grows_with != "nothing":
            return cost.seconds * self._work(cost, wildcards)
        values = self._work(cost._replace(grows_with="values"), wildcards)
        return cost.seconds * min(max(values, _LEAST_SHARE_OF_A_LIMIT), 1)

    def memory(self, rule: str) -> Callable[[Any, int], int]:
        def megabytes(wildcards: Any, attempt: int) -> int:
            cost = COSTS[rule]
            longer = max(self.size.steps / _PAPER_STEPS, 1) if rule == "mcmc" else 1
            measured = cost.megabytes + cost.more_megabytes * self._cells(cost, wildcards) * longer
            needed = _MEMORY_MARGIN * measured + _SNAKEMAKE_MB
            return _MEMORY_STEP * math.ceil(needed / _MEMORY_STEP) * 2 ** (attempt - 1)

        return megabytes

    def minutes(self, rule: str) -> Callable[[Any, int], int]:
        def minutes(wildcards: Any, attempt: int) -> int:
            seconds = COSTS[rule].seconds * self._work(COSTS[rule], wildcards)
            return (_LEAST_MINUTES + math.ceil(_TIME_MARGIN * seconds / 60)) * 2 ** (attempt - 1)

        return minutes
