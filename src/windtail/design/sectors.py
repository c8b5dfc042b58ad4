"""How often, and how hard, the wind blows from each direction."""

from dataclasses import dataclass

import numpy as np

from windtail.design.gumbel import FEWEST_MAXIMA
from windtail.design.site_wind import SiteWind

NO_SECTOR = -1


@dataclass(frozen=True)
class Sectors:
    """The first is centred on north, and the others follow clockwise."""

    of_step: np.ndarray  # `NO_SECTOR` for a gap, a calm or an unknown direction
    frequency: np.ndarray  # shares, which add up to 1
    factor: np.ndarray  # the mean maximum over the worst sector's; NaN with too few seasons


def centres(count: int) -> np.ndarray:
    return np.arange(count) * 360 / count


def sector_of(direction: np.ndarray, count: int) -> np.ndarray:
    """A direction on a border belongs to the sector clockwise of it."""
    sector = np.floor(direction.astype(float) * count / 360 + 0.5) % count
    return np.nan_to_num(sector, nan=NO_SECTOR).astype(int)


def sectors_of(wind: SiteWind, count: int) -> Sectors | None:
    """None for a site with no directions. Every step counts, since storms turn."""
    is_calm = wind.in_storms <= 0
    of_step = np.where(wind.valid & ~is_calm, sector_of(wind.direction, count), NO_SECTOR)
    has_sector = of_step != NO_SECTOR
    if not has_sector.any():
        return None
    frequency = np.bincount(of_step[has_sector], minlength=count) / has_sector.sum()

    seasons = wind.seasons_covered_by(has_sector | is_calm, wind.record.seasons.whole)
    if seasons.sum() < FEWEST_MAXIMA:
        return Sectors(of_step, frequency, np.full(count, np.nan))
    mean_maxima = np.array(
        [wind.highest_of(of_step == sector)[seasons].mean() for sector in range(count)]
    )
    return Sectors(of_step, frequency, mean_maxima / mean_maxima.max())
