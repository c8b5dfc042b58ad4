"""A reader for the wind that a caller holds."""

from dataclasses import replace
from typing import TypeAlias

import pandas as pd
import xarray as xr

from windtail.errors import WindtailError
from windtail.records import scanning
from windtail.records.catalogue import Catalogue
from windtail.records.grids import in_memory as datasets
from windtail.records.grids import scan as grids
from windtail.records.reader import Reader
from windtail.records.record import Notes
from windtail.records.tables import assembly
from windtail.records.tables import in_memory as frames
from windtail.records.tables import locations as location_files
from windtail.records.tables.filled import refuse_filled
from windtail.settings.sections import InputSettings, RegionSettings, SeasonSettings, Settings

Wind: TypeAlias = xr.Dataset | xr.DataArray | pd.DataFrame


def _dataset_reader(
    wind: xr.Dataset, reading: InputSettings, region: RegionSettings, season: SeasonSettings
) -> Reader:
    held = {datasets.NAME: datasets.as_stored(wind)}
    record = scanning.checked(grids.scan(list(held), reading, region, whole=True, held=held))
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
    if isinstance(wind, xr.DataArray):
        name = "wind" if wind.name is None else str(wind.name)
        wind = wind.to_dataset(name=name)
        reading = replace(reading, variables=reading.variables or (name,))
    return _dataset_reader(wind, reading, region, season)
