"""By how much a site's wind exceeds a mast's, by direction, and that at the study's hub."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windtail.errors import WindtailError
from windtail.records.record import Notes
from windtail.records.tables import cells, finding, locations
from windtail.records.tables.pages import Rows
from windtail.records.tables.sheet import Sheet
from windtail.settings.sections import Flow, Mast
from windtail.ten_minute import flow_files

_TABLE_COLUMNS = ("site", "direction", "speedup")  # as `cells.plain` spells them
_PLAUSIBLE = (0.1, 3)
_ROUNDING = 0.51  # degrees, since 22.5 may be written as 22 or 23
_FULL_TURN = 360


class SitePlace(NamedTuple):
    name: str
    lon: float
    lat: float
    cell: int
    hub_height: float


@dataclass(frozen=True)
class SpeedUps:
    """S in sectors of equal width, clockwise."""

    factors: np.ndarray
    first_direction: float = 0.0  # the centre of the first sector
    height: float = np.nan  # of the flow model's wind at the site; a table has none

    @property
    def directions(self) -> np.ndarray:
        return self.first_direction + np.arange(len(self.factors)) * _FULL_TURN / len(self.factors)

    def at(self, direction: np.ndarray) -> np.ndarray:
        """S at each step. One with no direction takes the largest."""
        count = len(self.factors)
        turned = np.asarray(direction, float) - self.first_direction
        sector = np.nan_to_num(np.floor(turned * count / _FULL_TURN + 0.5) % count).astype(int)
        return np.where(np.isnan(turned), self.factors.max(), self.factors[sector])


def _projected(crs: str, lon: Sequence[float], lat: Sequence[float]) -> list[tuple[float, float]]:
    import pyproj  # slow to import

    try:
        system = pyproj.CRS.from_user_input(crs)
        transformer = pyproj.Transformer.from_crs("EPSG:4326", system, always_xy=True)
    except pyproj.exceptions.ProjError:
        system = None
    if system is None or system.axis_info[0].unit_conversion_factor != 1 or system.is_geographic:
        raise WindtailError(
            f"its `crs`, {crs!r}, is no known coordinate system in metres. Give the flow model's, "
            "such as EPSG:32632 for UTM zone 32 north."
        )
    return list(zip(*transformer.transform(list(lon), list(lat)), strict=True))


def _from_model(
    mast: Mast, flow: Flow, height: float, exponent: float, places: Sequence[SitePlace]
) -> dict[str, SpeedUps]:
    assert flow.crs and flow.at_sites
    at_sites = flow_files.read(flow.at_sites)
    at_mast = flow_files.read(flow.at_mast) if flow.at_mast else at_sites
    if at_mast.sectors != at_sites.sectors:
        raise WindtailError(
            f"{at_mast.path} has {at_mast.sectors} sectors, and {at_sites.path} has "
            f"{at_sites.sectors}. Export both with the same sectors."
        )
    lon = [mast.lon, *(place.lon for place in places)]
    lat = [mast.lat, *(place.lat for place in places)]
    (x, y), *positions = _projected(flow.crs, lon, lat)
    reference = at_mast.wind_at(x, y, height)
    if reference is None:
        raise WindtailError(
            f"{at_mast.path}, with {at_mast.extent}, does not cover the mast, at x {x:.0f} and y "
            f"{y:.0f}. Check its `crs`, or name a file for the mast in its `at_mast`."
        )
    speed_ups = {}
    for place, position in zip(places, positions, strict=True):
        if wind := at_sites.wind_at(*position, place.hub_height):
            to_one_height = (reference.height / wind.height) ** exponent
            factors = wind.mean_speed / reference.mean_speed * to_one_height
            speed_ups[place.name] = SpeedUps(factors, height=float(wind.height))
    if not speed_ups:
        raise WindtailError(
            f"{at_sites.path}, with {at_sites.extent}, covers no site. Check its `crs`, and that "
            f"the sites lie in its grid or within {flow_files.NEAREST_POINT_M} m of its points."
        )
    return speed_ups


def _names_in(header: Sequence[str]) -> list[str]:
    """Plain, and without units in brackets."""
    return [cells.plain(heading.split("(")[0].split("[")[0]) for heading in header]


def _is_header(rows: Rows) -> bool:
    return set(_TABLE_COLUMNS) <= set(_names_in(rows[0]))


def _site_names(sheet: Sheet, column: int, places: Sequence[SitePlace]) -> np.ndarray:
    """As `sites` spells them. A spreadsheet may have changed their case or their leading zeros."""
    names = {place.name for place in places}
    by_key = {locations.key(place.name): place.name for place in places}
    if len(by_key) < len(names):
        by_key = {}
    spelled = [
        text if text in names else by_key.get(locations.key(text)) for text in sheet.text(column)
    ]
    unknown = np.array([name is None for name in spelled])
    if unknown.any():
        raise sheet.error(unknown, column, "is none of the sites. Correct it, or remove its rows.")
    return np.array(spelled)


def _within(sheet: Sheet, column: int, lowest: float, highest: float) -> np.ndarray:
    numbers = sheet.numbers(column)
    outside = ~((numbers >= lowest) & (numbers <= highest))
    if outside.any():
        raise sheet.error(outside, column, f"is not from {lowest:g} to {highest:g}. Correct it.")
    return numbers


def _from_table(path: str, places: Sequence[SitePlace]) -> dict[str, SpeedUps]:
    sought = finding.Sought(_is_header, "the columns `site`, `direction` and `speed_up`")
    sheet = finding.read(path, sought, None, Notes())
    site_column, direction_column, factor_column = map(
        _names_in(sheet.header).index, _TABLE_COLUMNS
    )
    if "%" in sheet.header[factor_column]:
        raise WindtailError(
            f"{path} heads its speed-ups {sheet.header[factor_column]!r}, so they are in percent. "
            "Give ratios under the heading `speed_up`, such as 1.05 for 5% more wind."
        )
    sites = _site_names(sheet, site_column, places)
    directions = _within(sheet, direction_column, -_FULL_TURN, _FULL_TURN) % _FULL_TURN
    factors = _within(sheet, factor_column, *_PLAUSIBLE)

    names, row_counts = np.unique(sites, return_counts=True)
    count = row_counts.max()
    speed_ups = {}
    for name in names.tolist():
        rows = np.flatnonzero(sites == name)
        rows = rows[np.argsort(directions[rows])]
        first = float(directions[rows[0]]) if count > 1 else 0.0
        speed_ups[name] = SpeedUps(factors[rows], first)
        if (
            len(rows) < count
            or np.abs(speed_ups[name].directions - directions[rows]).max() > _ROUNDING
        ):
            listed = ", ".join(f"{direction:g}" for direction in directions[rows][:36])
            raise WindtailError(
                f"{path}, line {sheet.body.index[rows.min()]}: {name!r} has the directions "
                f"{listed}. Give each site one row for every sector, evenly spaced, such as 0, 30, "
                "… 330."
            )
    return speed_ups


def read_speed_ups(
    mast: Mast, height: float, exponent: float, places: Sequence[SitePlace]
) -> dict[str, SpeedUps]:
    """By the names of the sites that a mast's `flow` covers.

    `height` is the mast's. The shear's `exponent` takes out the flow model's step in height.
    """
    flow = mast.flow
    if flow is None:
        return {}
    try:
        if flow.table:
            return _from_table(flow.table, places)
        return _from_model(mast, flow, height, exponent, places)
    except WindtailError as error:
        raise WindtailError(f"`masts`: the `flow` of {mast.name!r}: {error}") from None
