"""From the reference's cells to other places.

Kriging suits the weather, which neighbours share. It does not suit the mean wind, which a summit
does not share with the valley below. So only each day's wind *relative to its cell's mean* is
kriged, and is then multiplied by the mean of the place.
"""

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial import KDTree

from windtail.climate.days import DailyWind
from windtail.climate.regrid import spacing_at
from windtail.climate.seasonal import Seasonal
from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.geostatistics.correlation import sample_correlation
from windtail.geostatistics.kriging import Kriging
from windtail.geostatistics.matern import fit_matern

_SAME_PLACE_KM = 0.1  # allows for coordinates rounded to three decimals
_SAME_PLACE_SHARE = 0.01  # of the cells' spacing, where that is less
_LEAST_MEAN = 1e-3  # m/s
_REACH = 1.5  # spacings from the nearest cell


class Downscaler:
    """Weights that turn the wind at the reference's cells into that of other places."""

    def __init__(self, reference: DailyWind, cells: Columns) -> None:
        reference = reference.filled()
        points = geography.space(cells)
        seasonal = Seasonal(reference)
        observed = sample_correlation(seasonal.innovations(seasonal.residuals))
        self._kriging = Kriging(fit_matern(observed, points), points)
        self._means = np.maximum(reference.speed.mean(axis=0, dtype=float), _LEAST_MEAN)
        distinct, first = np.unique(points, axis=0, return_index=True)
        self._mean_surface = RBFInterpolator(distinct, self._means[first], kernel="linear")
        self._tree = KDTree(points)
        self._spacing = spacing_at(self._tree, points)
        self._stations = {name: cell for cell, name in enumerate(cells.get("station", []))}

    def nearest(self, places: Columns) -> np.ndarray:
        """Each place's nearest cell."""
        _, cells = self._tree.query(geography.space(places))
        return cells

    def reaches(self, places: Columns) -> np.ndarray:
        """Whether a place lies near enough to a cell not to be a mere extrapolation."""
        distance, nearest = self._tree.query(geography.space(places))
        return distance <= _REACH * self._spacing[nearest]

    def cell_at(self, places: Columns) -> np.ndarray:
        """The cell that stands at each place, or −1. Stations at one spot go by their names."""
        points = geography.space(places)
        cells = self.nearest(places)
        for place, name in enumerate(places.get("station", [])):
            cells[place] = self._stations.get(name, cells[place])
        distance = np.linalg.norm(points - self._tree.data[cells], axis=1)
        tolerance = np.minimum(_SAME_PLACE_KM, _SAME_PLACE_SHARE * self._spacing[cells])
        return np.where(distance <= tolerance, cells, -1)

    def _mean_at(self, places: Columns) -> np.ndarray:
        """The places' `mean_wind`; without one, a surface through every cell's mean."""
        surface = self._mean_surface(geography.space(places))
        interpolated = np.clip(surface, self._means.min(), self._means.max())
        recorded = places.get("mean_wind", interpolated)
        return np.where(np.isnan(recorded), interpolated, recorded)

    def weights(self, places: Columns) -> np.ndarray:
        """(cells, places). At its own place a cell keeps its wind, day by day."""
        kriged = self._kriging.weights(geography.space(places))
        weights = kriged * self._mean_at(places) / self._means[:, None]
        cells = self.cell_at(places)
        at_cell = np.flatnonzero(cells >= 0)
        weights[:, at_cell] = 0
        weights[cells[at_cell], at_cell] = 1
        return weights.astype(np.float32)
