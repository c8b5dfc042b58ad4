"""The spectrum with its tail, and each mast's storms against the record's."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from windtail.report.style import ACCENT, INK, MUTED, SERIES, chart, shorten
from windtail.ten_minute.spectrum import CROSSOVER, FREQUENCIES, with_tail
from windtail.ten_minute.stored import MastCheck, SpectralFactors

_ADDED = SERIES[1]
_PERIODS = {"8 days": 1 / 8, "2 days": 1 / 2, "1 day": 1, "6 h": 4, "2 h": 12, "20 min": 72}
_MASTS_IN_ROW = 3


def draw_spectrum(spectral: SpectralFactors, label: str) -> Figure:
    """`label` names the typical cell."""
    density = spectral.typical_density
    hybrid = with_tail(density[:, None])[:, 0]
    recorded = np.pad(density, (0, len(hybrid) - len(density)))
    fast = FREQUENCIES >= CROSSOVER
    floor = hybrid[fast].min() / 10

    figure = chart(6, 3.5)
    axes = figure.subplots()
    axes.loglog(FREQUENCIES[: len(density)], density, color=ACCENT, label="The record", zorder=3)
    axes.loglog(FREQUENCIES[fast], hybrid[fast], color=_ADDED, label="With the −5/3 tail")
    axes.fill_between(
        FREQUENCIES[fast],
        np.maximum(recorded[fast], floor),
        hybrid[fast],
        color=_ADDED,
        alpha=0.18,
        linewidth=0,
        label="What the record lacks",
    )
    axes.set_xticks(list(_PERIODS.values()), list(_PERIODS))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.set(xlim=(FREQUENCIES[0], FREQUENCIES[-1]), ylim=(floor, None))
    axes.set_xlabel("Length of a swing of the wind")
    axes.set_ylabel("Spectral density ((m/s)² days)")
    factor = spectral.factor[spectral.typical_cell]
    axes.set_title(f"Spectrum at {shorten(label, 30)}: a factor of {factor:.2f}")
    axes.legend()
    return figure


def masts_with_storms(masts: Sequence[MastCheck]) -> list[MastCheck]:
    return [mast for mast in masts if mast.mast_peaks and mast.record_peaks]


def draw_masts(masts: Sequence[MastCheck]) -> Figure:
    columns = min(len(masts), _MASTS_IN_ROW)
    rows = math.ceil(len(masts) / columns)
    figure = chart(max(3.7 * columns, 5.5), 0.7 + 2.9 * rows)
    for number, mast in enumerate(masts, start=1):
        _draw_storms(figure.add_subplot(rows, columns, number), mast)
    handles = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    figure.legend(handles=list(handles.values()), loc="outside upper left", ncols=3)
    return figure


def _draw_storms(axes: Axes, mast: MastCheck) -> None:
    record = np.array(mast.record_peaks)
    ranks = np.arange(1, len(record) + 1)
    mast_ranks = np.arange(1, len(mast.mast_peaks) + 1)
    axes.plot(mast_ranks, mast.mast_peaks, "o", color=INK, markersize=4, label="Mast", zorder=3)
    axes.plot(ranks, record, ".--", color=MUTED, linewidth=0.9, label="Record")
    is_used = mast.status == "ok"
    if is_used and np.isfinite(mast.ten_minute_factor):
        calibrated = mast.ten_minute_factor * record
        axes.plot(ranks, calibrated, color=ACCENT, label="Record, calibrated")
    axes.set_title(f"{shorten(mast.mast, 24)}, {mast.height:g} m{'' if is_used else ' (not used)'}")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("Storms, from the strongest down")
    axes.set_ylabel("Peak wind (m/s)")
