"""A record from the headers of gridded files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import xarray as xr

from windtail.common.arrays import Columns
from windtail.common.durations import DAY
from windtail.errors import WindtailError
from windtail.records import chosen_stations, limits, region, steps
from windtail.records.grids import (
    cell_methods,
    displacement,
    probing,
    projection,
    sources,
    spans,
    terrain,
    uneven_steps,
)
from windtail.records.grids.contents import Contents
from windtail.records.grids.file import GriddedFile, lent_places
from windtail.records.grids.places import Places
from windtail.records.grids.survey import no_wind_error, survey_of, tell_windless
from windtail.records.record import Notes, Record, Source
from windtail.records.timeline import Timeline
from windtail.settings.sections import InputSettings, RegionSettings

_FEWEST_STAMPS = 4  # from which a file's own step can be told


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
    beat = uneven_steps.beat_of(seconds)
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
    record = {f"The record from {files[0].path}": sources.times_of(chosen)}
    if step and all(file.ranks is not None for file in files if file.path in paths):
        finest = steps.common_step(record)
        if step % finest == 0:  # forecasts with a file for each step fill each other's gaps
            return finest
    return steps.common_step(series | record)


def _at_one_step(
    files: list[Contents], chosen: list[Source], whole: bool, notes: Notes
) -> tuple[list[Source], int]:
    """The sources that are fine enough, and their step."""
    try:
        return chosen, _step(files, chosen, whole)
    except WindtailError:
        if not whole:  # only all the files can show which step to take
            return chosen, min(_step([file], chosen, whole) for file in files)
        fine = uneven_steps.without(chosen, files[0].calendar, notes)
        if fine is None:
            raise
        return fine, steps.common_step({files[0].path: sources.times_of(fine)})


def _typical_interval(chosen: list[Source]) -> int:
    intervals = np.diff(sources.times_of(chosen))
    return int(np.median(intervals)) if len(intervals) else 0


def _with_span(source: Source, step: int) -> Source:
    """A mean or a maximum that has no bounds is taken to last for the step."""
    averaging = source.field.averaging
    if averaging.statistic == "point" and step >= DAY:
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

    survey = survey_of(files, opener, settings, area, notes)
    first = survey.first
    if first is None:
        raise no_wind_error(survey, settings, notes)
    tell_windless(survey.windless, notes)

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

    chosen, step = _at_one_step(contents, chosen, whole, notes)
    chosen = [_with_span(source, step) for source in chosen]
    cell_methods.tell([source.field for source in chosen], step, notes)
    notes.variables = {source.field.name for source in chosen}
    return Record(
        cells=cells,
        grid=places.grid(),
        projection=projection.stated([first, *statics, *alongside], places),
        on_grid=places.is_grid,
        timeline=replace(timeline, seconds=sources.times_of(chosen), step=step),
        sources=chosen,
        notes=notes,
        simulated=bool(first.data.attrs.get("windtail_simulated")),
    )
