"""A record from the headers of gridded files."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from windtail.errors import WindtailError
from windtail.records import chosen_stations, region, steps
from windtail.records.grids import terrain, times, variables
from windtail.records.grids.file import GriddedFile, lent_places
from windtail.records.grids.producers import era5
from windtail.records.record import SKIPPED, Field, Notes, Record, Source
from windtail.records.timeline import Timeline
from windtail.settings.sections import InputSettings, RegionSettings


def _sources(file: GriddedFile, field: Field, seconds: np.ndarray) -> Iterator[Source]:
    """Sources in which no time repeats, and no final and preliminary data mix."""
    preliminary = era5.is_preliminary(file.data, field.where, len(seconds))
    for kind in np.unique(preliminary):
        left = np.flatnonzero(preliminary == kind)
        while len(left):
            first = np.unique(seconds[left], return_index=True)[1]
            own = np.full(len(seconds), SKIPPED)
            own[left[first]] = seconds[left[first]]
            yield Source(file.path, field, own, bool(kind))
            left = np.delete(left, first)


def _times_of(sources: list[Source]) -> np.ndarray:
    seconds = np.unique(np.concatenate([[SKIPPED], *(source.seconds for source in sources)]))
    return seconds[1:]


def _complete(sources: list[Source], notes: Notes) -> list[Source]:
    """Those that give a speed, final data first. Components go before a speed that repeats them."""
    kept, refusal = [], ""
    for height in sorted({source.field.height for source in sources}):
        level = [source for source in sources if source.field.height == height]
        u, v, speed = ([s for s in level if s.field.role == r] for r in ("u", "v", "speed"))
        if u and v:
            both = np.intersect1d(_times_of(u), _times_of(v))
            if alone := len(_times_of(u + v)) - len(both):
                notes.warn(f"{alone} steps at {height:g} m have one component only, and are gaps.")
            kept += u + v + [s for s in speed if not np.isin(_times_of([s]), both).all()]
        else:
            kept += speed
            for lone in (u + v)[:1]:
                refusal = (
                    f"{lone.path} has the component {lone.field.name!r}, but no file has the other"
                )
                notes.assume(f"{lone.field.name} is not used: it has no partner.")
    if not kept:
        raise WindtailError(f"{refusal}. Add it to `input.files`, or correct `input.variables`.")
    return sorted(kept, key=lambda source: source.preliminary)


def _check_alike(file: GriddedFile, first: GriddedFile, calendars: dict[str, str]) -> None:
    if not file.places.same_as(first.places):
        raise WindtailError(
            f"{file.path} and {first.path} are on different grids. Name the files of one grid "
            "(one WRF domain), or join the pieces first."
        )
    if len(calendars) > 1:
        both = " and ".join(f"{path} has the {name} calendar" for name, path in calendars.items())
        raise WindtailError(f"{both}. One record has one calendar: study them apart.")


def scan(
    files: Sequence[str],
    settings: InputSettings,
    area: RegionSettings,
    whole: bool,
    held: Mapping[str, xr.Dataset] | None = None,
) -> Record:
    """Unless `whole`, `files` are only some of the record. `held` has those that are no files."""
    notes, sources, windless = Notes(), list[Source](), list[GriddedFile]()
    statics = [GriddedFile(path) for path in settings.static or []]
    borrowed = lent_places(statics)
    first, calendars, series = None, dict[str, str](), dict[str, np.ndarray]()
    for path in files:
        file = GriddedFile(path, borrowed, (held or {}).get(path))
        if not (fields := variables.find(file, settings, notes)):
            windless.append(file)
            continue
        seconds, calendar = times.decode(path, file.data, str(file.time))
        calendars.setdefault(calendar, path)
        _check_alike(file, first := first or file, calendars)
        sources += [source for field in fields for source in _sources(file, field, seconds)]
        if len(seconds) > 3:
            series[path] = np.unique(seconds)
        if file is not first:
            file.close()
    if first is None:
        names = ", ".join(map(str, list(windless[0].data.data_vars)[:30]))
        wanted = f"variable {list(settings.variables)}" if settings.variables else "known wind"
        raise WindtailError(f"{files[0]} has no {wanted} among {names}. Set `input.variables`.")
    if windless:
        notes.warn(
            f"{len(windless)} files hold none of the wind, the first being {windless[0].path}."
        )

    cells = region.select(first.places.cells(), replace(area, land_only=False))
    for file in (*statics, first, *(file for file in windless if file.stated_places)):
        if file in statics or file.places.same_as(first.places):
            terrain.add(cells, file, file.places.same_as(first.places), notes)
    cells = region.select(cells, replace(area, bounds=None, polygon=None))
    cells = chosen_stations.keep(cells, settings.stations, notes)
    sources = _complete(sources, notes) if whole else sources
    seconds = _times_of(sources)
    notes.variables = {source.field.name for source in sources}
    step = steps.common_step(series) if series else 0
    if whole:
        step = steps.common_step(series | {f"The record from {files[0]}": seconds})
    grid, simulated = first.places.grid(), bool(first.data.attrs.get("windtail_simulated"))
    timeline = Timeline(seconds, next(iter(calendars)), step)
    return Record(cells, grid, first.places.is_grid, timeline, sources, notes, simulated)
