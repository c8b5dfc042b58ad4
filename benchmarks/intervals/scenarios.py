"""Simulated regions whose 30-year levels are known."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sampler import model_of

from intervals import mixed, patches, roughness, weibull
from windtail.common.durations import DAY, HOUR
from windtail.extremes import peaks
from windtail.extremes.point_process import return_level
from windtail.settings.loading import load
from windtail.simulate import copula, hourly, landscape
from windtail.spatial import graph
from windtail.spatial.model import Neighbourhood, rescale_covariates

PERIOD = 30
SEASONS = 6
YEAR = 365 * DAY
QUANTILE = 0.95
SEPARATION_HOURS = 24
CELLS_PER_STATION = 36
DEGREES_PER_CELL = 0.05


class Case(NamedTuple):
    model: Neighbourhood
    seconds: np.ndarray  # of each peak
    season_start: np.ndarray
    truth: np.ndarray
    patch: np.ndarray | None = None  # its cells, which alone are scored


class Scenario(NamedTuple):
    simulate: Callable[[int, int], Case]  # from a seed and a side
    replicates: int  # for a standard error near one point of coverage, or five where it fails
    side: int = 30


def case_of(storms: copula.SimulatedPeaks, side: int) -> Case:
    model = model_of(storms.peaks, storms.count, storms.threshold, storms.years, side)
    starts = DAY * copula.DAYS * np.arange(int(storms.years[0]))
    return Case(model, DAY * storms.day, starts, return_level(*storms.truth.T, PERIOD))


def daily(storm_range: float, tail: float, seed: int, side: int, **options: Any) -> Case:
    rng = np.random.default_rng(seed)
    return case_of(copula.simulate_peaks(rng, (side, side), storm_range, tail, **options), side)


def rough(storm_range: float, seed: int, side: int) -> Case:
    """Cells differ from their neighbours by 3% in speed, and a further 5% in their excesses."""
    rng = np.random.default_rng(seed)
    smooth = copula.simulate_peaks(rng, (side, side), storm_range)
    return case_of(roughness.roughened(smooth, rng, speed_sd=0.03, excess_sd=0.05), side)


def stations(seed: int, side: int) -> Case:
    """side² stations at random places, which differ by 10% in speed and in their excesses."""
    rng = np.random.default_rng(seed)
    grid_side = round(side * CELLS_PER_STATION**0.5)
    grid = copula.simulate_peaks(rng, (grid_side, grid_side), storm_range=15)
    has_station = rng.permutation(grid_side**2) < side**2
    smooth = roughness.at_cells(grid, has_station)
    storms = roughness.roughened(smooth, rng, speed_sd=0.1, excess_sd=0.1)

    lon = DEGREES_PER_CELL * (storms.column + rng.random(side**2))
    lat = DEGREES_PER_CELL * (storms.row + rng.random(side**2))
    places = {"lon": lon, "lat": lat, "on_grid": np.zeros(side**2, bool)}
    case = case_of(storms, side)
    scattered = replace(
        case.model, covariates=rescale_covariates([lon, lat]), adjacency=graph.adjacency(places)
    )
    return case._replace(model=scattered)


def with_patch(patch: patches.Patch, seed: int, side: int) -> Case:
    storms, cells = patches.simulate_patch(np.random.default_rng(seed), patch, side)
    return case_of(storms, side)._replace(patch=cells)


def two_kinds(seed: int, side: int) -> Case:
    storms, truth = mixed.two_kinds(np.random.default_rng(seed), side, PERIOD)
    return case_of(storms, side)._replace(truth=truth)


def _case_of_hours(
    times: list[np.ndarray], speeds: list[np.ndarray], factor: float, truth: np.ndarray, side: int
) -> Case:
    """From each season's times and speeds. `factor` takes speeds and truth to hub height."""
    seconds = np.concatenate(times)
    speed = np.concatenate(speeds).reshape(-1, side**2)
    storms = peaks.find(speed, seconds, np.full(side**2, factor), QUANTILE, SEPARATION_HOURS)
    years = np.full(side**2, float(len(times)))
    return Case(
        model=model_of(storms.speed, storms.count, storms.threshold, years, side),
        seconds=seconds[storms.step],
        season_start=np.array([season[0] for season in times]),
        truth=factor * truth.ravel(),
    )


def example_hours(seed: int, side: int) -> Case:
    settings = load({"simulate": {"rows": side, "columns": side, "seed": seed}}).simulate
    seasons = [hourly.speeds(settings, 2009 + year) for year in range(SEASONS)]
    times, speeds = map(list, zip(*seasons, strict=True))
    level = landscape.make(settings).true_level(PERIOD, hourly.storms_per_season([6, 7, 8]))
    return _case_of_hours(times, speeds, 1 / landscape.TO_FILE_HEIGHT, level, side)


def weibull_hours(storm_range: float, seed: int, side: int) -> Case:
    rng = np.random.default_rng(seed)
    wind = weibull.WeibullWind(side, storm_range)
    times = [YEAR * year + HOUR * np.arange(weibull.HOURS) for year in range(SEASONS)]
    speeds = [wind.season(rng) for _ in times]
    return _case_of_hours(times, speeds, 1.0, wind.true_level(PERIOD), side)


_PATCHES = partial(daily, 15, -0.08, tail_sd=0.1)
SCENARIOS = {
    "no shared storms": Scenario(partial(daily, 0, -0.08), 16),
    "range 5": Scenario(partial(daily, 5, -0.08), 24),
    "range 15": Scenario(partial(daily, 15, -0.08), 80),
    "ξ = +0.1": Scenario(partial(daily, 15, 0.1), 80),
    "ξ = −0.2": Scenario(partial(daily, 15, -0.2), 80),
    "ξ varies over 10": Scenario(partial(_PATCHES, tail_range=10), 48),
    "ξ varies over 3": Scenario(partial(_PATCHES, tail_range=3), 32),
    "example's hours": Scenario(example_hours, 24),
    "Weibull hours": Scenario(partial(weibull_hours, 10), 96, side=20),
    "rough, range 5": Scenario(partial(rough, 5), 16),
    "rough, range 15": Scenario(partial(rough, 15), 48),
    "stations": Scenario(stations, 48, side=10),
    "20 seasons": Scenario(partial(daily, 15, -0.08, seasons=20), 64),
    "small, ξ = +0.1": Scenario(partial(daily, 15, 0.1), 160, side=16),
    "large, no shared storms": Scenario(partial(daily, 0, -0.08), 6, side=50),
    "large, ξ = −0.17": Scenario(partial(daily, 15, -0.17), 48, side=50),
    "large, ξ = +0.08": Scenario(partial(daily, 15, 0.08), 48, side=50),
    "large, ξ varies over 10": Scenario(partial(_PATCHES, tail_range=10), 24, side=50),
    "large, Weibull hours": Scenario(partial(weibull_hours, 10), 12, side=50),
    "a rare second kind of storm": Scenario(two_kinds, 60, side=20),
    **{
        name: Scenario(partial(with_patch, patch), 60, side=20)
        for name, patch in patches.PATCHES.items()
    },
}
