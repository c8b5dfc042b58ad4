"""A caller's DataFrames of wind and of locations, as a series per station."""

import numpy as np
import pandas as pd

from windtail.errors import WindtailError
from windtail.records import units
from windtail.records.chosen_stations import ChosenStations
from windtail.records.record import Notes
from windtail.records.tables import cells, locations
from windtail.records.tables.locations import Place
from windtail.records.tables.packing import Body
from windtail.records.tables.series import WIDE_TABLE, Series, Values
from windtail.records.tables.sheet import Sheet
from windtail.settings.sections import InputSettings

NAME = "The DataFrame"  # stands for a path


def places_of(table: pd.DataFrame) -> dict[str, Place]:
    """As `locations.read`. The ids are in a column, or else in the index."""
    header = [str(name) for name in table.columns]
    if not locations.is_header([header]):
        raise WindtailError(f"`locations` needs the columns lon and lat, and has {header}.")
    texts = table.astype(object).where(table.notna(), "").astype(str)
    has_ids = any(cells.plain(name) in locations.IDS for name in header)
    is_row_number = table.index.name is None and isinstance(table.index, pd.RangeIndex)
    if not (has_ids or is_row_number):
        header = ["id", *header]
        texts.insert(0, "id", table.index.astype(str), allow_duplicates=True)
    body = Body.of(texts.to_numpy().tolist(), range(1, len(texts) + 1), len(header))
    return locations.from_sheet(Sheet("`locations`", "", header, body))


def _seconds(index: pd.Index) -> np.ndarray:
    if not isinstance(index, pd.DatetimeIndex) or index.hasnans:
        raise WindtailError(
            "The DataFrame needs a time for every row as its index, as from "
            "`pd.read_csv(path, index_col=0, parse_dates=True)`."
        )
    in_utc = index if index.tz is None else index.tz_convert(None)
    return in_utc.to_numpy().astype("datetime64[s]").astype(np.int64)


def _numbers(column: pd.Series) -> np.ndarray:
    try:
        return column.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise WindtailError(
            f"The DataFrame's column {column.name!r} is not all numbers. Give a column of speeds "
            "for each station, with NaN in the gaps."
        ) from None


def series_of(
    wind: pd.DataFrame, places: dict[str, Place], reading: InputSettings, notes: Notes
) -> list[Series]:
    """`wind` has a column per station."""
    if wind.empty:
        raise WindtailError("The DataFrame is empty. Give a column of speeds for each station.")
    seconds = _seconds(wind.index)
    (height,) = units.choose_heights([None], reading, NAME, notes)
    factor = units.choose_factor(None, reading, NAME, notes)
    assert height is not None
    all_series = []
    chosen = ChosenStations(reading.stations, places, notes)
    for station, column in wind.items():
        if not chosen.keeps(str(station)):
            continue
        place = places.get(locations.key(str(station)))
        if place is None:
            raise WindtailError(f"Station {station!r} is not in `locations`. Add it, or drop it.")
        speed = Values(_numbers(column)).without_codes((), reading, notes).times(factor)
        all_series.append(
            Series(NAME, WIDE_TABLE, place, height, seconds, speed.numbers, dropped=speed.counts())
        )
    chosen.refuse_unmet()
    return all_series
