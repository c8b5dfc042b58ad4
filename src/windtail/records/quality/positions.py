"""Which series are one station's, when ids and stated positions disagree."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from windtail.common import geography
from windtail.errors import WindtailError
from windtail.records.quality.remarks import Remark, Trouble, first_few
from windtail.records.quality.trace import span_text
from windtail.records.tables.locations import Place
from windtail.records.tables.series import Series

_SAME_SITE_KM = 5.0
_ROUNDING_KM = 0.1  # a shorter move is a position written another way
_ROUNDING_METRES = 10.0  # of elevation
_MOST_SITES = 10  # of one id
_SHARED_TIMES = 0.5  # two positions that report together so often are two sensors


@dataclass
class Station:
    place: Place
    series: list[Series]

    @property
    def seconds(self) -> np.ndarray:
        return np.concatenate([one.seconds for one in self.series])

    def describe(self) -> str:
        place = self.place
        elevation = f" at {place.elevation:g} m" if np.isfinite(place.elevation) else ""
        span = span_text(self.seconds.min(), self.seconds.max())
        return f"lon {place.lon:g}, lat {place.lat:g}{elevation} from {span}"


def _km_between(one: Place, other: Place) -> float:
    lon = np.array([one.lon, other.lon])
    lat = np.array([one.lat, other.lat])
    points = geography.space({"lon": lon, "lat": lat})
    return float(np.linalg.norm(points[0] - points[1]))


def _is_same_site(one: Station, other: Station) -> bool:
    if _km_between(one.place, other.place) > _SAME_SITE_KM:
        return False
    shared = len(np.intersect1d(one.seconds, other.seconds))
    return shared <= _SHARED_TIMES * min(len(one.seconds), len(other.seconds))


def _has_moved(one: Place, other: Place) -> bool:
    rise = abs(one.elevation - other.elevation)
    return _km_between(one, other) > _ROUNDING_KM or rise > _ROUNDING_METRES


def _sites(positions: list[Station]) -> list[list[Station]]:
    """One id's positions, in groups that can be studied as one record. The latest come first."""
    sites: list[list[Station]] = []
    for position in sorted(positions, key=lambda one: -one.seconds.max()):
        site = next((site for site in sites if _is_same_site(site[0], position)), None)
        if site is None:
            sites.append([position])
        else:
            site.append(position)
        if len(sites) > _MOST_SITES:
            raise WindtailError(
                f"{position.series[0].path}: station {position.place.station!r} is at over "
                f"{_MOST_SITES} places, as a ship would be. Give each fixed place an id of its "
                "own, or one position for this id in `input.locations`."
            )
    return sites


def _stations_of_id(positions: list[Station], remarks: list[Remark]) -> list[Station]:
    name = positions[0].place.station
    subject = f"Station {name!r}"
    sites = _sites(positions)
    stations = []
    for number, site in enumerate(sites, 1):
        latest = site[0].place
        place = latest if number == 1 else latest._replace(station=f"{name} ({number})")
        stations.append(Station(place, [one for position in site for one in position.series]))
        if any(_has_moved(latest, position.place) for position in site):
            history = first_few([position.describe() for position in reversed(site)])
            remarks.append(Remark(Trouble.MOVED, subject, history))
    if len(stations) > 1:
        detail = " and ".join(f"{one.place.station!r} at {one.describe()}" for one in stations)
        remarks.append(Remark(Trouble.SHARED_ID, subject, f"now {detail}"))
    return stations


def _by_position(all_series: Sequence[Series], listed: Collection[Place]) -> list[Station]:
    """Files that state the same coordinates are one station, whatever they are called."""
    listed_ids = {place.station for place in listed}
    positions: dict[tuple[str, float, float], Station] = {}
    for series in all_series:
        place = series.place
        listed_id = place.station if place.station in listed_ids else ""
        position = positions.setdefault((listed_id, place.lon, place.lat), Station(place, []))
        position.series.append(series)
    return list(positions.values())


def gather(
    all_series: Sequence[Series], listed: Collection[Place]
) -> tuple[list[Station], list[Remark]]:
    """The stations from north to south. `listed` has those of `input.locations`."""
    by_id = defaultdict(list)
    for position in _by_position(all_series, listed):
        by_id[position.place.station].append(position)
    stations = []
    remarks: list[Remark] = []
    for positions in by_id.values():
        stations += positions if len(positions) == 1 else _stations_of_id(positions, remarks)

    names = np.array([station.place.station for station in stations])
    lon = np.array([station.place.lon for station in stations])
    lat = np.array([station.place.lat for station in stations])
    order = np.lexsort((names, geography.unwrap(lon), -lat))
    return [stations[index] for index in order], remarks
