"""Simulated peaks at places that differ from their neighbours, as real sites do."""

from dataclasses import replace

import numpy as np

from windtail.simulate.copula import SimulatedPeaks


def roughened(
    storms: SimulatedPeaks, rng: np.random.Generator, speed_sd: float, excess_sd: float
) -> SimulatedPeaks:
    """Each cell gets a factor on all its speeds, and a further one on its excesses.

    The factors are independent and log-normal, with these standard deviations of their logarithms.
    """
    cells = len(storms.count)
    speed_factor = rng.lognormal(0, speed_sd, cells)
    excess_factor = speed_factor * rng.lognormal(0, excess_sd, cells)
    threshold = speed_factor * storms.threshold

    cell = np.repeat(np.arange(cells), storms.count)
    peaks = threshold[cell] + excess_factor[cell] * (storms.peaks - storms.threshold[cell])
    location, scale, shape = storms.truth.T
    new_location = threshold + excess_factor * (location - storms.threshold)
    truth = np.column_stack([new_location, excess_factor * scale, shape])
    return replace(storms, peaks=peaks, threshold=threshold, truth=truth)


def at_cells(storms: SimulatedPeaks, is_kept: np.ndarray) -> SimulatedPeaks:
    """Only the cells where `is_kept` holds."""
    peak_is_kept = np.repeat(is_kept, storms.count)
    return SimulatedPeaks(
        peaks=storms.peaks[peak_is_kept],
        day=storms.day[peak_is_kept],
        count=storms.count[is_kept],
        threshold=storms.threshold[is_kept],
        years=storms.years[is_kept],
        truth=storms.truth[is_kept],
        row=storms.row[is_kept],
        column=storms.column[is_kept],
    )
