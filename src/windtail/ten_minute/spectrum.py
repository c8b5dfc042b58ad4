"""The spectrum of a season's wind, and the peaks that its missing fast part would add.

After Larsén, Ott, Badger, Hahmann and Mann (2012). Frequencies are in cycles a day.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from windtail.common.arrays import blocks
from windtail.common.durations import DAY
from windtail.common.jit import kernel
from windtail.common.transpose import by_cell
from windtail.records.timeline import Timeline

SEGMENT_DAYS = 16
FREQUENCIES = np.arange(1, 72 * SEGMENT_DAYS + 1) / SEGMENT_DAYS  # up to ten minutes' Nyquist
CROSSOVER = 0.8  # from here on, the tail fills in what the record lacks
_FITTED_BAND = (FREQUENCIES >= 0.6) & (FREQUENCIES <= 0.9)
_TAIL_SHAPE = FREQUENCIES ** (-5 / 3)
_MOST_MISSING = 0.05  # of a segment
_ABSENT = -1  # in place of a step that the record lacks
_VALUES_AT_ONCE = 2**17  # few enough to stay in the processor's cache


def segment_steps(timeline: Timeline, months: tuple[int, ...]) -> np.ndarray:
    """(segments, length): half-overlapping segments, as places among the season's steps.

    Each lies within one unbroken run of the season's months, so two summers are never joined.
    """
    step = timeline.step
    length = round(SEGMENT_DAYS * DAY / step)
    first = timeline.seconds[0]
    slot_of_time = np.rint((timeline.seconds - first) / step).astype(np.int64)
    slots = np.arange(slot_of_time[-1] + 1)
    season_slots = slot_of_time[timeline.seasons(months).steps]
    step_in_slot = np.full(len(slots), _ABSENT)
    step_in_slot[season_slots] = np.arange(len(season_slots))

    gapless = Timeline(first + step * slots, timeline.calendar, step)
    in_season = gapless.seasons(months).steps
    segments = []
    for run in np.split(in_season, np.flatnonzero(np.diff(in_season) > 1) + 1):
        for start in range(0, len(run) - length + 1, length // 2):
            steps = step_in_slot[run[start : start + length]]
            if np.mean(steps == _ABSENT) <= _MOST_MISSING:
                segments.append(steps)
    return np.array(segments, int).reshape(-1, length)


@kernel
def _gather(series: np.ndarray, segments: np.ndarray) -> np.ndarray:
    """(cells, segments, length) from (cells, steps), with NaN for the steps that are absent."""
    count, length = segments.shape
    values = np.empty((len(series), count, length), series.dtype)
    for cell in range(len(series)):
        for segment in range(count):
            for place in range(length):
                step = segments[segment, place]
                values[cell, segment, place] = np.nan if step == _ABSENT else series[cell, step]
    return values


def _fill_gaps(rows: np.ndarray) -> np.ndarray:
    """Fill each row's short gaps linearly, and zero the rows with more. Says which stay."""
    missing = np.isnan(rows)
    missing_share = missing.mean(axis=1)
    usable = missing_share <= _MOST_MISSING
    rows[~usable] = 0
    steps = np.arange(rows.shape[1])
    for row in np.flatnonzero(usable & (missing_share > 0)):
        gap = missing[row]
        rows[row, gap] = np.interp(steps[gap], steps[~gap], rows[row, ~gap])
    return usable


@kernel
def _taper(rows: np.ndarray, mean: np.ndarray, window: np.ndarray) -> None:
    """Take each row's mean off, and apply the window, in place."""
    for row in range(len(rows)):
        row_mean = mean[row]
        for step in range(len(window)):
            rows[row, step] = (rows[row, step] - row_mean) * window[step]


@kernel
def _add_power(power: np.ndarray, transform: np.ndarray) -> None:
    """To (cells, frequencies), from (cells, segments, frequencies) that begin with zero."""
    cells, frequencies = power.shape
    for cell in range(cells):
        for segment in range(transform.shape[1]):
            for frequency in range(frequencies):
                amplitude = transform[cell, segment, frequency + 1]
                power[cell, frequency] += amplitude.real**2 + amplitude.imag**2


def _add_segments(
    power: np.ndarray, series: np.ndarray, segments: np.ndarray, window: np.ndarray
) -> np.ndarray:
    """Add the power of (cells, steps) in these segments, and give each cell's usable number."""
    values = _gather(series, segments)
    rows = values.reshape(-1, len(window))
    usable = np.ones(len(rows), bool)
    mean = rows.mean(axis=1)
    if np.isnan(mean).any():
        usable = _fill_gaps(rows)
        mean = rows.mean(axis=1)
    _taper(rows, mean, window)
    _add_power(power, fft.rfft(values, overwrite_x=True))
    return usable.reshape(len(series), -1).sum(axis=1)


class Spectra(NamedTuple):
    density: np.ndarray  # (frequencies up to Nyquist, cells), one-sided, in (m/s)² days
    segments: np.ndarray  # how many each cell's density rests on


def spectra(speed: np.ndarray, segments: np.ndarray) -> Spectra:
    """Welch's estimate for (steps, cells) speeds, with a periodic Hann window."""
    length = segments.shape[1]
    window = np.hanning(length + 1)[:-1].astype(np.float32)
    resolved = min(length // 2, len(FREQUENCIES))
    series = by_cell(speed)
    power = np.zeros((len(series), resolved))
    count = np.zeros(len(series), int)
    for batch in blocks(len(segments), max(_VALUES_AT_ONCE // length, 1)):
        steps = segments[batch]
        for cells in blocks(len(series), max(_VALUES_AT_ONCE // steps.size, 1)):
            count[cells] += _add_segments(power[cells], series[cells], steps, window)
    samples_a_day = length / SEGMENT_DAYS
    density = 2 * power.T.copy() / (samples_a_day * np.sum(window**2) * np.maximum(count, 1))
    if 2 * resolved == length:
        density[-1] /= 2  # Nyquist's frequency has no mirror image
    return Spectra(density, count)


def tail_level(density: np.ndarray) -> np.ndarray:
    """Each cell's a, in the tail a f^(−5/3)."""
    band = _FITTED_BAND[: len(density)]
    with np.errstate(divide="ignore"):
        logs = np.log(density[band] / _TAIL_SHAPE[_FITTED_BAND, None])
    return np.exp(logs.mean(axis=0))


def with_tail(density: np.ndarray) -> np.ndarray:
    """(`FREQUENCIES`, cells): the greater of the density and its tail, from the crossover on.

    To replace the density by the tail, as is usual, would delete the daily cycle.
    """
    hybrid = np.zeros((len(FREQUENCIES), density.shape[1]))
    hybrid[: len(density)] = density
    fast = FREQUENCIES >= CROSSOVER
    hybrid[fast] = np.maximum(hybrid[fast], _TAIL_SHAPE[fast, None] * tail_level(density))
    return hybrid


class Moments(NamedTuple):
    variance: np.ndarray
    second: np.ndarray  # Σ f² S Δf

    def yearly_peak(self, mean: np.ndarray, season_days: float) -> np.ndarray:
        """The speed that a Gaussian process with these moments passes once in a season."""
        crossings = season_days * np.sqrt(self.second / self.variance)
        return mean + np.sqrt(2 * self.variance * np.log(crossings))


def _integral(density: np.ndarray, power: int) -> np.ndarray:
    """Σ f^power S Δf. Each cell is summed alone, so that its neighbours in a tile do not matter."""
    return (FREQUENCIES[: len(density), None] ** power * density).sum(axis=0) / SEGMENT_DAYS


def moments(density: np.ndarray, variance: np.ndarray) -> tuple[Moments, Moments]:
    """Those of the record, and those with the tail.

    The `variance` of all the values is given, since segments miss its slow part.
    """
    hybrid = with_tail(density)
    added_variance = _integral(hybrid, 0) - _integral(density, 0)
    recorded = Moments(variance, _integral(density, 2))
    return recorded, Moments(variance + added_variance, _integral(hybrid, 2))
