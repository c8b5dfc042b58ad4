"""A record from the headers of gridded files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import xarray as xr

from windtail.common.arrays import Columns
from windtail.errors import WindtailError
from windtail.records import chosen_stations, limits, region, steps
from windtail.records.grids import (
    cell_methods,
    coordinates,
    displacement,
    drift,
    probing,
    sources,
    spans,
    terrain,
    variables,
)
from windtail.records.grids.contents import Contents
from windtail.records.grids.file import GriddedFile, lent_places
from windtail.records.grids.places import Places
from windtail.records.record import Notes, Record, Source
from windtail.records.timeline import Timeline
from windtail.settings.sections import InputSettings, RegionSettings

_FEWEST_STAMPS = 4  # from which a file's own step can be told
_MOST_NAMES_LISTED = 30


@dataclass
class Survey:
    """What a pass over the headers has found."""

    first: GriddedFile | None = None  # with wind
    files: list[Contents] = field(default_factory=list)
    windless: list[GriddedFile] = field(default_factory=list)
    refusals: list[WindtailError] = field(default_factory=list)
    most_steps: int = 0  # no fewer than the distinct ones

    def add(self, file: GriddedFile, contents: Contents) -> None:
        self.first = self.first or file
        self.files.append(contents)
        _check_same_grid(file, self.first)
        _check_same_calendar(contents, self.files[0])
        self.most_steps += len(contents.seconds)
        if self.most_steps > limits.MOST_STEPS:
            self.most_steps = len(self.seconds())
            limits.check_steps(f"The record up to {file.path}", self.most_steps)

    def seconds(self) -> np.ndarray:
        return sources.distinct(file.seconds for file in self.files)


def _check_same_grid(file: GriddedFile, first: GriddedFile) -> None:
    if not file.places.same_as(first.places):
        raise WindtailError(
            f"{file.path} and {first.path} are on different grids, or the grid moves. Name the "
            "files of one fixed grid (one WRF domain), or join the pieces first."
        )


def _check_same_calendar(file: Contents, first: Contents) -> None:
    if file.calendar != first.calendar:
        raise WindtailError(
            f"{first.path} has the {first.calendar} calendar and {file.path} has the "
            f"{file.calendar} calendar. One record has one calendar: study them apart."
        )


def _survey(
    paths: Sequence[str],
    opener: Callable[[str], GriddedFile],
    settings: InputSettings,
    area: RegionSettings,
    notes: Notes,
) -> Survey:
    survey = Survey()
    takes_every_place = not (area.bounds or area.polygon or area.land_only)
    for path in paths:
        file = opener(path)
        if takes_every_place and survey.first is None:
            limits.check_cells(coordinates.count(file.data, file.time))
        if settings.variables:
            winds = variables.named(file, settings.variables, notes)
        else:
            winds, refusals = variables.recognised(file, notes)
            survey.refusals += refusals
        if not winds:
            survey.windless.append(file)
            continue
        coordinates.check_fixed(path, file.data, file.time_dim)
        survey.add(file, Contents.of(file, winds, notes))
        if file is not survey.first:
            file.close()
    return survey


def _no_wind_error(survey: Survey, settings: InputSettings, notes: Notes) -> WindtailError:
    if survey.refusals:
        return survey.refusals[0]
    file = survey.windless[0]
    names = ", ".join(map(str, list(file.data.data_vars)[:_MOST_NAMES_LISTED]))
    wanted = f"variable {list(settings.variables)}" if settings.variables else "known wind"
    passed_over = "".join(f" {what} is left out: {why}." for what, why in notes.left_out.items())
    return WindtailError(
        f"{file.path} has no {wanted} among {names}. Set `input.variables`."
        + ("" if settings.variables else passed_over)
    )


def _tell_windless(windless: list[GriddedFile], notes: Notes) -> None:
    if not windless:
        return
    first = windless[0].path
    notes.warn(f"{len(windless)} files hold none of the wind, the first being {first}.")
    what = first if len(windless) == 1 else f"{first} and {len(windless) - 1} more files"
    notes.leave_out(what, "none of the wind is there")


def _cells(
    places: Places, holders: list[GriddedFile], area: RegionSettings, notes: Notes
) -> Columns:
    """Those of the region, with what the `holders` know of their terrain."""
    inside = region.covers(area, places.lon, places.lat)
    if not inside.any():
        raise region.empty_error(replace(area, land_only=False), places.lon, places.lat)
    if area.land_only:
        inside = terrain.maybe_land(places, holders, inside, notes)
    limits.check_cells(int(inside.sum()))
    cells = places.cells(inside)
    for file in holders:
        terrain.add(cells, file, places, notes)
    return region.select(cells, replace(area, bounds=None, polygon=None))


def _without_drift(files: list[Contents], seconds: np.ndarray, notes: Notes) -> list[Contents]:
    beat = drift.beat_of(seconds)
    if beat is None:
        return files
    largest = np.abs(beat.nearest(seconds) - seconds).max()
    notes.assume(
        f"The stamps stray from a step of {steps.describe(beat.step)} by up to "
        f"{steps.describe(largest)}, and are rounded to it."
    )
    return [replace(file, seconds=beat.nearest(file.seconds)) for file in files]


def _step(files: list[Contents], chosen: list[Source], whole: bool) -> int:
    """0 if too few of the files are at hand to tell."""
    paths = {source.path for source in chosen}
    series = {
        file.path: sources.distinct([file.seconds])
        for file in files
        if file.path in paths and len(file.seconds) >= _FEWEST_STAMPS
    }
    step = steps.common_step(series) if series else 0  # first, since it can name the files
    if not whole:
        return step
    return steps.common_step(
        series | {f"The record from {files[0].path}": sources.times_of(chosen)}
    )


def _typical_interval(chosen: list[Source]) -> int:
    intervals = np.diff(sources.times_of(chosen))
    return int(np.median(intervals)) if len(intervals) else 0


def _with_span(source: Source, step: int) -> Source:
    """A mean or a maximum that has no bounds is taken to last for the step."""
    averaging = source.field.averaging
    if averaging.statistic == "point" and step >= steps.DAY:
        averaging = replace(averaging, statistic=None)  # daily means often keep their hours' label
    if averaging.statistic in ("mean", "maximum") and averaging.seconds is None:
        averaging = replace(averaging, seconds=step)
    return replace(source, field=replace(source.field, averaging=averaging))


def scan(
    files: Sequence[str],
    settings: InputSettings,
    area: RegionSettings,
    whole: bool,
    held: Mapping[str, xr.Dataset] | None = None,
) -> Record:
    """Unless `whole`, `files` are only some of the record. `held` has those that are no files."""
    notes = Notes()
    statics = [GriddedFile(path) for path in settings.static or []]
    borrowed = lent_places(statics)

    def opener(path: str) -> GriddedFile:
        return GriddedFile(path, borrowed, (held or {}).get(path))

    survey = _survey(files, opener, settings, area, notes)
    first = survey.first
    if first is None:
        raise _no_wind_error(survey, settings, notes)
    _tell_windless(survey.windless, notes)

    places = first.places
    alongside = [f for f in survey.windless if f.stated_places and f.places.same_as(places)]
    holders = [*statics, first, *alongside]
    cells = _cells(places, holders, area, notes)
    cells = chosen_stations.keep(cells, settings.stations, notes)

    contents = _without_drift(survey.files, survey.seconds(), notes)
    chosen = sources.of_files(contents, settings, notes)
    if whole:
        chosen = sources.giving_speeds(chosen, _typical_interval(chosen), notes)
    timeline = Timeline(sources.times_of(chosen), contents[0].calendar, 0)
    if whole:
        probe = probing.Probe.of(lru_cache(2)(opener), cells, timeline.seconds, settings.missing)
        if any(wind.role_is_assumed for file in contents for wind in file.winds):
            probing.check_components(chosen, probe, notes)
        chosen = spans.marked(chosen, timeline, probe, notes)
        spans.tell_lost(contents, timeline, notes)
        displacement.add(cells, places, holders, contents, chosen, notes)

    step = _step(contents, chosen, whole)
    chosen = [_with_span(source, step) for source in chosen]
    cell_methods.tell([source.field for source in chosen], step, notes)
    notes.variables = {source.field.name for source in chosen}
    return Record(
        cells=cells,
        grid=places.grid(),
        on_grid=places.is_grid,
        timeline=replace(timeline, step=step),
        sources=chosen,
        notes=notes,
        simulated=bool(first.data.attrs.get("windtail_simulated")),
    )
