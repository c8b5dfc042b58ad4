"""What a site's study is given: its settings, and a Series of hub wind for each place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import cftime
import numpy as np
import pandas as pd
import xarray as xr

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.notices import Notice
from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.records.catalogue import Catalogue
from windtail.records.facts import facts_of
from windtail.records.hub import HubHeight, hub_at
from windtail.records.months.finding import Finding
from windtail.records.season import SeasonRecord
from windtail.records.selection import selected
from windtail.records.shear import NEUTRAL_SHEAR
from windtail.records.tables import scan
from windtail.records.timeline import UNITS
from windtail.settings.sections import (
    HubSettings,
    InputSettings,
    RegionSettings,
    SeasonSettings,
    SiteStudySettings,
)
from windtail.ten_minute.terrain import TerrainRule

_FASTEST_WIND = 150  # m/s


@dataclass(frozen=True)
class SiteOptions:
    """The settings that a site's study depends on."""

    reading: InputSettings
    study: SiteStudySettings
    months: tuple[int, ...]
    quantile: float
    separation_hours: float
    cut_out: float
    hub_height: float  # the site's
    seed: int
    terrain: TerrainRule = "auto"


@dataclass(frozen=True, kw_only=True)
class SiteRecord:
    """A record's cells or stations, and the wind of each at hub height."""

    cells: Columns
    read: Callable[[int], pd.Series]  # raised with the shear of storms
    read_all_hours: Callable[[int], pd.Series]  # and with that of each hour
    annual: bool  # whether the values are annual maxima, indexed by year
    facts: dict[str, str]
    notices: list[Notice]
    simulated: bool = False
    months: str | None = None  # that the wind is from, in words; annual maxima do not say
    over_study_hub: np.ndarray | None = None  # per cell: these storms over those at `hub.height`


class SeasonFiles(Protocol):
    """Where the workflow has stored the season."""

    catalogue: PathLike
    parts: Sequence[PathLike]
    hub: PathLike
    flags: PathLike
    months: PathLike


def _times(record: SeasonRecord) -> pd.Index:
    calendar = record.timeline.calendar
    if calendar in ("standard", "proleptic_gregorian"):
        return pd.DatetimeIndex(record.seconds.astype("datetime64[s]"))
    return xr.CFTimeIndex(cftime.num2date(record.seconds, UNITS, calendar))


def _stored_season(files: SeasonFiles, settings: HubSettings, height: float) -> SiteRecord:
    record = SeasonRecord.open(files.catalogue, files.parts, files.flags)
    study_hub = HubHeight.read(files.hub)
    catalogue = Catalogue.read(files.catalogue)
    hub = hub_at(height, study_hub, catalogue, settings)
    finding = Finding.read(files.months)
    times = _times(record)

    def read(cell: int) -> pd.Series:
        speed = record.read(hub.level, slice(cell, cell + 1))[:, 0]
        return pd.Series(speed * hub.factor[cell], times)

    def read_all_hours(cell: int) -> pd.Series:
        return pd.Series(hub.all_hours_wind(record, slice(cell, cell + 1))[:, 0], times)

    return SiteRecord(
        cells=storage.read_columns(files.catalogue),
        read=read,
        read_all_hours=read_all_hours,
        annual=False,
        facts={
            **catalogue.facts,
            "Hub height": hub.note,
            **finding.facts,
        },
        notices=[*finding.notices, *catalogue.notices, *hub.notices, *record.flags.notices],
        simulated=catalogue.simulated,
        months=finding.months,
        over_study_hub=hub.factor / study_hub.factor,
    )


def _annual_maxima(
    files: list[str],
    reading: InputSettings,
    region: RegionSettings,
    hub: HubSettings,
    years_kept: tuple[int, int] | None,
) -> SiteRecord:
    """Tables with a row per year."""
    record = scan.scan(files, reading, region, annual=True)
    record = selected(record, reading, SeasonSettings(tuple(range(1, 13)), years_kept))
    if hub.shear == "fit":
        raise WindtailError("`hub.shear: fit` needs more than annual maxima. Give a number.")
    shear = NEUTRAL_SHEAR if hub.shear is None else hub.shear
    height = min(record.heights, key=lambda measured: abs(measured - hub.height))
    speed = record.table[f"speed_{height:g}"][:, record.cells["row"]].astype(float)
    if (speed < 0).any() or (speed > _FASTEST_WIND).any():
        raise WindtailError(
            f"{files[0]} has speeds from {np.nanmin(speed):g} to {np.nanmax(speed):g} m/s. Check "
            "`input.units`, and list a code for missing values in `input.missing`."
        )
    years = pd.DatetimeIndex(record.timeline.seconds.astype("datetime64[s]")).year
    maxima = pd.DataFrame(speed * (hub.height / height) ** shear).groupby(years).max()

    def read(cell: int) -> pd.Series:
        return maxima[cell]

    facts = facts_of(record, files)
    facts = {name: text for name, text in facts.items() if name not in ("Step", "Gaps")}
    facts["Time span"] = (
        f"{years[0]} to {years[-1]}, taken as annual maxima whatever `season.months` is"
    )
    facts["Hub height"] = f"{hub.height:g} m, from {height:g} m with the exponent {shear:.3g}"
    return SiteRecord(
        cells=record.cells,
        read=read,
        read_all_hours=read,
        annual=True,
        facts=facts,
        notices=record.notes.notices,
    )


def read_record(
    annual_tables: list[str],
    season: SeasonFiles,
    reading: InputSettings,
    region: RegionSettings,
    hub: HubSettings,
    years: tuple[int, int] | None,
    own_height: float | None = None,
) -> SiteRecord:
    """The tables of annual maxima, if the study has such, and else the stored season.

    A site's `own_height` takes the place of `hub.height`, for its donors too.
    """
    height = own_height or hub.height
    if annual_tables:
        return _annual_maxima(annual_tables, reading, region, replace(hub, height=height), years)
    return _stored_season(season, hub, height)
