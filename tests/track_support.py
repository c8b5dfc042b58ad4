"""Made-up straight tracks."""

import numpy as np

from windtail.cyclones.fixes import Fixes
from windtail.cyclones.tracks import Origin, Tracks
from windtail.cyclones.worst import worst_storms
from windtail.settings.sections import CycloneSettings

ALL_YEAR = tuple(range(1, 13))
DEFAULTS = CycloneSettings(tracks=(), years=None, error=0.12, shear=0.10)


def straight(lon, lat, knots=100, start="2000-08-01", hours=6, storm="A"):
    lon, lat, knots = (np.array(part, float) for part in np.broadcast_arrays(lon, lat, knots))
    minute = np.datetime64(start, "m").astype(int) + 60 * hours * np.arange(len(lon))
    ids, names = np.array([storm], object), np.array([""], object)
    return Fixes(ids, names, np.zeros(len(lon), int), minute, lon, lat, knots)


def any_years(fixes, years=(1, 9999), months=ALL_YEAR):
    return Tracks(fixes, Origin(("made_up.csv",), years, []), months)


def peak(tracks, lon, lat):
    return max((storm.peak for storm in worst_storms(tracks, lon, lat)), default=0)


def write_climate(path, lon, lat, knots=110):
    """A table of one northbound storm each August of 1990 to 2020, up to a degree off the place."""
    lines = ["track_id,name,time,lat,lon,wind_kt_1min"]
    for number, year in enumerate(range(1990, 2021)):
        for fix in range(9):
            time = np.datetime64(f"{year}-08-01T00:00") + np.timedelta64(6 * fix, "h")
            place = f"{lat - 4 + fix},{lon + (number - 15) / 15:.3f}"
            lines.append(f"S{year},MADE UP,{time},{place},{knots - number}")
    path.write_text("\n".join(lines) + "\n")
    return str(path)
