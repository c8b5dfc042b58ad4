"""The spectrum of a season's wind, and the peaks that its missing fast part would add.

After Larsén, Ott, Badger, Hahmann and Mann (2012). Frequencies are in cycles a day.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from windtail.common.arrays import blocks
from windtail.common.durations import DAY
from windtail.common.jit import kernel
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


def _fill_gaps(segment: np.ndarray) -> np.ndarray:
    """Fill short gaps of (steps, cells) linearly, and zero the cells with more. Says which stay."""
    missing = np.isnan(segment)
    missing_share = missing.mean(axis=0)
    usable = missing_share <= _MOST_MISSING
    segment[:, ~usable] = 0
    steps = np.arange(len(segment))
    for cell in np.flatnonzero(usable & (missing_share > 0)):
        gap = missing[:, cell]
        segment[gap, cell] = np.interp(steps[gap], steps[~gap], segment[~gap, cell])
    return usable


@kernel
def _sums(values: np.ndarray) -> np.ndarray:
    """Over the steps of (segments, steps, cells), at which numpy is slow for few cells."""
    segments, steps, cells = values.shape
    sums = np.zeros((segments, cells), values.dtype)
    for segment in range(segments):
        for step in range(steps):
            for cell in range(cells):
                sums[segment, cell] += values[segment, step, cell]
    return sums


@kernel
def _taper(values: np.ndarray, mean: np.ndarray, window: np.ndarray) -> None:
    """Take each mean off (segments, steps, cells), and apply the window, in place."""
    segments, steps, cells = values.shape
    for segment in range(segments):
        for step in range(steps):
            for cell in range(cells):
                excess = values[segment, step, cell] - mean[segment, cell]
                values[segment, step, cell] = excess * window[step]


@kernel
def _add_power(power: np.ndarray, transform: np.ndarray) -> None:
    """To (frequencies, cells), from (segments, frequencies, cells) that begin with zero."""
    frequencies, cells = power.shape
    for segment in range(len(transform)):
        for frequency in range(frequencies):
            for cell in range(cells):
                amplitude = transform[segment, frequency + 1, cell]
                power[frequency, cell] += amplitude.real**2 + amplitude.imag**2


def _add_segments(
    power: np.ndarray, speed: np.ndarray, segments: np.ndarray, window: np.ndarray
) -> np.ndarray:
    """Add the power of (steps, cells) in these segments, and give each cell's usable number."""
    values = speed.take(segments, axis=0)
    values[segments == _ABSENT] = np.nan
    sums = _sums(values)
    usable = np.ones(sums.shape, bool)
    with_gaps = np.flatnonzero(np.isnan(sums).any(axis=1))
    for segment in with_gaps:
        usable[segment] = _fill_gaps(values[segment])
    if len(with_gaps):
        sums = _sums(values)
    _taper(values, sums / len(window), window)
    _add_power(power, fft.rfft(values, axis=1, overwrite_x=True))
    return usable.sum(axis=0)


class Spectra(NamedTuple):
    density: np.ndarray  # (frequencies up to Nyquist, cells), one-sided, in (m/s)² days
    segments: np.ndarray  # how many each cell's density rests on


def spectra(speed: np.ndarray, segments: np.ndarray) -> Spectra:
    """Welch's estimate for (steps, cells) speeds, with a periodic Hann window."""
    length = segments.shape[1]
    window = np.hanning(length + 1)[:-1].astype(np.float32)
    resolved = min(length // 2, len(FREQUENCIES))
    cells = speed.shape[1]
    power = np.zeros((resolved, cells))
    count = np.zeros(cells, int)
    for batch in blocks(len(segments), max(_VALUES_AT_ONCE // (length * cells), 1)):
        count += _add_segments(power, speed, segments[batch], window)
    samples_a_day = length / SEGMENT_DAYS
    density = 2 * power / (samples_a_day * np.sum(window**2) * np.maximum(count, 1))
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
