"""What was detected in a record and what was assumed, in words."""

from collections.abc import Sequence

import numpy as np

from windtail.common.wording import counted, range_text
from windtail.records import steps
from windtail.records.record import Record, shortened
from windtail.records.timeline import Timeline

_LONGEST_TEXT = 4000


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"


def _places(record: Record) -> str:
    cells = record.cells
    count = len(cells["lon"])
    if "station" in cells:
        return counted(count, "station")
    if not record.on_grid:
        return f"{counted(count, 'place')} in a list"
    if count == 1:
        return "1 cell"
    rows = np.ptp(cells["row"]) + 1
    columns = np.ptp(cells["column"]) + 1
    return f"{count:,} cells of a {rows} × {columns} grid"


def _gaps(timeline: Timeline) -> str:
    intervals = np.diff(timeline.seconds)
    gaps = intervals[intervals > timeline.step] - timeline.step
    if len(gaps) == 0:
        return "none"
    longest = steps.describe(gaps.max())
    return f"1, of {longest}" if len(gaps) == 1 else f"{len(gaps):,}, the longest {longest}"


def facts_of(record: Record, files: Sequence[str]) -> dict[str, str]:
    """Texts by their labels."""
    cells = record.cells
    timeline = record.timeline
    extent = [
        f"{axis} {range_text(cells[axis].min(), cells[axis].max())}" for axis in ("lon", "lat")
    ]
    terrain = [name for name in ("elevation", "land") if name in cells]
    facts = {
        "Files": files[0] if len(files) == 1 else f"{len(files)}, from {files[0]} to {files[-1]}",
        "Variables": ", ".join(sorted(record.notes.variables)),
        "Heights": ", ".join(f"{height:g} m" for height in record.heights),
        "Units": ", ".join(sorted(record.notes.units)),
        "Places": _places(record),
        "Extent": ", ".join(extent),
        "Terrain": " and ".join(terrain) or "none found",
        "Time span": f"{timeline.span} ({timeline.calendar} calendar)",
        "Step": steps.describe(timeline.step),
        "Gaps": _gaps(timeline),
    }
    facts |= record.account.summary("kept")
    if record.notes.assumed:
        facts["Assumed"] = " ".join(shortened(record.notes.assumed))
    return {label: _clipped(text) for label, text in facts.items()}
