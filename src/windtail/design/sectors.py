"""How often, and how hard, the wind blows from each direction."""

from dataclasses import dataclass

import numpy as np

from windtail.design.site_wind import SiteWind
from windtail.extremes.gumbel import FEWEST_MAXIMA

NO_SECTOR = -1


@dataclass(frozen=True)
class Sectors:
    """The first is centred on north, and the others follow clockwise."""

    frequency: np.ndarray  # shares, which add up to 1
    factor: np.ndarray  # the mean maximum over the worst sector's; NaN with too few seasons


def centres(count: int) -> np.ndarray:
    return np.arange(count) * 360 / count


def sector_of(direction: np.ndarray, count: int) -> np.ndarray:
    """A direction on a border belongs to the sector clockwise of it."""
    sector = np.floor(direction.astype(float) * count / 360 + 0.5) % count
    return np.nan_to_num(sector, nan=NO_SECTOR).astype(int)


def sector_of_steps(speed: np.ndarray, direction: np.ndarray, count: int) -> np.ndarray:
    """`NO_SECTOR` for a gap, a calm or an unknown direction."""
    return np.where(speed > 0, sector_of(direction, count), NO_SECTOR)


def sectors_of(wind: SiteWind, of_step: np.ndarray, count: int) -> Sectors | None:
    """None for a site with no directions. Every step counts, since storms turn."""
    has_sector = of_step != NO_SECTOR
    if not has_sector.any():
        return None
    frequency = np.bincount(of_step[has_sector], minlength=count) / has_sector.sum()

    is_calm = wind.in_storms <= 0
    seasons = wind.record.seasons
    covered = wind.seasons_covered_by(has_sector | is_calm, seasons.whole)
    if covered.sum() < FEWEST_MAXIMA:
        return Sectors(frequency, np.full(count, np.nan))
    season_of_step = np.repeat(np.arange(len(covered)), np.diff(seasons.start))
    maxima = np.zeros(len(covered) * count)
    np.maximum.at(
        maxima, (season_of_step * count + of_step)[has_sector], wind.in_storms[has_sector]
    )
    mean_maxima = maxima.reshape(-1, count)[covered].mean(axis=0)
    return Sectors(frequency, mean_maxima / mean_maxima.max())
