"""A configured site and its donors, found in the study's record and read as Series."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import cftime
import numpy as np
import pandas as pd
import xarray as xr

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.records.catalogue import Catalogue
from windtail.records.facts import facts_of
from windtail.records.hub import HubHeight
from windtail.records.months.finding import Finding
from windtail.records.season import SeasonRecord
from windtail.records.shear import NEUTRAL_SHEAR
from windtail.records.tables import scan
from windtail.records.timeline import UNITS
from windtail.settings.conversion import typed
from windtail.settings.sections import InputSettings, RegionSettings


@dataclass(frozen=True)
class Places:
    """A record's cells or stations, and the wind of each at hub height."""

    cells: Columns
    read: Callable[[int], pd.Series]  # raised with the shear of storms
    read_all_hours: Callable[[int], pd.Series]  # and with that of each hour
    annual: bool  # whether the values are annual maxima, indexed by year
    facts: dict[str, str]
    warnings: list[str]
    simulated: bool = False
    months: str | None = None  # that the wind is from, in words; annual maxima do not say


def stored(
    catalogue_path: PathLike,
    parts: Sequence[PathLike],
    hub_path: PathLike,
    flags: PathLike,
    finding: Finding,
) -> Places:
    """The season that the workflow has read."""
    record = SeasonRecord.open(catalogue_path, parts, flags)
    hub = HubHeight.read(hub_path)
    catalogue = Catalogue.read(catalogue_path)
    if record.timeline.calendar in ("standard", "proleptic_gregorian"):
        times = pd.DatetimeIndex(record.seconds.astype("datetime64[s]"))
    else:
        times = xr.CFTimeIndex(cftime.num2date(record.seconds, UNITS, record.timeline.calendar))

    def read(cell: int) -> pd.Series:
        return pd.Series(
            record.read(hub.level, slice(cell, cell + 1))[:, 0] * hub.factor[cell], times
        )

    def read_all_hours(cell: int) -> pd.Series:
        return pd.Series(hub.all_hours_wind(record, slice(cell, cell + 1))[:, 0], times)

    facts, simulated = dict(catalogue.facts), catalogue.simulated
    facts["Hub height"] = storage.attribute(hub_path, "note")
    facts |= finding.facts
    warnings = finding.warnings + storage.warnings(catalogue_path, hub_path, flags)
    cells = storage.read_columns(catalogue_path)
    return Places(cells, read, read_all_hours, False, facts, warnings, simulated, finding.months)


def annual_maxima(files: list[str], settings: dict[str, Any]) -> Places:
    """Tables with a row per year. `settings` has the sections `input`, `region` and `hub`."""
    record = scan.scan(
        files,
        typed(InputSettings, settings["input"]),
        typed(RegionSettings, settings["region"]),
        annual=True,
    )
    target, shear = settings["hub"]["height"], settings["hub"]["shear"]
    if shear == "fit":
        raise WindtailError("`hub.shear: fit` needs more than annual maxima. Give a number.")
    height = min(record.heights, key=lambda own: abs(own - target))
    shear = NEUTRAL_SHEAR if shear is None else shear
    speed = record.table[f"speed_{height:g}"][:, record.cells["row"]].astype(float)
    years = pd.DatetimeIndex(record.timeline.seconds.astype("datetime64[s]")).year
    if (speed < 0).any() or (speed > 150).any():
        raise WindtailError(
            f"{files[0]} has speeds from {np.nanmin(speed):g} to {np.nanmax(speed):g} m/s. Check "
            "`input.units`, and list a code for missing values in `input.missing`."
        )
    table = pd.DataFrame(speed * (target / height) ** shear).groupby(years).max()
    facts = {k: v for k, v in facts_of(record, files).items() if k not in ("Step", "Gaps")}
    facts["Time span"] = (
        f"{years[0]} to {years[-1]}, taken as annual maxima whatever `season.months` is"
    )
    facts["Hub height"] = f"{target:g} m, from {height:g} m with the exponent {shear:.3g}"
    read = table.__getitem__
    return Places(record.cells, read, read, True, facts, record.notes.warnings)
