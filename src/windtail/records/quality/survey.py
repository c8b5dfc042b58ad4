"""The checks of the season's wind that need its values, a tile of cells at a time.

Tables were checked as they were read, so theirs is only the question of heights. Stations in NetCDF
get every check. On a large grid, a glance at each cell says which ones need them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from windtail.common import geography
from windtail.common.durations import DAY
from windtail.errors import WindtailError
from windtail.records import dropping, steps
from windtail.records.catalogue import Catalogue
from windtail.records.flags import FILL, GAP
from windtail.records.hub import HubHeight
from windtail.records.quality import codes, limits, resampling, stuck
from windtail.records.quality.account import BLANK
from windtail.records.quality.examination import Examination
from windtail.records.quality.remarks import Remark, Trouble
from windtail.records.quality.tally import Tally
from windtail.records.quality.tile import Tile
from windtail.records.quality.trace import Trace, span_text, true_runs
from windtail.records.season import SeasonRecord
from windtail.records.shear import NEUTRAL_SHEAR

_MOST_STATIONS = 5000  # a longer list is a model's cells
_SMALL_GRID = 16
_SHORTEST_FILL = 7 * DAY


def _is_from_tables(catalogue: Catalogue) -> bool:
    return not catalogue.sources[0].path


def is_stations(catalogue: Catalogue) -> bool:
    is_short_list = not catalogue.cells["on_grid"][0] and catalogue.size <= _MOST_STATIONS
    return is_short_list or _is_from_tables(catalogue)


def place_name(catalogue: Catalogue, cell: int) -> str:
    cells = catalogue.cells
    if "station" in cells:
        return f"Station {str(cells['station'][cell])!r}"
    return f"The cell at {geography.place_text(cells['lon'][cell], cells['lat'][cell])}"


@dataclass
class Findings:
    """Of some cells. `gaps` and `fills` hold the rows of `flags.GAP` and `flags.FILL`."""

    tally: Tally
    gaps: list[np.ndarray] = field(default_factory=lambda: [np.empty(0, GAP)])
    fills: list[np.ndarray] = field(default_factory=lambda: [np.empty(0, FILL)])
    remarks: list[Remark] = field(default_factory=list)

    def add(self, other: "Findings") -> None:
        self.tally.merge(other.tally)
        self.gaps += other.gaps
        self.fills += other.fills
        self.remarks += other.remarks


class Survey:
    """`shear` is the setting `hub.shear`."""

    def __init__(
        self, catalogue: Catalogue, record: SeasonRecord, hub: HubHeight, shear: float | str | None
    ) -> None:
        self._catalogue = catalogue
        self._record = record
        self._hub = hub
        self._is_checked = _is_from_tables(catalogue)
        self._is_thorough = is_stations(catalogue) or catalogue.size <= _SMALL_GRID
        fixed = NEUTRAL_SHEAR if shear is None or isinstance(shear, str) else shear
        fitted = hub.fitted_shear.get("shear", np.full(catalogue.size, np.nan))
        self._exponent = np.where(np.isnan(fitted), fixed, fitted)

    @cached_property
    def _empty_means_masked(self) -> bool:
        """Whether a cell with no value is one that a grid masks, and so has none at any height."""
        height = self._catalogue.heights[self._hub.level]
        sources = (source for source in self._catalogue.sources if source.field.height == height)
        seconds = self._record.seconds
        return not self._is_thorough and any(np.isin(one.seconds, seconds).any() for one in sources)

    def no_findings(self) -> Findings:
        if is_stations(self._catalogue):
            return Findings(Tally(self._catalogue.size, by_cell=True))
        return Findings(Tally(len(self._record.seconds), by_cell=False))

    def _subject(self, cell: int, level: int) -> str:
        return f"{place_name(self._catalogue, cell)} at {self._catalogue.heights[level]:g} m"

    def _placed(self, remark: Remark, cell: int) -> Remark:
        cells = self._catalogue.cells
        if "station" in cells:
            return remark.at(str(cells["station"][cell]), cell)
        return remark.at(geography.place_text(cells["lon"][cell], cells["lat"][cell]), cell)

    def _columns_to_examine(self, tile: Tile) -> np.ndarray:
        # A cell that never varies gets no estimate, so only a code matters there.
        can_be_judged = (tile.highest > tile.lowest) | (tile.highest > codes.LOWEST_STRIKING)
        if self._is_thorough:
            return np.flatnonzero(can_be_judged)
        is_suspect = (tile.highest > codes.LOWEST_STRIKING) | (tile.lowest < codes.SLOWEST_POSSIBLE)
        is_suspect[stuck.cells_to_examine(tile.speed, self._record.timeline.step)] = True
        return np.flatnonzero(is_suspect & can_be_judged)

    def _examine(self, speed: np.ndarray, cell: int, level: int) -> Examination:
        timeline = self._record.timeline
        trace = Trace(self._subject(cell, level), self._record.seconds, speed, timeline.calendar)
        examination = Examination(trace.only(~np.isnan(speed)), self._catalogue.genuine)
        examination.remove_codes()
        if self._is_thorough:
            trace = examination.trace
            if "gaps" not in examination.genuine:
                limits.refuse_gaps_below_limit(trace)
            for span in resampling.coarser_spans(trace, timeline.step):
                detail = f"every {steps.describe(span.step)} from {trace.only(span.values).span}"
                examination.remark(Trouble.SPARSE, detail)
        examination.remove_stuck(timeline.step)
        if self._is_thorough:
            examination.check_scale()
        return examination

    def _refuse_codes_in_shear(self, examination: Examination) -> None:
        """The shear is fitted before the screen, so it has seen the code as wind."""
        for remark in examination.remarks:
            if remark.trouble == Trouble.CODE and self._hub.fitted_shear:
                raise WindtailError(
                    f"{remark.subject} has {remark.detail}: a code for a missing value, which "
                    "would spoil `hub.shear: fit`. List it, as the files write it, in "
                    "`input.missing`; or give `hub.shear` a number."
                )

    def _count_gaps(self, tile: Tile, tally: Tally) -> None:
        is_blank = np.isnan(tile.speed)
        if self._catalogue.dropped:
            cells = tile.cells.start + np.arange(is_blank.shape[1])
            is_listed = dropping.mask(self._catalogue.dropped, self._record.seconds, cells)
            tally.add_block(dropping.LISTED, is_listed, tile.cells)
            is_blank &= ~is_listed
        tally.add_block(BLANK, is_blank, tile.cells)

    def _clean(self, level: int, cells: slice, findings: Findings, counts: bool) -> Tile:
        """A level with NaN for its false values. With `counts`, the tally takes them."""
        tile = Tile.of(self._record.read(level, cells), cells)
        if counts and tile.has_gap.any():
            self._count_gaps(tile, findings.tally)
        if self._is_checked:
            return tile
        gaps_before = len(findings.gaps)
        for column in self._columns_to_examine(tile):
            cell = cells.start + column
            examination = self._examine(tile.speed[:, column], cell, level)
            self._refuse_codes_in_shear(examination)
            findings.remarks += [self._placed(remark, cell) for remark in examination.remarks]
            for trouble, times in examination.removed.items():
                is_false = np.isin(self._record.seconds, times)
                tile.speed[is_false, column] = np.nan
                spans = [(level, cell, run.start, run.stop) for run in true_runs(is_false)]
                findings.gaps.append(np.array(spans, GAP))
                if counts:
                    findings.tally.add(str(trouble), np.flatnonzero(is_false), cell)
        return tile if len(findings.gaps) == gaps_before else Tile.of(tile.speed, cells)

    def _other_levels(self) -> Iterator[int]:
        """The nearest in height come first."""
        heights = self._catalogue.heights
        distance = np.abs(np.log(heights / heights[self._hub.level]))
        return (level for level in np.argsort(distance).tolist() if level != self._hub.level)

    def _long_gaps(self, tile: Tile) -> list[tuple[int, slice]]:
        """The column and the steps of each gap that is worth filling."""
        shortest = _SHORTEST_FILL // self._record.timeline.step
        is_masked = np.isnan(tile.highest) & self._empty_means_masked
        gaps = []
        for column in np.flatnonzero(tile.has_gap & ~is_masked).tolist():
            runs = true_runs(np.isnan(tile.speed[:, column]), shortest)
            gaps += [(column, run) for run in runs]
        return gaps

    def _fill(self, tile: Tile, source: Tile, level: int, findings: Findings) -> None:
        """Fill the tile's long gaps from `source`, which is the same cells at another level."""
        record = self._record
        heights = self._catalogue.heights
        for column, run in self._long_gaps(tile):
            filled = run.start + np.flatnonzero(~np.isnan(source.speed[run, column]))
            if len(filled) == 0:
                continue
            cell = tile.cells.start + column
            exponent = self._exponent[cell]
            factor = np.float32((heights[self._hub.level] / heights[level]) ** exponent)
            tile.speed[filled, column] = factor * source.speed[filled, column]
            fill = (self._hub.level, cell, run.start, run.stop, level, factor)
            findings.fills.append(np.array([fill], FILL))
            findings.tally.add_borrowed(level, filled, cell)
            first, last = record.seconds[filled[[0, -1]]]
            detail = (
                f"from {heights[level]:g} m with the exponent {exponent:.3g}, "
                f"{span_text(first, last, record.timeline.calendar)}"
            )
            subject = self._subject(cell, self._hub.level)
            findings.remarks.append(self._placed(Remark(Trouble.HEIGHT, subject, detail), cell))

    def of(self, cells: slice) -> tuple[Tile, Findings]:
        """The cells' wind as the study will see it, but for false spikes."""
        findings = self.no_findings()
        tile = self._clean(self._hub.level, cells, findings, counts=True)
        second = self._hub.second_level
        for level in self._other_levels():
            has_long_gaps = bool(self._long_gaps(tile))
            gives_shear = second is not None and second.other_level == level
            if not has_long_gaps and not (gives_shear and self._is_thorough):
                continue
            source = self._clean(level, cells, findings, counts=False)
            if has_long_gaps:
                self._fill(tile, source, level, findings)
                tile = Tile.of(tile.speed, cells)
        return tile, findings
