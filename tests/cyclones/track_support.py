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
