"""How often a site's tests raise the alarm, on simulated hours with and without a moved mast."""

import numpy as np
import pandas as pd
from scipy import signal

from windtail import sites
from windtail.sites.checks import DOUBT, check_site

YEARS = 30
PERSISTENCE = 0.9  # from one step of three hours to the next
CASES = (  # the yearly cycle's amplitude, the step, the share of the record before it, and records
    (0.0, 0.0, 0.5, 200),
    (0.2, 0.0, 0.5, 200),
    (0.2, 0.1, 0.5, 50),
    (0.2, 0.2, 0.5, 50),
    (0.2, 0.2, 0.8, 50),
)


def _wind(times: pd.DatetimeIndex, cycle: float, rng: np.random.Generator) -> pd.Series:
    noise = rng.normal(0, np.sqrt(1 - PERSISTENCE**2), (2, len(times)))
    east, north = signal.lfilter([1], [1, -PERSISTENCE], noise)
    season = 1 + cycle * np.cos(2 * np.pi * times.day_of_year.to_numpy() / 365.25)
    return pd.Series(6 * season * np.hypot(east, north), times)


def report() -> None:
    rng = np.random.default_rng(1)
    times = pd.date_range("1991-01-01", periods=YEARS * 2922, freq="3h")
    for cycle, step, before, records in CASES:
        least = []
        for _ in range(records):
            wind = _wind(times, cycle, rng)
            wind.iloc[int(before * len(wind)) :] *= 1 + step
            extremes = {"gev": sites.block_maxima(wind), "gpd": sites.storm_peaks(wind).values}
            least.append(check_site(extremes)[["p_value", "p_adjusted"]].min())
        alone, together = (pd.DataFrame(least) < DOUBT).mean()
        print(
            f"Yearly cycle ±{cycle:.0%}, step {step:.0%} after {before:.0%} of the record: "
            f"alarms at {together:.1%} of {records} sites; {alone:.1%} by any one test",
            flush=True,
        )


if __name__ == "__main__":
    report()
