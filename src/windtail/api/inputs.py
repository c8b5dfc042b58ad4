"""A reader for the wind that a caller holds."""

from dataclasses import replace
from typing import TypeAlias

import pandas as pd
import xarray as xr

from windtail.errors import WindtailError
from windtail.records import scanning
from windtail.records.catalogue import Catalogue
from windtail.records.grids import cell_methods, roles
from windtail.records.grids import in_memory as datasets
from windtail.records.grids import scan as grids
from windtail.records.reader import Reader
from windtail.records.record import Notes, Record
from windtail.records.tables import assembly
from windtail.records.tables import in_memory as frames
from windtail.records.tables import locations as location_files
from windtail.records.tables.filled import refuse_filled
from windtail.settings.sections import InputSettings, RegionSettings, SeasonSettings, Settings

Wind: TypeAlias = xr.Dataset | xr.DataArray | pd.DataFrame


def _is_computed_speed(wind: xr.Dataset, name: str) -> bool:
    """`np.hypot(u, v)` keeps the name and the description of u, but unlike u is never negative."""
    role = roles.role_of(name, wind, is_named_alone=True, notes=Notes())
    return role in ("u", "v") and wind[name].dtype.kind == "f" and not (wind[name] < 0).any()


def _labelled_as_speed(wind: xr.Dataset, name: str) -> xr.Dataset:
    """The name and the description stay, since they state the height. A component's range goes."""
    speed = wind[name].copy(deep=False)
    kept = {key: value for key, value in speed.attrs.items() if not key.startswith("valid_")}
    speed.attrs = kept | {"standard_name": "wind_speed"}
    return wind.assign({name: speed})


def _note_computed_speed(record: Record) -> None:
    """Means of components understate the speed, whoever has joined them."""
    fields = [replace(source.field, role="u") for source in record.sources]
    cell_methods.tell(fields, record.timeline.step, record.notes)
    record.notes.assume(
        f"{fields[0].name} is labelled as a component, but is never negative. So it is taken for "
        "a speed that was computed from one, and given the standard name of a speed."
    )


def _dataset_reader(
    wind: xr.Dataset,
    reading: InputSettings,
    region: RegionSettings,
    season: SeasonSettings,
    is_computed_speed: bool = False,
) -> Reader:
    held = {datasets.NAME: datasets.as_stored(wind)}
    record = scanning.checked(grids.scan(list(held), reading, region, whole=True, held=held))
    if is_computed_speed:
        _note_computed_speed(record)
    return Reader(Catalogue.of(record, list(held), reading, season), held)


def _table_reader(
    wind: pd.DataFrame,
    locations: pd.DataFrame | None,
    reading: InputSettings,
    region: RegionSettings,
    season: SeasonSettings,
) -> Reader:
    refuse_filled(frames.NAME, wind.columns)
    notes = Notes()
    if isinstance(locations, pd.DataFrame):
        places = frames.places_of(locations)
    elif locations is None and reading.locations:
        places = location_files.read(reading.locations, reading.encoding, notes)
    else:
        raise WindtailError(
            "A DataFrame of wind needs `locations=`: a DataFrame with each station's id, lon and "
            "lat."
        )
    all_series = frames.series_of(wind, places, reading, notes)
    assembled = assembly.assemble(all_series, places, region, notes, genuine=reading.genuine)
    record = scanning.checked(assembled)
    return Reader(Catalogue.of(record, [frames.NAME], reading, season))


def reader_of(wind: Wind, locations: pd.DataFrame | None, settings: Settings) -> Reader:
    reading, region, season = settings.input, settings.region, settings.season
    if isinstance(wind, pd.DataFrame):
        return _table_reader(wind, locations, reading, region, season)
    if not isinstance(wind, xr.Dataset | xr.DataArray):
        raise WindtailError(
            f"The wind is a {type(wind).__name__}. Give an xarray Dataset or DataArray, as from "
            "`xr.open_mfdataset`, or a pandas DataFrame with a column per station."
        )
    if locations is not None:
        raise WindtailError("`locations=` is for a DataFrame. A dataset has its own coordinates.")
    if isinstance(wind, xr.Dataset):
        return _dataset_reader(wind, reading, region, season)
    name = "wind" if wind.name is None else str(wind.name)
    dataset = wind.to_dataset(name=name)
    reading = replace(reading, variables=reading.variables or (name,))
    is_computed_speed = _is_computed_speed(dataset, name)
    if is_computed_speed:
        dataset = _labelled_as_speed(dataset, name)
    return _dataset_reader(dataset, reading, region, season, is_computed_speed)
