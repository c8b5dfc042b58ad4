"""The stage that checks the months: from a sample of the raw wind to a finding."""

from collections.abc import Sequence

import numpy as np

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.common.notices import announce
from windtail.records.flags import Flags
from windtail.records.hub import HubHeight
from windtail.records.months import sampling
from windtail.records.months.comparison import Comparison, WeeklyMaxima, strength_of
from windtail.records.months.coverage import Coverage, coverage_of, label
from windtail.records.months.finding import Finding
from windtail.records.quality import codes
from windtail.records.reader import Reader
from windtail.records.record import Source

_LARGEST_READ = 2**24  # values


def _layout(reader: Reader, source: Source) -> tuple[np.ndarray, np.ndarray, sampling.Chunking]:
    """The cells' rows and columns in a source's file, and how that file is chunked."""
    file = reader.open(source.path)
    row = file.places.order[0][reader.catalogue.cells["row"]]
    column = file.places.order[1][reader.catalogue.cells["column"]]
    variable = file.data[source.field.name]
    sizes = variable.encoding.get("preferred_chunks")
    if file.is_grib:
        sizes = {dim: variable.sizes[dim] for dim in file.dims[1:]}  # a message is a whole map
    if not sizes:  # nothing is inflated, so the cost is that of the region's own window
        row = row - row.min()
        column = column - column.min()
        return row, column, sampling.Chunking(1, int(row.max()) + 1, int(column.max()) + 1)
    steps, rows, *columns = (sizes.get(dim, 1) for dim in file.dims)
    return row, column, sampling.Chunking(steps, rows, columns[0] if columns else 1)


def _sample(
    reader: Reader, height: float, in_season: np.ndarray, budget: int
) -> tuple[sampling.Sample, int]:
    """The sample, and the most steps of it that memory allows in one read."""
    catalogue = reader.catalogue
    sources = [source for source in catalogue.sources if source.field.height == height]
    longest = max(sources, key=lambda source: len(source.seconds))
    row, column, chunking = _layout(reader, longest)
    first_times = np.unique([source.span[0] for source in sources])
    file_starts = np.searchsorted(catalogue.timeline.seconds, first_times)
    sample = sampling.choose(row, column, in_season, file_starts, chunking, budget)
    return sample, max(_LARGEST_READ // (chunking.rows * chunking.columns), 1)


def _screened_speed(
    reader: Reader, level: int, flags: Flags, steps: np.ndarray, cells: np.ndarray
) -> np.ndarray:
    """(steps, cells) as the study would see them. `flags` counts steps on the whole timeline.

    A false value in the season would hide a stormy winter, and one outside it would feign one.
    """
    catalogue = reader.catalogue

    def read(level: int) -> np.ndarray:
        speed = reader.speed(catalogue.heights[level], catalogue.timeline.seconds[steps], cells)
        if not catalogue.table:  # whose codes are gone already
            codes.blank_suspects(speed)
        speed[speed > codes.FASTEST_POSSIBLE] = np.nan
        return speed

    speed = read(level)
    flags.mend(speed, level, steps, cells, read)
    return speed


def _place_name(cells: Columns, cell: int) -> str:
    if "station" in cells:
        return f"station {cells['station'][cell]}"
    return geography.place_text(cells["lon"][cell], cells["lat"][cell])


def _measure(
    reader: Reader,
    coverage: Coverage,
    listed: Sequence[int],
    hub: HubHeight,
    flags: Flags,
    budget: int,
) -> tuple[Comparison, list[str]]:
    """The comparison, and the names of its cells."""
    catalogue = reader.catalogue
    height = catalogue.heights[hub.level]
    seconds = catalogue.timeline.seconds
    season_steps = catalogue.timeline.seasons(listed).steps
    in_season = np.zeros(len(seconds), bool)
    in_season[season_steps] = True
    flags = flags.on_timeline(season_steps, len(seconds))

    sample, longest_read = _sample(reader, height, in_season, budget)
    sampled_cells = np.sort(np.concatenate(sample.patches))
    season = WeeklyMaxima(coverage.studied(listed), seconds[in_season], len(sampled_cells))
    left_out = WeeklyMaxima(coverage.left_out(listed), seconds[~in_season], len(sampled_cells))
    for block in sample.blocks:
        for steps in np.split(block, range(longest_read, len(block), longest_read)):
            for cells in sample.patches:
                speed = _screened_speed(reader, hub.level, flags, steps, cells)
                speed *= hub.factor[cells]
                columns = np.searchsorted(sampled_cells, cells)
                for maxima, wanted in ((season, in_season[steps]), (left_out, ~in_season[steps])):
                    if wanted.any():
                        maxima.add(seconds[steps[wanted]], columns, speed[wanted])

    time_share = sum(map(len, sample.blocks)) / len(seconds)
    comparison = Comparison(strength_of(season), strength_of(left_out), time_share)
    return comparison, [_place_name(catalogue.cells, cell) for cell in sampled_cells]


def check_months(
    reader: Reader,
    hub: HubHeight,
    flags: Flags,
    listed: Sequence[int],
    budget: int = sampling.BUDGET,
) -> Finding:
    """The months that the levels stand for, and what was found in the others.

    `listed` is `season.months`. If that leaves out nothing of the record, no wind is read.
    """
    coverage = coverage_of(reader.catalogue.timeline)
    months = label(coverage.studied(listed))
    facts = {"Months studied": months}
    notices = coverage.notices(listed)
    left_out = coverage.left_out(listed)
    if left_out:
        comparison, places = _measure(reader, coverage, listed, hub, flags, budget)
        facts["Months left out"] = f"{label(left_out)}. {comparison.describe(places)}"
        notices = comparison.notices(places) + notices
    announce(notices)
    return Finding(months, facts, notices)
