"""A finished study, as read from risk.nc."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windtail.common.geography import place_text
from windtail.common.notices import Notice
from windtail.extremes import status
from windtail.records.months import coverage
from windtail.report.doubts import DOUBTS
from windtail.results.notices import study_notices
from windtail.risk import classes
from windtail.settings.loading import from_stored
from windtail.settings.sections import Settings
from windtail.trends.stored import Storminess

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Study:
    """The fields of risk.nc as flat arrays, one item per place, in one order for every layout.

    A place is a grid point or a station; a cell is a place inside the region.
    """

    dataset: xr.Dataset

    @cached_property
    def config(self) -> Settings:
        """The main study's settings. Those of the optional targets are only the defaults."""
        return from_stored(json.loads(self.dataset.attrs["configuration"]))

    def __getitem__(self, name: str) -> Floats:
        places = self.dataset["cell"]
        field = self.dataset[name].variable.set_dims(dict(places.sizes))
        return np.asarray(field.transpose(*places.dims).values, dtype=np.float64).ravel()

    def __contains__(self, name: str) -> bool:
        return name in self.dataset.variables

    @property
    def shape(self) -> tuple[int, ...]:
        """Two sizes for a grid, one for a list of places."""
        return self.dataset["cell"].shape

    @property
    def inside(self) -> Mask:
        return np.isfinite(self["cell"])

    @property
    def estimated(self) -> Mask:
        return self.inside & np.equal(self["status"], status.OK)

    @property
    def simulated(self) -> bool:
        return bool(int(self.dataset.attrs["simulated"]))

    @cached_property
    def notices(self) -> list[Notice]:
        return study_notices(self.dataset.attrs)

    @property
    def months(self) -> str:
        """The months that the levels stand for. Release 0.1.0 stored only those asked for."""
        if "months" in self.dataset.attrs:
            return str(self.dataset.attrs["months"])
        return coverage.label(self.config.season.months)

    @property
    def only_months(self) -> str:
        """What follows the name of a level, such as " (June to August only)"."""
        return coverage.qualifier(self.months)

    @property
    def is_whole_year(self) -> bool:
        return self.months == coverage.WHOLE_YEAR

    @property
    def has_classes(self) -> bool:
        """Not if releases up to 0.2.0 stored the study: they did not look for doubts."""
        return "class" in self and self.is_whole_year and self.has_ten_minute

    @property
    def has_cyclones(self) -> bool:
        return "v50_cyclones" in self and self.has_ten_minute

    def flagged(self, name: str) -> Mask:
        """Where a column of 0 and 1 is 1; nowhere, if the study lacks it."""
        return self.estimated & (self[name] == 1 if name in self else False)

    @cached_property
    def doubtful(self) -> Mask:
        """Where the wind may be far higher than the study says."""
        doubts = [self.flagged(doubt.column) for doubt in DOUBTS if doubt.column in self]
        return np.logical_or.reduce([np.zeros_like(self.inside), *doubts])

    @property
    def doubtful_cells(self) -> NDArray[np.intp]:
        return self["cell"][self.doubtful].astype(np.intp)

    def class_at(self, cell: int, name: str) -> str | None:
        return classes.name_of(self.at(cell, name)) if self.has_classes else None

    @property
    def storminess(self) -> Storminess | None:
        """None for a record too short to show a trend."""
        stored = self.dataset.attrs.get("storminess")
        return Storminess.from_json(stored) if stored else None

    @cached_property
    def has_ten_minute(self) -> bool:
        """Not if release 0.1.0 stored the study, or if its record gives no factor."""
        return "v50" in self and bool(np.isfinite(self["v50"]).any())

    @property
    def lifetime(self) -> str:
        """The turbine's lifetime in years, as it is spelt in column names."""
        return f"{self.config.risk.lifetime_years:g}"

    def level(self, statistic: str) -> Floats:
        """A posterior statistic (`mean`, `q05`...) of the level for the turbine's lifetime."""
        return self[f"level_{self.lifetime}_{statistic}"]

    def median(self, name: str) -> float:
        """Over the places that have a value."""
        return float(np.nanmedian(self[name]))

    def spread(self, values: np.ndarray) -> Floats:
        """Values per cell, as a field."""
        cell_of_place = np.nan_to_num(self["cell"]).astype(int)
        return np.where(self.inside, values[cell_of_place], np.nan)

    @cached_property
    def _place_of_cell(self) -> NDArray[np.intp]:
        places = np.flatnonzero(self.inside)
        return places[np.argsort(self["cell"][places])]

    def by_cell(self, name: str) -> np.ndarray:
        """A field, or the stations' ids, in the order of cells.csv."""
        values = self.dataset[name].values if name == "station" else self[name]
        return np.asarray(values[self._place_of_cell])

    def at(self, cell: int, name: str) -> float:
        field = self.dataset[name].variable
        places = self.dataset["cell"]
        index = np.unravel_index(self._place_of_cell[cell], places.shape)
        along = dict(zip(places.dims, index, strict=True))
        return float(field.values[tuple(along[dimension] for dimension in field.dims)])

    def label(self, cell: int) -> str:
        """A cell's station id if it has one, or else its position."""
        place = self._place_of_cell[cell]
        if "station" in self:
            return str(self.dataset["station"].values[place])
        return place_text(self.at(cell, "lon"), self.at(cell, "lat"))


def read_study(path: str | Path) -> Study:
    return Study(
        xr.load_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False)
    )
