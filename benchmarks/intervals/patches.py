"""Simulated peaks with a small patch that is stormier than the smooth country around it.

Pooling gains on average, and these patches are where it loses.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windtail.extremes.point_process import expm1_ratio, from_excess_form
from windtail.simulate.copula import SimulatedPeaks, simulate_peaks

TAIL = -0.08
RATE = 100 / 6


class Patch(NamedTuple):
    rows: int
    columns: int
    tail: float = TAIL  # ξ
    stretch: float = 1.0  # of the excesses


PATCHES = {
    "6 x 6 cells with ξ = +0.07": Patch(6, 6, tail=0.07),
    "3 x 3 cells with ξ = +0.15": Patch(3, 3, tail=0.15),
    "a gap of 2 x 8 cells, excesses 30% larger": Patch(2, 8, stretch=1.3),
    "one cell, excesses 30% larger": Patch(1, 1, stretch=1.3),
}


def _with_patch(storms: SimulatedPeaks, in_patch: np.ndarray, patch: Patch) -> SimulatedPeaks:
    """The same storms, with the patch's ξ and its larger excesses."""
    old_scale = storms.truth[:, 1] * RATE**-TAIL
    cell = np.repeat(np.arange(len(storms.count)), storms.count)
    excess = storms.peaks - storms.threshold[cell]
    exponential = np.log1p(TAIL * excess / old_scale[cell]) / TAIL

    shape = np.where(in_patch, patch.tail, TAIL)
    excess_scale = np.where(in_patch, patch.stretch, 1) * old_scale
    new_excess = excess_scale[cell] * exponential * expm1_ratio(shape[cell] * exponential)
    rate = np.full(len(shape), RATE)
    truth = np.column_stack([*from_excess_form(storms.threshold, rate, excess_scale, shape), shape])
    return replace(storms, peaks=storms.threshold[cell] + new_excess, truth=truth)


def simulate_patch(
    rng: np.random.Generator, patch: Patch, side: int
) -> tuple[SimulatedPeaks, np.ndarray]:
    """The peaks of a square with the patch in its middle, and the patch's cells."""

    def in_middle(place: np.ndarray, width: int) -> np.ndarray:
        return np.isin(place, (side - width) // 2 + np.arange(width))

    smooth = simulate_peaks(rng, (side, side), tail=TAIL, rate=RATE)
    in_patch = in_middle(smooth.row, patch.rows) & in_middle(smooth.column, patch.columns)
    return _with_patch(smooth, in_patch, patch), np.flatnonzero(in_patch)
