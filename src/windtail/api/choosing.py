"""The site that a caller means by a name or a position."""

import difflib
from numbers import Real

import numpy as np

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.errors import WindtailError
from windtail.records import lookup
from windtail.settings.sections import Settings, Site

_SAME_PLACE_KM = 0.01


def _by_name(name: str, settings: Settings, cells: Columns) -> Site:
    """A site's name outranks a station's."""
    listed = {site.name: site for site in settings.sites}
    if name in listed:
        return listed[name]
    nearest = ", ".join(map(repr, difflib.get_close_matches(name, listed, n=3, cutoff=0)))
    of_sites = f"The nearest of its sites: {nearest}." if listed else "It lists no sites."
    if "station" not in cells:
        remedy = "Give `lon=` and `lat=` for any other place."
        raise WindtailError(f"The study has no site {name!r}. {of_sites} {remedy}")
    site = Site(name, station=name)
    try:
        lookup.find(cells, site.location, settings.input, f"{name!r} is no site")
    except WindtailError as error:
        raise WindtailError(f"{error} {of_sites}".strip()) from None
    return site


def _degrees(value: object, name: str, limit: int) -> float:
    number = np.asarray(value)
    if isinstance(value, bool) or number.ndim or not isinstance(number.item(), Real):
        raise WindtailError(f"`{name}` is {value!r}. Give one number, in degrees.")
    if not abs(number.item()) <= limit:
        raise WindtailError(f"`{name}` is {value}. Give degrees from -{limit} to {limit}.")
    return float(number.item())


def _is_at(site: Site, lon: float, lat: float) -> bool:
    if site.lon is None or site.lat is None:
        return False
    position = {"lon": np.array([site.lon]), "lat": np.array([site.lat])}
    return bool(lookup.distances(position, lon, lat)[0] <= _SAME_PLACE_KM)


def _by_position(lon: float, lat: float, settings: Settings, cells: Columns) -> Site:
    """A site that stands there is taken, since a table of speed-ups knows it only by its name."""
    there = [site for site in settings.sites if _is_at(site, lon, lat)]
    if there:
        return max(there, key=lambda site: site.hub_height or settings.hub.height)
    site = Site(geography.place_text(lon, lat), lon=lon, lat=lat)
    lookup.find(cells, site.location, settings.input, site.name)  # refuses one that is outside
    return site


def chosen_site(name: object, lon: object, lat: object, settings: Settings, cells: Columns) -> Site:
    if name is not None and lon is None and lat is None:
        return _by_name(str(name), settings, cells)
    if name is None and lon is not None and lat is not None:
        return _by_position(_degrees(lon, "lon", 360), _degrees(lat, "lat", 90), settings, cells)
    raise WindtailError(
        'Give a name or else a position, as in `at("Horns Rev")` or `at(lon=7.8, lat=55.55)`.'
    )
