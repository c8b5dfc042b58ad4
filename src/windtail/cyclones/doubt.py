"""Where cyclones may bring far more wind than a study says, so that it gives no class."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from windtail.common import altitude
from windtail.common.notices import Kind, Notice, Severity
from windtail.cyclones.curves import GALE, NEAR, Curves
from windtail.cyclones.tracks import YEARS_WITHOUT_TRACKS
from windtail.records.region import LEAST_LAND
from windtail.ten_minute.blind_spots import in_cyclone_basin, in_each_basin

_COAST = 100  # km from the sea
_FEWEST_STORMS = 15
HOW_TO_GET_TRACKS = (
    "Run `windtail download tracks`, which fetches ibtracs.since1980.list.v04r01.csv from NOAA's "
    "IBTrACS, and name that file in `cyclones.tracks`."
)

CYCLONE_BASIN = Kind(
    "cyclone_basin",
    Severity.DOUBT,
    "Tropical cyclones can reach the region, and the study has no tracks of them.",
)
BASIN_WITHOUT_TRACKS = Kind(
    "basin_without_tracks", Severity.DOUBT, "The cyclone tracks may lack the region's basin."
)
FEW_CYCLONES = Kind(
    "few_cyclones", Severity.DOUBT, "Few cyclones have passed, so `v50` may be far too low."
)
_ALL_SEA = Kind(
    "cyclones_all_sea", Severity.NOTE, "With no land mask, cyclones blow as they do over the sea."
)


class Doubt(NamedTuple):
    flag: np.ndarray  # `doubt_cyclone`, per cell
    notices: list[Notice]


def _places(marked: np.ndarray) -> str:
    if len(marked) == 1:
        return "the study's place"
    return f"{np.count_nonzero(marked):,} of {len(marked):,} places"


def _on(marked: np.ndarray, notice: Notice) -> list[Notice]:
    """The notice for the `marked` cells, if there are any."""
    if not marked.any():
        return []
    return [notice if marked.all() else notice.about("", np.flatnonzero(marked))]


def _near_sea(cells: Mapping[str, np.ndarray], among: np.ndarray) -> np.ndarray:
    near = np.zeros(len(among), bool)
    if among.any():
        near[among] = altitude.sea_within(cells["lon"][among], cells["lat"][among], _COAST)
    if "land" in cells:
        near |= among & (cells["land"] < LEAST_LAND)
    return near


def _without_tracks(cells: Mapping[str, np.ndarray], in_basin: np.ndarray, real: bool) -> Doubt:
    flag = _near_sea(cells, in_basin & real)
    withheld = f"No class is given at sea or within {_COAST} km of it. " if flag.any() else ""
    notice = CYCLONE_BASIN(
        f"Tropical cyclones can come to {_places(in_basin)}. A record misses their cores, and no "
        "factor mends that, so the levels there may be far too low, and IEC class T may be "
        f"needed. {withheld}{HOW_TO_GET_TRACKS}"
    )
    return Doubt(flag, _on(in_basin, notice))


def _with_tracks(curves: Curves, in_basin: np.ndarray, real: bool) -> Doubt:
    lacking = in_basin & ~curves.has_tracks_near
    few = in_basin & curves.reached & (curves.storms < _FEWEST_STORMS)
    withheld = " No class is given there." if real else ""
    first, last = curves.origin.years
    of_lacking = BASIN_WITHOUT_TRACKS(
        f"The tracks may lack this basin: in the season's months of {first} to {last}, no cyclone "
        f"in them comes within {NEAR:,} km of {_places(lacking)}, where cyclones can come."
        f"{withheld} If your files cover only some basins, get all. {HOW_TO_GET_TRACKS}"
    )
    of_few = FEW_CYCLONES(
        f"Few cyclones, so `v50` may be far too low: from {first} to {last}, fewer than "
        f"{_FEWEST_STORMS} brought {GALE} m/s to {_places(few)}, and a strong one may be yet to "
        f"come.{withheld} Consult the national code, or get a study with synthetic storms."
    )
    notices = [*curves.origin.notices, *_on(lacking, of_lacking), *_on(few, of_few)]
    return Doubt((lacking | few) & real, notices)


def _of_empty_years(cells: Mapping[str, np.ndarray], curves: Curves) -> list[Notice]:
    in_basins = in_each_basin(cells["lon"], cells["lat"])
    notices = []
    for basin, first, last in curves.origin.empty_years:
        marked = in_basins[basin] & curves.reached
        notice = YEARS_WITHOUT_TRACKS(
            f"`cyclones.tracks` holds no storm from {first} to {last} in the basin of "
            f"{_places(marked)}. These count as years without cyclones, so if its file lacks them, "
            "`v50` is too low. Then set `cyclones.years` to years that the file covers."
        )
        notices += _on(marked, notice)
    return notices


def cyclone_doubt(cells: Mapping[str, np.ndarray], simulated: bool, curves: Curves | None) -> Doubt:
    """With every notice about cyclones. `cells` has `lon` and `lat`, and `land` if it is known."""
    in_basin = in_cyclone_basin(cells["lon"], cells["lat"])
    if curves is None:
        return _without_tracks(cells, in_basin, real=not simulated)
    doubt = _with_tracks(curves, in_basin, real=not simulated)
    doubt.notices.extend(_of_empty_years(cells, curves))
    if "land" not in cells and curves.reached.any():
        doubt.notices.append(
            _ALL_SEA(
                "The record has no land mask, so cyclones are taken to blow everywhere as they do "
                "over the sea. On land that errs high."
            )
        )
    return doubt
