"""What is asked of the Climate Data Store, piece by piece."""

import calendar
import datetime
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windtail.common import geography
from windtail.download.transfer import DATA
from windtail.errors import WindtailError

TIME_SERIES = "reanalysis-era5-single-levels-timeseries"
GRIDDED = "reanalysis-era5-single-levels"
WINDS = {f"{c}{h}": f"{h}m_{c}_component_of_wind" for h in (10, 100) for c in "uv"}
TERRAIN = {"lsm": "land_sea_mask", "z": "geopotential"}
SPACING = 0.25  # degrees
FIRST_YEAR = 1940
_DAYS_BEHIND = 6  # the service has a day whole only so much later
_BYTES_PER_VALUE = 4
_LARGEST_PIECE_BYTES = 2e9
_QUARTERS = ((1, 2, 3), (4, 5, 6), (7, 8, 9), (10, 11, 12))


@dataclass(frozen=True)
class Area:
    """A point, if it has no extent. Across the date line, `east` passes 180."""

    west: float
    south: float
    east: float
    north: float

    def grid(self) -> tuple[np.ndarray, ...]:
        """The longitudes and latitudes of its cells."""
        edges = ((self.west, self.east), (self.south, self.north))
        return np.meshgrid(*(np.arange(low, high + SPACING / 2, SPACING) for low, high in edges))

    def label(self) -> str:
        corners = dict.fromkeys([(self.west, self.south), (self.east, self.north)])
        text = "_".join(geography.place_text(*corner) for corner in corners)
        return text.replace("°", "").replace(", ", "_")


@dataclass(frozen=True)
class Piece:
    """One request, and the file that it becomes."""

    dataset: str
    area: Area
    years: tuple[int, int]
    months: tuple[int, ...]  # none for the terrain, which does not change

    @property
    def variables(self) -> dict[str, str]:
        """The names in a request, by those in the file."""
        return WINDS if self.months else TERRAIN

    @property
    def path(self) -> Path:
        first, last = self.years
        stem = f"era5_{self.area.label()}"
        if self.dataset == TIME_SERIES:
            return DATA / f"{stem}_{first}-{last}.nc"
        if not self.months:
            return DATA / stem / f"terrain_{self.area.label()}.nc"
        return DATA / stem / f"{stem}_{first}_{self.months[0]:02d}-{self.months[-1]:02d}.nc"

    @property
    def times(self) -> pd.DatetimeIndex:
        first, last = self.years
        if not self.months:
            return pd.DatetimeIndex([f"{first}-01-01"])
        days = calendar.monthrange(last, self.months[-1])[1]
        end = f"{last}-{self.months[-1]:02d}-{days} 23:00"
        return pd.date_range(f"{first}-{self.months[0]:02d}-01", end, freq="h")

    @property
    def size(self) -> int:
        """In bytes, before compression."""
        cells = self.area.grid()[0].size
        return _BYTES_PER_VALUE * cells * len(self.variables) * len(self.times)

    def request(self) -> dict[str, Any]:
        first, last = self.years
        area = self.area
        if self.dataset == TIME_SERIES:
            return {
                "variable": list(self.variables.values()),
                "location": {"longitude": area.west, "latitude": area.south},
                "date": [f"{first}-01-01/{last}-12-31"],
                "data_format": "csv",
            }
        times = self.times
        return {
            "product_type": ["reanalysis"],
            "variable": list(self.variables.values()),
            "year": [str(first)],
            "month": [f"{month:02d}" for month in np.unique(times.month)],
            "day": [f"{day:02d}" for day in np.unique(times.day)],
            "time": [f"{hour:02d}:00" for hour in np.unique(times.hour)],
            "area": [area.north, area.west, area.south, area.east],
            "data_format": "netcdf",
            "download_format": "unarchived",
        }

    def by_month(self) -> list["Piece"]:
        """Smaller pieces in its place, if there can be any."""
        if self.dataset == TIME_SERIES or len(self.months) < 2:
            return []
        return [replace(self, months=(month,)) for month in self.months]


@dataclass(frozen=True)
class Order:
    """`place` is a longitude and a latitude, or else west, south, east and north."""

    place: tuple[float, ...]
    years: tuple[int, int]

    def __post_init__(self) -> None:
        first, last = self.years
        last_whole_year = (datetime.date.today() - datetime.timedelta(_DAYS_BEHIND)).year - 1
        if not FIRST_YEAR <= first <= last <= last_whole_year:
            raise WindtailError(
                f"--years is {first} {last}. Give the first year and then the last, from ERA5's "
                f"whole years, {FIRST_YEAR} to {last_whole_year}."
            )
        lons, lats = self.place[::2], self.place[1::2]
        on_globe = all(abs(lon) <= 360 for lon in lons) and all(abs(lat) <= 90 for lat in lats)
        if not on_globe or lats[0] > lats[-1]:
            option = "--point LON LAT" if self.is_point else "--bounds WEST SOUTH EAST NORTH"
            numbers = " ".join(f"{value:g}" for value in self.place)
            raise WindtailError(f"{numbers} is no place. Give degrees, in the order {option}.")
        if lons[0] > lons[-1] and self.area.east - self.area.west > 180:
            raise WindtailError("--bounds has its west to the east of its east. Exchange the two.")

    @property
    def is_point(self) -> bool:
        return len(self.place) == 2

    @property
    def area(self) -> Area:
        """Bounds widen to ERA5's own grid, since the service would interpolate to any other."""
        west = round(float(geography.wrap(np.array(self.place[0]))), 6)
        if self.is_point:
            return Area(west, self.place[1], west, self.place[1])
        given_west, south, given_east, north = self.place
        width = given_east - given_west + (360 if given_east < given_west else 0)
        west, south = (math.floor(edge / SPACING) * SPACING for edge in (west, south))
        east = round(float(geography.wrap(np.array(given_west))) + width, 6)
        east, north = (math.ceil(edge / SPACING) * SPACING for edge in (east, north))
        return Area(west, south, min(east, west + 360 - SPACING), north)

    def pieces(self) -> list[Piece]:
        """Of a grid, the terrain comes first."""
        first, last = self.years
        if self.is_point:
            return [Piece(TIME_SERIES, self.area, self.years, tuple(range(1, 13)))]
        pieces = [Piece(GRIDDED, self.area, (first, first), ())]
        for year in range(first, last + 1):
            for months in _QUARTERS:
                piece = Piece(GRIDDED, self.area, (year, year), months)
                pieces += piece.by_month() if piece.size > _LARGEST_PIECE_BYTES else [piece]
        return pieces
