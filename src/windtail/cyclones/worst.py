"""The real storms that brought the most wind to a place."""

from typing import NamedTuple

import numpy as np

from windtail.cyclones.fixes import as_times
from windtail.cyclones.tracks import Tracks
from windtail.cyclones.wind_field import REAL, peaks_of


class Storm(NamedTuple):
    track_id: str
    name: str  # empty where the file gives none
    time: np.datetime64  # of the peak, in UTC
    peak: float  # m/s, over ten minutes
    lon: np.ndarray  # of all its fixes
    lat: np.ndarray

    @property
    def label(self) -> str:
        """Its name or else its id, and its year."""
        return f"{self.name.title() or self.track_id} ({self.time.astype('datetime64[Y]')})"


def worst_storms(
    tracks: Tracks, lon: float, lat: float, factor: float = 1, most: int = 10
) -> list[Storm]:
    """Highest first, with peaks times `factor`, which is H. Fewer may have reached the place."""
    place = np.array([lon], float), np.array([lat], float)
    near = tracks.vortices.within_reach(*place)
    winds = peaks_of(tracks.vortices.rows(near), np.arange(len(near)), *place)[0, :, REAL]
    by_wind = np.argsort(-winds, kind="stable")[: np.count_nonzero(winds)]
    first_of_storm = np.unique(tracks.steps.storm[near[by_wind]], return_index=True)[1]

    fixes = tracks.fixes
    storms = []
    for peak in by_wind[np.sort(first_of_storm)[:most]]:
        storm = tracks.steps.storm[near[peak]]
        track = fixes.storm == storm
        storms.append(
            Storm(
                track_id=str(fixes.ids[storm]),
                name=str(fixes.names[storm]),
                time=as_times(tracks.steps.minute[near[[peak]]])[0],
                peak=factor * float(winds[peak]),
                lon=fixes.lon[track],
                lat=fixes.lat[track],
            )
        )
    return storms
