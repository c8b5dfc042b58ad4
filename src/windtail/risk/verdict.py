"""Each cell's doubts and its turbine class, by the same rule as a site's in the design table."""

import numpy as np

from windtail.common import altitude
from windtail.common.arrays import Columns, blocks
from windtail.extremes import block_maxima, gumbel
from windtail.extremes.region_peaks import RegionPeaks
from windtail.risk import classes, doubts
from windtail.ten_minute.terrain import air_density

_CELLS_AT_ONCE = 16_384


def variation_of_maxima(peaks: RegionPeaks, least_coverage: float) -> np.ndarray:
    """Each cell's `cov`, from its own seasons' maxima; NaN where it has too few."""
    cov = np.empty(len(peaks.count))
    for cells in blocks(len(cov), _CELLS_AT_ONCE):
        is_covered = block_maxima.is_covered(peaks.exposure[:, cells], least_coverage)
        maxima = np.where(is_covered, peaks.season_maximum[:, cells], np.nan).T.astype(float)
        fit = gumbel.fit_by_l_moments(maxima, gumbel.FEWEST_MAXIMA)
        cov[cells] = gumbel.coefficient_of_variation(*fit)
    return cov


def density_by_elevation(places: Columns, hub_height: float) -> np.ndarray:
    """Over the record's own ground, or where that is not known the map's."""
    ground = np.array(places.get("elevation", np.full(len(places["lon"]), np.nan)), float)
    unknown = ~np.isfinite(ground)
    if unknown.any():
        ground[unknown] = altitude.altitude(places["lon"][unknown], places["lat"][unknown])
    return np.asarray(air_density(ground + hub_height))


def judge(columns: Columns, cov: np.ndarray, density: np.ndarray, is_whole_year: bool) -> Columns:
    """`columns`, with the doubts and the classes. No doubtful cell stays a ten-minute best site."""
    judged = columns | {"doubt_low": doubts.too_low(columns["v50"], is_whole_year).astype(float)}
    is_doubtful = np.any([judged[name] == 1 for name in doubts.DOUBTS], axis=0)
    judged["doubt"] = is_doubtful.astype(float)
    judged["best_site_ten_minute"] = columns["best_site_ten_minute"] * ~is_doubtful
    eta = classes.allowance(cov)
    for name, level in (("class", "v50"), ("class_q95", "v50_q95")):
        codes = classes.class_codes(classes.equivalent_speed(columns[level], eta, density))
        judged[name] = np.where(is_whole_year & ~is_doubtful, codes, np.nan)
    return judged
