"""Each site's own way to the ten-minute wind: by its own mast, at its own hub height."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from windtail.common import altitude, geography
from windtail.common.arrays import Columns
from windtail.common.notices import HasNotices, Kind, Notice, Severity
from windtail.extremes import block_maxima
from windtail.records.season import SeasonRecord
from windtail.settings.sections import DesignSettings, Mast
from windtail.ten_minute import terrain, turbulence
from windtail.ten_minute.calibration import is_high_enough
from windtail.ten_minute.speed_ups import SitePlace, SpeedUps, read_speed_ups
from windtail.ten_minute.stored import Calibration, MastCheck

_USUAL_SPEED_UP = (0.8, 1.25)
_ERROR_PER_SPEED_UP = 0.5  # of its logarithm
_HEIGHT_TOLERANCE = 0.1  # of the hub's height
_SAME_PLACE_KM = 0.01
_MOST_WITHOUT_DIRECTION = 0.05  # the share of steps that passes without a warning

_NO_SPEED_UP = Kind(
    "no_speed_up", Severity.WARNING, "No flow model covers the site, so it has no speed-up."
)
_LARGE_SPEED_UP = Kind(
    "large_speed_up", Severity.WARNING, "The flow model puts the site's wind far from its mast's."
)
_SPEED_UP_HEIGHT = Kind(
    "speed_up_height", Severity.WARNING, "The flow model's height at the site is not the hub's."
)
_SPEED_UP_WITHOUT_DIRECTIONS = Kind(
    "speed_up_without_directions",
    Severity.WARNING,
    "The record lacks directions, so the largest speed-up is taken.",
)


class RecordWinds(NamedTuple):
    """What it takes to weigh a site's speed-ups by the directions of its storms."""

    record: SeasonRecord
    level: int
    directions: Mapping[int, np.ndarray]  # by cell: degrees at each of the season's steps
    least_coverage: float

    def mean_maximum(self, speed: np.ndarray) -> float:
        """Of the seasons that are complete enough, or of all if none is."""
        coverage = self.record.exposure(~np.isnan(speed)[:, None])[:, 0]
        covered = block_maxima.is_covered(coverage, self.least_coverage)
        maxima = block_maxima.highest(np.nan_to_num(speed), self.record.seasons.start)
        return float(maxima[covered if covered.any() else coverage > 0].mean())


@dataclass(frozen=True)
class SiteConversion(HasNotices):
    """From the record's levels at a site's hub to the ten-minute wind there."""

    cell: int  # whose levels and series the site takes: its mast's, if a speed-up carries it
    factor: float  # F, with any `speed_up`
    error: float  # s, towards less wind
    error_up: float
    mean_ratio: float  # c, for the wind of all hours, without any speed-up
    relief: float  # m, of the site's own cell, or of its own ground if that is far off
    terrain: str
    calibrated: bool  # whether a mast serves the site
    notices: list[Notice]
    mast: str = ""  # the one that gave F, or the station of a measured record
    check: MastCheck | None = None
    speed_up: float = np.nan
    speed_ups: SpeedUps | None = None

    @property
    def doubt_terrain(self) -> bool:
        return self.terrain == "rugged" and not self.calibrated


class _Ground(NamedTuple):
    relief: float
    is_rugged: bool


def _km_apart(place: SitePlace, lon: float, lat: float) -> float:
    points = geography.space({"lon": np.array([place.lon, lon]), "lat": np.array([place.lat, lat])})
    return float(geography.great_circle(*points))


def _speed_up_notices(
    place: SitePlace, speed_ups: SpeedUps, speed_up: float, without_direction: float
) -> list[Notice]:
    notices = []
    if without_direction > _MOST_WITHOUT_DIRECTION:
        notices.append(
            _SPEED_UP_WITHOUT_DIRECTIONS(
                f"{without_direction:.0%} of the record's steps at its mast have no direction, and "
                f"take the largest speed-up, {speed_ups.factors.max():.2f}. So its wind may be "
                "overstated."
            )
        )
    lowest, highest = _USUAL_SPEED_UP
    if not lowest <= speed_up <= highest:
        notices.append(
            _LARGE_SPEED_UP(
                f"The flow model makes its storms {speed_up:.2f} times those at its mast, which is "
                "further than such a model can be trusted. Measure nearer the site."
            )
        )
    if abs(speed_ups.height / place.hub_height - 1) > _HEIGHT_TOLERANCE:
        notices.append(
            _SPEED_UP_HEIGHT(
                f"The flow model gives its wind at {speed_ups.height:g} m, and its hub is at "
                f"{place.hub_height:g} m. Speed-ups change with height, so export the model there."
            )
        )
    return notices


class _Converter:
    def __init__(
        self,
        calibration: Calibration,
        cells: Columns,
        design: DesignSettings,
        flows: Mapping[str, Mapping[str, SpeedUps]],
        winds: RecordWinds | None,
    ) -> None:
        """`flows` has the speed-ups by mast, and then by site."""
        self._calibration = calibration
        self._cells = cells
        self._design = design
        self._flows = flows
        self._winds = winds
        self._speeds: dict[int, np.ndarray] = {}
        self._ground = cache(self._find_ground)

    def _error(self, source_error: float, place: SitePlace, height: float) -> float:
        height_error = self._design.shear_error * np.log(place.hub_height / height)
        return float(np.hypot(source_error, height_error))

    def _km_to_cell(self, place: SitePlace) -> float:
        return _km_apart(place, self._cells["lon"][place.cell], self._cells["lat"][place.cell])

    def _find_ground(self, place: SitePlace) -> _Ground:
        """That of its cell. A site beyond what the cell's relief describes may have rougher."""
        calibration = self._calibration
        relief = float(calibration.relief[place.cell])
        is_rugged = bool(calibration.rugged[place.cell])
        if calibration.simulated or self._km_to_cell(place) <= altitude.RELIEF_RADIUS_KM:
            return _Ground(relief, is_rugged)
        own = altitude.relief([place.lon], [place.lat])
        is_own_rugged = bool(terrain.is_rugged(own, self._design.terrain)[0])
        return _Ground(max(relief, float(own[0])), is_rugged or is_own_rugged)

    def _without_mast(self, place: SitePlace) -> SiteConversion:
        calibration = self._calibration
        cell = place.cell
        relief, is_rugged = self._ground(place)
        error = self._design.record_error
        error_up = float(terrain.upward_error(error, relief)) if is_rugged else error
        return SiteConversion(
            cell=cell,
            factor=float(calibration.spectral_factor[cell] * calibration.mast_ratio[cell]),
            error=self._error(error, place, calibration.record_height),
            error_up=self._error(error_up, place, calibration.record_height),
            mean_ratio=float(calibration.all_hours_ratio[cell]),
            relief=relief,
            terrain=terrain.NAMES[is_rugged],
            calibrated=False,
            notices=[],
        )

    def _is_within_reach(self, place: SitePlace, distance_km: float) -> bool:
        """Of a measurement in the site's cell."""
        return not self._ground(place).is_rugged or distance_km <= terrain.MAST_REACH_KM

    def _speed_ups(self, check: MastCheck, place: SitePlace) -> SpeedUps | None:
        return self._flows.get(check.mast, {}).get(place.name)

    def _serves(self, check: MastCheck, place: SitePlace) -> bool:
        if self._speed_ups(check, place):
            return True
        if check.cell != place.cell:
            return False
        return self._is_within_reach(place, _km_apart(place, check.lon, check.lat))

    def _mast_of(self, place: SitePlace) -> MastCheck | None:
        """The nearest that serves the site, or else the nearest in its cell."""
        used = self._calibration.used_masts
        serving = [check for check in used if self._serves(check, place)]
        candidates = serving or [check for check in used if check.cell == place.cell]
        return min(candidates, key=lambda mast: _km_apart(place, mast.lon, mast.lat), default=None)

    def _record_serves(self, place: SitePlace, check: MastCheck | None) -> bool:
        """As a mast at its own place. A real one goes first if it is as near, or has a flow."""
        calibration = self._calibration
        distance_km = self._km_to_cell(place)
        if (
            np.isnan(calibration.measured_error)
            or not is_high_enough(calibration.record_height, place.hub_height)
            or not self._is_within_reach(place, distance_km)
        ):
            return False
        if check is None:
            return True
        is_nearer = distance_km + _SAME_PLACE_KM < _km_apart(place, check.lon, check.lat)
        return is_nearer and not self._speed_ups(check, place)

    def _by_measured_record(self, place: SitePlace, site: SiteConversion) -> SiteConversion:
        calibration = self._calibration
        cells = self._cells
        error = self._error(calibration.measured_error, place, calibration.record_height)
        name = str(cells["station"][place.cell]) if "station" in cells else ""
        return replace(
            site,
            factor=float(calibration.spectral_factor[place.cell]),
            mean_ratio=1.0,
            error=error,
            error_up=error,
            calibrated=True,
            mast=name,
        )

    def _by_mast(self, place: SitePlace, site: SiteConversion, check: MastCheck) -> SiteConversion:
        site = replace(
            site,
            cell=check.cell,
            factor=check.ten_minute_factor,
            mean_ratio=check.all_hours_ratio,
            mast=check.mast,
            check=check,
            notices=turbulence.shear_notices(check.mast, check.shear),
        )
        if not self._serves(check, place):
            return site
        error = self._error(check.mast_error, place, check.height)
        site = replace(site, error=error, error_up=error, calibrated=True)
        speed_ups = self._speed_ups(check, place)
        return self._sped_up(place, site, speed_ups) if speed_ups else site

    def _sped_up(
        self, place: SitePlace, site: SiteConversion, speed_ups: SpeedUps
    ) -> SiteConversion:
        winds = self._winds
        assert winds is not None
        if site.cell not in self._speeds:
            cell = slice(site.cell, site.cell + 1)
            self._speeds[site.cell] = winds.record.read(winds.level, cell)[:, 0]
        speed = self._speeds[site.cell]
        direction = winds.directions[site.cell]
        speed_up = winds.mean_maximum(speed * speed_ups.at(direction)) / winds.mean_maximum(speed)
        without_direction = float(np.isnan(direction[speed > 0]).mean())
        error = float(np.hypot(site.error, _ERROR_PER_SPEED_UP * np.log(speed_up)))
        return replace(
            site,
            factor=site.factor * speed_up,
            error=error,
            error_up=error,
            speed_up=speed_up,
            speed_ups=speed_ups,
            notices=site.notices + _speed_up_notices(place, speed_ups, speed_up, without_direction),
        )

    def _notices(self, place: SitePlace, site: SiteConversion) -> list[Notice]:
        notices = []
        if site.doubt_terrain:
            notices.append(
                terrain.RUGGED_TERRAIN(
                    f"The terrain is rugged, with a relief of {site.relief:.0f} m, and no mast is "
                    f"used within {terrain.MAST_REACH_KM} km or with a speed-up. So the wind may "
                    f"be far higher than the record says, and there is no class. {terrain.REMEDY}"
                )
            )
        covering = {mast for mast, sites in self._flows.items() if place.name in sites}
        if self._flows and not covering:
            notices.append(
                _NO_SPEED_UP(
                    "No mast's `flow` covers it, so it has no speed-up. Check its place, or extend "
                    "the flow model."
                )
            )
        unused = {check.mast for check in self._calibration.masts if not check.is_used}
        its_masts = (covering & unused) | ({site.mast} if site.check else set())
        return notices + [
            notice
            for notice in self._calibration.notices
            if notice.is_warning and notice.place in its_masts
        ]

    def convert(self, place: SitePlace) -> SiteConversion:
        site = self._without_mast(place)
        check = self._mast_of(place)
        if self._record_serves(place, check):
            site = self._by_measured_record(place, site)
        elif check:
            site = self._by_mast(place, site, check)
        return replace(site, notices=self._notices(place, site) + site.notices)


def convert_sites(
    places: Sequence[SitePlace],
    masts: Sequence[Mast],
    calibration: Calibration,
    cells: Columns,
    design: DesignSettings,
    winds: RecordWinds | None = None,
) -> list[SiteConversion]:
    """Flow models count only with `winds`, which needs the directions at their masts' cells."""
    checks = {check.mast: check for check in calibration.masts}
    flows = {}
    for mast in masts:
        if mast.flow and winds:
            check = checks[mast.name]
            flows[mast.name] = read_speed_ups(mast, check.height, check.exponent, places)
    converter = _Converter(calibration, cells, design, flows, winds)
    return [converter.convert(place) for place in places]
