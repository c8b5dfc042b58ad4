"""Longitudes that cross the date line, and distances on a small part of the globe."""

import numpy as np

_EARTH_RADIUS = 6371  # km
_GAP_TOLERANCE = 1.001  # so that rounding does not move the seam of a grid round the globe


def wrap(lon: np.ndarray) -> np.ndarray:
    """Longitudes in −180..180."""
    out_of_range = (lon < -180) | (lon > 180)
    return np.where(out_of_range, (lon + 180) % 360 - 180, lon)


def unwrap(lon: np.ndarray) -> np.ndarray:
    """Longitudes with no jump inside the region: the seam moves to their widest gap."""
    lon = wrap(lon)
    ordered = np.unique(lon[np.isfinite(lon)])
    gaps = np.diff(ordered)
    if len(gaps) == 0:
        return lon
    gap_at_date_line = ordered[0] + 360 - ordered[-1]
    if gaps.max() <= gap_at_date_line * _GAP_TOLERANCE:
        return lon
    west_of_widest_gap = lon <= ordered[gaps.argmax()]
    return np.where(west_of_widest_gap, lon + 360, lon)


def plane(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """(points, 2), in degrees of latitude along both axes."""
    bends_round_a_pole = np.ptp(unwrap(lon)) > 90 and np.abs(lat).min() > 60
    if bends_round_a_pole:
        return np.degrees(azimuthal({"lon": lon, "lat": lat}) / _EARTH_RADIUS)
    degree_of_longitude = np.cos(np.radians(lat.mean()))
    return np.column_stack([unwrap(lon) * degree_of_longitude, lat])


def space(places: dict[str, np.ndarray]) -> np.ndarray:
    """(points, 3) in km, from `lon` and `lat`, so that distances hold anywhere on the globe."""
    lon = np.radians(places["lon"])
    lat = np.radians(places["lat"])
    return _EARTH_RADIUS * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )


def great_circle(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The km along the globe between points of `space`, row by row."""
    chord = np.linalg.norm(first - second, axis=-1)
    return 2 * _EARTH_RADIUS * np.arcsin(np.minimum(chord / (2 * _EARTH_RADIUS), 1))


def azimuthal(places: dict[str, np.ndarray]) -> np.ndarray:
    """(points, 2) in km, true in distance and direction from the places' middle. It has no seam."""
    points = space(places) / _EARTH_RADIUS
    # The middle, and its directions up and east.
    x, y, z = points.mean(axis=0)
    lon = np.arctan2(y, x)
    lat = np.arctan2(z, np.hypot(x, y))
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    east = np.array([-np.sin(lon), np.cos(lon), 0])

    eastward = points @ east
    northward = points @ np.cross(up, east)
    distance = _EARTH_RADIUS * np.arctan2(np.hypot(eastward, northward), points @ up)
    bearing = np.arctan2(eastward, northward)
    return distance[:, None] * np.column_stack([np.sin(bearing), np.cos(bearing)])


def longitude_text(degrees: float) -> str:
    """Any longitude, also one beyond ±180, in degrees east or west."""
    wrapped = round((float(degrees) + 180) % 360 - 180, 3)
    if abs(wrapped) in (0, 180):
        return f"{abs(wrapped):g}°"
    side = "E" if wrapped > 0 else "W"
    return f"{abs(wrapped):g}°{side}"


def latitude_text(degrees: float) -> str:
    rounded = round(float(degrees), 3)
    if rounded == 0:
        return "0°"
    side = "N" if rounded > 0 else "S"
    return f"{abs(rounded):g}°{side}"


def place_text(lon: float, lat: float) -> str:
    return f"{longitude_text(lon)}, {latitude_text(lat)}"
