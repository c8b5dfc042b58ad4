"""A study reads one height, so a height that has only a part of the record would lose the rest."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windtail.common.notices import Kind, Severity
from windtail.common.wording import counted
from windtail.errors import WindtailError
from windtail.records.grids.contents import Contents
from windtail.records.grids.probing import Probe
from windtail.records.grids.sources import HEIGHTS_DISAGREE, distinct, times_of
from windtail.records.record import Notes, Source
from windtail.records.timeline import Timeline

_LEAST_SHARE = 0.9

_PARTIAL_HEIGHT = Kind(
    "partial_height", Severity.WARNING, "One of the heights covers only part of the record."
)
_HEIGHT_WITH_GAPS = Kind(
    "height_with_gaps",
    Severity.WARNING,
    "At some places, one height lacks many times that other heights have.",
)
_STEPS_NOT_USED = Kind(
    "steps_not_used",
    Severity.WARNING,
    "Some steps have wind only at another height, or only one component.",
)


class Cover(NamedTuple):
    """How much a height has of what any height has."""

    share: float
    short_places: int  # those of the probe at which it has too little
    text: str


def _days(seconds: np.ndarray, timeline: Timeline) -> str:
    first, last = (timeline.date(second).strftime("%Y-%m-%d") for second in seconds[[0, -1]])
    return f"{first} to {last}"


def _covers(sources: list[Source], timeline: Timeline, probe: Probe) -> dict[float, Cover]:
    levels: dict[float, list[Source]] = {}
    for source in sources:
        if source.field.role != "v":  # its partner will do
            levels.setdefault(source.field.height, []).append(source)
    present = {height: np.isfinite(probe.values(level)) for height, level in levels.items()}
    at_any_height = np.any(list(present.values()), axis=0).sum(axis=0)
    covers = {}
    for height, level in levels.items():
        stamped = times_of(level)
        counts = present[height].sum(axis=0)
        share = len(stamped) / len(timeline.seconds)
        if at_any_height.any():
            share = min(share, counts.sum() / at_any_height.sum())
        filled = probe.seconds[present[height].any(axis=1)]
        days = _days(filled if probe.is_whole and len(filled) else stamped, timeline)
        covers[height] = Cover(
            share=share,
            short_places=int((counts < _LEAST_SHARE * at_any_height).sum()),
            text=f"{height:g} m has {share:.0%} of it, within {days}",
        )
    return covers


def marked(sources: list[Source], timeline: Timeline, probe: Probe, notes: Notes) -> list[Source]:
    """The sources, with those of such a height marked. If every height is such, a refusal."""
    if len({source.field.height for source in sources}) < 2:
        return sources
    covers = _covers(sources, timeline, probe)
    partial = {height: cover for height, cover in covers.items() if cover.share < _LEAST_SHARE}
    listed = "; ".join(cover.text for cover in partial.values())
    if len(partial) == len(covers):
        mislabelled = "".join(f" {doubt.text}" for doubt in HEIGHTS_DISAGREE.among(notes.raised))
        raise WindtailError(
            f"No height covers the record: {listed}. Bring the wind to one height first, or study "
            f"the part at one height by setting `input.height`.{mislabelled}"
        )
    if partial:
        notes.warn(
            _PARTIAL_HEIGHT(
                f"Not every height covers the record: {listed}. The hub's wind comes from a height "
                "that does, unless `input.height` chooses."
            )
        )
    for height, cover in covers.items():
        if cover.short_places and height not in partial:
            notes.warn(
                _HEIGHT_WITH_GAPS(
                    f"At {counted(cover.short_places, 'place')}, {height:g} m lacks over a tenth "
                    "of the times that other heights have. They fill only its gaps of a week or "
                    "more."
                )
            )
    return [
        replace(source, field=replace(source.field, covers_record=False))
        if source.field.height in partial
        else source
        for source in sources
    ]


def tell_lost(files: list[Contents], timeline: Timeline, notes: Notes) -> None:
    """Name the times at which there is wind, but none that is read."""
    lost = np.setdiff1d(distinct(file.seconds for file in files), timeline.seconds, True)
    if len(lost) == 0:
        return
    path = next(file.path for file in files if lost[0] in file.seconds)
    what = f"{counted(len(lost), 'step')} from {_days(lost, timeline)}"
    notes.leave_out(what, "only wind that is left out is there")
    fate = f"is not used, in {path}: it has"
    if len(lost) > 1:
        fate = f"are not used, the first in {path}: they have"
    notes.warn(
        _STEPS_NOT_USED(f"{what} {fate} wind only at another height, or only one component.")
    )
