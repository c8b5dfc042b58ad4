"""How often the 90% intervals of `together` hold the truth, on simulated wind at three sites.

python benchmarks/together_coverage.py [RECORDS [FIRST_SEED]]

The truth is the mean over all the records of a kind. The intervals' form was chosen on seeds
below 4,000, so the default seeds are others.
"""

import sys
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import signal, special

from windtail.common.durations import HOUR
from windtail.dependence.common.clock import Clock
from windtail.dependence.common.wind import PlaceSeries
from windtail.dependence.together.intervals import total_interval
from windtail.dependence.together.portfolio import Member, Portfolio, portfolio_of
from windtail.dependence.together.tails import Pairs, tail_tables
from windtail.records.timeline import Timeline
from windtail.risk.running import StopRule

STEP_HOURS = 3
_CORRELATION = np.array([[1, 0.8, 0.5], [0.8, 1, 0.6], [0.5, 0.6, 1]])
_MEMBERS = [Member(name, 1, cell, name, 0) for cell, name in enumerate("ABC")]
_PAIR = Pairs(np.array([0]), np.array([1]), np.zeros(1), _CORRELATION[0, [1]])
_ALL_YEAR = tuple(range(1, 13))


class Climate(NamedTuple):
    years: int
    scale: float  # of a Weibull of shape 2, in m/s
    persistence: float  # from one step to the next
    months: tuple[int, ...] = _ALL_YEAR
    annual_cycle: float = 0  # of the scale's logarithm
    between_years: float = 0  # the standard deviation of that


CLIMATES = {
    "windy, 6 years": Climate(6, 11, 0.9),
    "rare stops, 6 years": Climate(6, 9.5, 0.9),
    "2 persistent years": Climate(2, 12, 0.95),
    "6 summers": Climate(6, 11, 0.9, months=(6, 7, 8)),
    "annual cycle, 10 years": Climate(10, 9.5, 0.9, annual_cycle=0.15),
    "stormy and quiet years, 10": Climate(10, 10.5, 0.9, between_years=0.04),
}


@cache
def _calendar(climate: Climate) -> tuple[Clock, np.ndarray, np.ndarray]:
    """The clock, and each step's year and annual cycle."""
    end = str(2001 + climate.years)
    times = pd.date_range("2001", end, freq=f"{STEP_HOURS}h", inclusive="left")
    times = times[times.month.isin(climate.months)]
    timeline = Timeline(times.as_unit("s").asi8, "standard", STEP_HOURS * HOUR)
    cycle = climate.annual_cycle * np.cos(2 * np.pi * times.day_of_year.to_numpy() / 365)
    return Clock.of(timeline, climate.months), times.year.to_numpy() - 2001, cycle


def wind(climate: Climate, seed: int) -> tuple[Clock, np.ndarray]:
    clock, year, cycle = _calendar(climate)
    rng = np.random.default_rng([seed, list(CLIMATES.values()).index(climate)])
    spin_up = 100
    shocks = rng.normal(size=(spin_up + len(clock), 3)) @ np.linalg.cholesky(_CORRELATION).T
    keep = climate.persistence
    scores = signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], shocks, axis=0)[spin_up:]
    storminess = rng.normal(0, climate.between_years, climate.years)
    scale = climate.scale * np.exp(cycle + storminess[year])
    return clock, scale[:, None] * np.sqrt(-np.log(special.ndtr(-scores)))


def _hours(portfolio: Portfolio) -> Iterator[tuple[str, float, float, float]]:
    stopped = portfolio.stopped.sum(axis=1)
    states = {f"stopped at {count}": stopped >= count for count in (1, 2, 3)}
    states["becalmed at 2"] = (portfolio.all_hours < 3).sum(axis=1) >= 2
    for name, is_down in states.items():
        by_block = STEP_HOURS * portfolio.blocks.sums(is_down)
        yield name, by_block.sum(), *total_interval(portfolio, by_block, 0.9)


def _chi(portfolio: Portfolio) -> Iterator[tuple[str, float, float, float]]:
    pairs = tail_tables(portfolio, _PAIR, [0.9, 0.99], portfolio.blocks.weights(199, 1), 0.9).pairs
    for row in pairs[pairs["tail"] == "upper"].to_dict("records"):
        yield f"chi at {row['quantile']}", row["chi"], row["lower"], row["upper"]


def judged(climate: Climate, seeds: Iterable[int], with_chi: bool = False) -> pd.DataFrame:
    """A row for each record and figure that has an interval, which takes one event."""
    rows: list[tuple[str, float, float, float]] = []
    for seed in seeds:
        clock, speed = wind(climate, seed)
        series = PlaceSeries(clock, np.arange(3), speed)
        portfolio = portfolio_of(_MEMBERS, series, series, StopRule(25, 20))
        rows += _hours(portfolio)
        if with_chi:
            rows += _chi(portfolio)
    table = pd.DataFrame(rows, columns=["figure", "value", "lower", "upper"])
    truth = table.groupby("figure")["value"].transform("mean")
    table["held"] = truth.between(table["lower"], table["upper"])
    table["too_low"] = table["upper"] < truth
    return table.dropna()


def report(records: int = 2000, first_seed: int = 5000) -> None:
    for name, climate in CLIMATES.items():
        table = judged(climate, range(first_seed, first_seed + records), with_chi=True)
        summary = table.groupby("figure")[["held", "too_low"]].agg(["mean", "sem", "count"])
        print(name, summary.round(3), sep="\n", flush=True)


if __name__ == "__main__":
    report(*map(int, sys.argv[1:]))
