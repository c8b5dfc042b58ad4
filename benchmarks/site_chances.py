"""How often the three-stage model's 95% intervals hold the truth, on simulated hours.

python benchmarks/site_chances.py [RECORDS [FIRST_SEED]]

The model's constants were tuned on the seeds from 0, so the default seeds are others.
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import signal, stats

from windtail import sites

RARITIES = (0.5, 0.1, 1e-2, 1e-3, 1e-5)  # the chance of each speed, in an average hour with wind

_DAY = np.cos(2 * np.pi * np.arange(24) / 24)[:, None]
_TYPICAL_SCALE = 8
SCALE = _TYPICAL_SCALE * np.exp(-0.15 * _DAY + np.array([0.15, 0, -0.2, 0.05]))  # hour, season


class Climate(NamedTuple):
    years: int
    persistence: float  # from one hour to the next
    shape: float  # of the Weibull
    calm: float  # the share of the hours

    @property
    def calm_shares(self) -> np.ndarray:
        return self.calm * (1 + 0.8 * _DAY * np.ones(4))

    def wind(self, seed: int) -> pd.Series:
        times = pd.date_range("2001-01-01", periods=8760 * self.years, freq="h")
        cell = times.hour, times.month % 12 // 3
        rng = np.random.default_rng([seed, self.years])
        noise = rng.normal(0, np.sqrt(1 - self.persistence**2), len(times))
        rank = stats.norm.cdf(signal.lfilter([1], [1, -self.persistence], noise))
        calm = self.calm_shares[cell]
        rank_in_wind = np.maximum(rank - calm, 0) / (1 - calm)
        return pd.Series(stats.weibull_min.ppf(rank_in_wind, self.shape, scale=SCALE[cell]), times)

    def judged(self, fit: sites.Cycles, rarity: float) -> dict[str, float]:
        """The shares of the hours and seasons whose interval holds the truth, or lies below it."""
        speed = stats.weibull_min.isf(rarity, self.shape, scale=_TYPICAL_SCALE)
        in_wind = stats.weibull_min.sf(speed, self.shape, scale=SCALE)
        truth = ((1 - self.calm_shares) * in_wind).ravel()
        table = fit.chance_above(speed)
        return {
            "held": ((table["lower"] <= truth) & (truth <= table["upper"])).mean(),
            "too_low": (table["upper"] < truth).mean(),
            "over_truth": table["chance"].mean() / truth.mean(),
        }


CLIMATES = {
    "often calm": Climate(years=3, persistence=0.9, shape=2.2, calm=0.25),
    "short and persistent": Climate(years=2, persistence=0.97, shape=1.8, calm=0),
    "steady": Climate(years=4, persistence=0.95, shape=3, calm=0),
}


def report(records: int = 20, first_seed: int = 1000) -> None:
    rows = []
    for name, climate in CLIMATES.items():
        for seed in range(first_seed, first_seed + records):
            fit = sites.fit_cycles(climate.wind(seed))
            for rarity in RARITIES:
                rows.append({"climate": name, "rarity": rarity} | climate.judged(fit, rarity))
    table = pd.DataFrame(rows)
    for keys in (["climate", "rarity"], ["rarity"]):
        print(table.groupby(keys)[["held", "too_low", "over_truth"]].agg(["mean", "sem"]).round(3))


if __name__ == "__main__":
    report(*map(int, sys.argv[1:]))
