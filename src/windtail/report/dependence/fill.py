"""The page of the target `fill`, and its figures."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windtail.common.notices import Notice
from windtail.dependence.fill import excerpts, tables
from windtail.dependence.fill.excerpts import Excerpt
from windtail.dependence.fill.network import CONFIDENCE
from windtail.dependence.fill.study import Filling
from windtail.dependence.fill.trial import METHODS
from windtail.report.dependence.page import AnswerPage, PageOrigin, write_page
from windtail.report.style import INK, SERIES, chart, shorten
from windtail.settings.sections import FillSettings

_WIDTH = 9.5  # inches
_POINTS_FOR_BARS = 0.75 * 72 * _WIDTH  # so that the intervals' bars nearly touch
_WIDEST_BAR = 9  # points


def _draw_excerpt(axes: Axes, excerpt: Excerpt, label: str) -> None:
    days = excerpt.days
    estimate = excerpt.estimate
    axes.vlines(
        days,
        estimate.lower,
        estimate.upper,
        color=SERIES[1],
        alpha=0.3,
        linewidth=min(_POINTS_FOR_BARS / len(days), _WIDEST_BAR),
        label=f"{CONFIDENCE:.0%} interval",
    )
    size = float(np.clip(200 / len(days), 1.2, 3.5))
    axes.plot(days, estimate.speed, "o-", color="#b85c00", ms=size, linewidth=1, label=label)
    axes.plot(days, excerpt.observed, "o-", color=INK, ms=size, linewidth=0.8, label="Record")
    axes.set(title=f"At {shorten(excerpt.name, 60)}", ylabel="Wind at the hub (m/s)")
    axes.set_xlabel(f"Days from {excerpt.start}")
    axes.set_ylim(bottom=0)
    axes.margins(x=0.015)


def draw_excerpts(excerpts: Sequence[Excerpt], label: str) -> Figure:
    """`label` is for the estimates."""
    figure = chart(_WIDTH, 0.7 + 2.3 * len(excerpts))
    panels = figure.subplots(len(excerpts), squeeze=False)[:, 0]
    for axes, excerpt in zip(panels, excerpts, strict=True):
        _draw_excerpt(axes, excerpt, label)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


_MOST_STATIONS_SHOWN = 12
_NOTABLY_WIDER = 1.15


def _what_is_filled(filling: Filling) -> str:
    if filling.is_grid:
        return f"A grid is not filled, but filling is tried at {len(filling.places)} of its cells."
    missing = sum(place.gaps.missing for place in filling.places)
    if missing == 0:
        return "No station has a gap in the season, so nothing is filled."
    stations = sum(len(place.rows) > 0 for place in filling.places)
    where = f", at {stations:,} of {len(filling.places):,} stations" if stations else ""
    return f"Of {missing:,} missing values, windtail filled {filling.filled:,}{where}."


def _how_good(filling: Filling) -> str:
    return (
        f"On values that were hidden for a trial, the typical error is "
        f"{filling.trial.score(filling.method).rmse:.1f} m/s, against "
        f"{filling.trial.score('climatology').rmse:.1f} m/s for the usual wind at that time."
    )


def _harder_than_the_trial(filling: Filling) -> str:
    """The trial hides few stations at a time, while real gaps may strike all at once."""
    if not filling.filled:
        return ""
    real = filling.estimate
    tried = filling.trial.estimate(filling.method)
    real_width = np.mean(real.upper - real.lower)
    tried_width = np.mean(tried.upper - tried.lower)
    if real_width < _NOTABLY_WIDER * tried_width:
        return ""
    return (
        f" The real gaps are harder, so expect more: their {CONFIDENCE:.0%} intervals are "
        f"{real_width:.1f} m/s wide on average, and the trial's {tried_width:.1f}."
    )


def _caution(filling: Filling) -> str:
    bias = filling.trial.score(filling.method).bias_top
    measured = (
        f", in the trial by {-bias:.1f} m/s for the strongest 1% of winds" if bias < 0 else ""
    )
    return (
        f"Never use filled values for extremes or design winds: they are too low in storms"
        f"{measured}. No other result of windtail uses them."
    )


def _left_empty(filling: Filling) -> dict[str, int]:
    """Counts, by their reason."""
    usable = [place.gaps for place in filling.places if place.column is not None]
    reasons = {
        "At stations that are left out": sum(
            place.gaps.missing for place in filling.places if place.column is None
        ),
        "Before a station's first value or after its last": sum(g.outside_span for g in usable),
        "In gaps longer than `fill.max_gap_days`": sum(gaps.in_long_gaps for gaps in usable),
    }
    empty = sum(place.gaps.missing for place in filling.places) - filling.filled
    reasons["With no value at any neighbour within `fill.steps`"] = empty - sum(reasons.values())
    return {reason: count for reason, count in reasons.items() if count}


def write_fill(
    filling: Filling,
    settings: FillSettings,
    record_notices: Sequence[Notice],
    origin: PageOrigin,
    folder: Path,
) -> None:
    answer = [
        f"{_what_is_filled(filling)} {_how_good(filling)}{_harder_than_the_trial(filling)}",
        _caution(filling),
    ]
    figures = {"trial": partial(draw_excerpts, excerpts.hidden_excerpts(filling), "Predicted")}
    if filling.filled:
        figures["gaps"] = partial(draw_excerpts, excerpts.filled_excerpts(filling), "Filled")
    stations = tables.station_table(filling).query("missing > 0")
    write_page(
        AnswerPage("fill", answer, [*filling.notices, *record_notices], figures),
        origin,
        folder,
        filling=filling,
        settings=settings,
        confidence=CONFIDENCE,
        scores={method: filling.trial.score(method) for method in METHODS},
        stations=stations.nlargest(_MOST_STATIONS_SHOWN, "missing").to_dict("records"),
        stations_with_gaps=len(stations),
        left_empty=_left_empty(filling),
    )
