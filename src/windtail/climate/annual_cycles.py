"""Each record's annual cycle in each named region, as a functional boxplot of its years."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.climate.alignment import AlignedRecords
from windtail.climate.days import DailyWind
from windtail.common.arrays import Columns
from windtail.errors import WindtailError
from windtail.geostatistics.functional_box import FunctionalBox, functional_box
from windtail.records.region import select
from windtail.settings.sections import NamedRegion, RegionSettings

_WHOLE_REGION = NamedRegion("The whole region")


class RegionCycles(NamedTuple):
    """A record with fewer than two whole years has no box."""

    region: str
    reference: FunctionalBox | None
    models: dict[str, FunctionalBox | None]


def _cells_within(places: Columns, region: NamedRegion) -> np.ndarray:
    numbered = {"lon": places["lon"], "lat": places["lat"], "number": np.arange(len(places["lon"]))}
    area = RegionSettings(bounds=region.bounds, polygon=region.polygon, land_only=False)
    try:
        return select(numbered, area)["number"]
    except WindtailError as error:
        message = str(error).replace("`region.", "`")
        raise WindtailError(f"`climate.regions`: {region.name!r}: {message}") from None


def _box_of_years(days: DailyWind, cells: np.ndarray) -> FunctionalBox | None:
    regional_mean = pd.Series(days.filled().speed[:, cells].mean(axis=1))
    year_by_month = regional_mean.groupby([days.year, days.month]).mean().unstack()
    whole_years = year_by_month.dropna().to_numpy()
    return functional_box(whole_years) if len(whole_years) > 1 else None


def annual_cycles(records: AlignedRecords, regions: Sequence[NamedRegion]) -> list[RegionCycles]:
    cycles = []
    for region in regions or [_WHOLE_REGION]:
        cells = _cells_within(records.places, region)
        models = {run: _box_of_years(days, cells) for run, days in records.historical.items()}
        cycles.append(RegionCycles(region.name, _box_of_years(records.reference, cells), models))
    return cycles
