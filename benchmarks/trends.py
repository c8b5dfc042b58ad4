"""The trend's notice and the interval of `v50_in_year`, on simulated summers with known levels.

Each study has daily values of 30 summers on 12 x 12 cells, which share their storms. The record's
error is set to 0. Standard errors are over studies.

    python benchmarks/trends.py [STUDIES WITH CHAINS] [STUDIES FOR THE NOTICE]
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd
from intervals import methods, scenarios
from sampler import model_of
from scipy import optimize, special, stats

from windtail.common.arrays import Columns
from windtail.common.durations import DAY
from windtail.extremes.marginal import find_peaks
from windtail.extremes.region_peaks import RegionPeaks
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord
from windtail.records.timeline import Timeline
from windtail.risk.ten_minute import Conversion, LevelDraws
from windtail.settings.loading import load
from windtail.simulate.copula import DAYS, gaussian_fields
from windtail.trends import notices, regional
from windtail.trends.target_year import growth_until

SIDE = 12
DEGREES_PER_CELL = 0.25
STORM_RANGE = 9  # cells
YEARS = np.arange(1991, 2021)
TARGETS = {"last year": 2020, "20 years on": 2040}
FIRST_SEED = 37_000
TAIL = -0.08
STORM_SHARE = 0.05  # of the days


class Climate(NamedTuple):
    west: float = 0  # the growth of the speeds' logarithm in a decade, at that edge
    east: float = 0
    year_sd: float = 0  # of a factor on all speeds of a year
    persistence: float = 0  # of that factor, from one year to the next


CLIMATES = {
    "no trend": Climate(),
    "no trend, stormy and quiet years": Climate(year_sd=0.04),
    "no trend, stormy years in runs": Climate(year_sd=0.04, persistence=0.4),
    "+3% a decade": Climate(0.03, 0.03),
    "+3% a decade, stormy and quiet years": Climate(0.03, 0.03, year_sd=0.04),
    "from 0 to +6% a decade": Climate(0, 0.06),
}

_ROW, _COLUMN = np.indices((SIDE, SIDE)).reshape(2, -1)
PLACES = {"lon": 5 + DEGREES_PER_CELL * _COLUMN, "lat": 55 - DEGREES_PER_CELL * _ROW}
_STRENGTH = 1 + 0.1 * np.sin(4 * _COLUMN / SIDE) * np.cos(3 * _ROW / SIDE)
# A day's value, whose top 5% lie above 14 m/s with a scale of 2.
_SCALE = 2 * STORM_SHARE**TAIL
_DAILY = stats.genpareto(TAIL, loc=14 - (2 - _SCALE) / TAIL, scale=_SCALE)


def _strength(climate: Climate, year: np.ndarray | int) -> np.ndarray:
    """Each cell's factor on the daily values."""
    per_decade = climate.west + (climate.east - climate.west) * _COLUMN / (SIDE - 1)
    return _STRENGTH * np.exp(per_decade * (year - YEARS.mean()) / 10)


def true_level(climate: Climate, year: int) -> np.ndarray:
    """For 50 years, over stormy and quiet ones alike."""
    scores, weights = special.roots_hermitenorm(21)

    def excess_chance(speed: float) -> float:
        calm = _DAILY.cdf(speed / np.exp(climate.year_sd * scores)) ** DAYS
        return np.average(calm, weights=weights) - 0.98

    return _strength(climate, year) * optimize.brentq(excess_chance, 14, 60)


def simulate(climate: Climate, rng: np.random.Generator) -> SeasonRecord:
    fields = gaussian_fields(rng, len(YEARS) * DAYS, (SIDE, SIDE), STORM_RANGE)
    daily = _DAILY.isf(special.ndtr(-fields)).reshape(len(YEARS), DAYS, -1)
    correlation = climate.persistence ** np.abs(YEARS[:, None] - YEARS)
    stormy = np.linalg.cholesky(correlation) @ rng.standard_normal(len(YEARS))
    factor = _strength(climate, YEARS[:, None]) * np.exp(climate.year_sd * stormy)[:, None]
    speed = (daily * factor[:, None]).reshape(-1, SIDE**2).astype(np.float32)
    first_days = np.array([f"{year}-06-01" for year in YEARS], "datetime64[s]").astype(np.int64)
    seconds = (first_days[:, None] + DAY * np.arange(DAYS)).ravel()
    return SeasonRecord(Timeline(seconds, "standard", DAY), (6, 7, 8), [speed[None]], SIDE**2)


def peaks_of(record: SeasonRecord) -> RegionPeaks:
    hub = HubHeight(0, np.ones(record.size), "")
    return RegionPeaks.joined(find_peaks(record, hub, 1 - STORM_SHARE, 24))


def trend_of(peaks: RegionPeaks, places: Columns = PLACES) -> regional.RegionalTrend:
    trend = regional.estimate(peaks, places, np.ones(len(peaks.count), bool), 0.8)
    assert trend is not None
    return trend


def alarms(climate: Climate, seed: int) -> dict[str, float]:
    trend = trend_of(peaks_of(simulate(climate, np.random.default_rng(seed))))
    said = notices.of_trend(trend)
    return {
        "rising, %": 100 * bool(notices.RISING.among(said)),
        "either, %": 100 * bool(said),
        "west, % a decade": 100 * trend.cells.per_decade[_COLUMN == 0].mean(),
        "east, % a decade": 100 * trend.cells.per_decade[_COLUMN == SIDE - 1].mean(),
    }


def coverage(climate: Climate, seed: int) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    peaks = peaks_of(simulate(climate, rng))
    model = model_of(peaks.speed, peaks.count, peaks.threshold, peaks.years, SIDE)
    case = scenarios.Case(model, peaks.seconds, peaks.season_start, true_level(climate, YEARS[-1]))
    cells = np.arange(SIDE**2)
    no_error = np.zeros(len(cells))
    draws = LevelDraws(
        methods.adjusted(case, methods.sample(model, cells, rng), cells, rng),
        Conversion(1 + no_error, no_error, no_error, seed),
    )
    trend = trend_of(peaks)
    scores = {}
    for title, year in TARGETS.items():
        columns = draws.columns(load({}).risk, growth=growth_until(year, trend))
        truth = true_level(climate, year)
        above = 100 * np.mean(truth > columns["v50_in_year_q95"])
        scores[f"{title}: covered"] = (
            100 - above - 100 * np.mean(truth < columns["v50_in_year_q05"])
        )
        scores[f"{title}: above"] = above
    return scores


if __name__ == "__main__":
    with_chains, for_notice = map(int, sys.argv[1:] or (200, 1000))
    for number, (title, climate) in enumerate(CLIMATES.items()):
        print(title)
        for measure, studies in ((alarms, for_notice), (coverage, with_chains)):
            seeds = FIRST_SEED + 10_000 * number + np.arange(studies)
            table = pd.DataFrame([measure(climate, int(seed)) for seed in seeds])
            if studies:
                print(table.agg(["mean", "sem"]).round(1).to_string(), flush=True)
