"""Extremes by hour of day and time of year: the three-stage model of Castro-Camilo (2018).

The three stages describe the steps with wind. Calms have a share of their own beside them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from windtail.errors import WindtailError
from windtail.extremes.point_process import expm1_ratio, log1p_ratio
from windtail.sites import laplace
from windtail.sites.laplace import LaplacePosterior
from windtail.sites.series import timed

_Tail = Callable[[np.ndarray, np.ndarray], np.ndarray]

_HIGHEST_OFFSET = 1.0  # m/s, that a logger reads in still air
_LEAST_OFFSET_SHARE = 0.01


class Division(NamedTuple):
    parts: tuple[str, ...]
    lead: int  # the months by which the first part precedes January

    def part_of(self, month: np.ndarray) -> np.ndarray:
        months_into_first = (month - 1 + self.lead) % 12
        return months_into_first * len(self.parts) // 12


class _Stages(NamedTuple):
    threshold: LaplacePosterior  # a Weibull's quantile
    exceedance: LaplacePosterior  # the Bernoulli chance of passing it
    excess: LaplacePosterior  # by how much, as a generalised Pareto distribution

    @property
    def widened(self) -> "_Stages":
        """For intervals."""
        stages = self._asdict().items()
        return _Stages(*(stage.widened(_WIDENING[name]) for name, stage in stages))


DIVISIONS = {
    "seasons": Division(("Dec–Feb", "Mar–May", "Jun–Aug", "Sep–Nov"), lead=1),
    "two_months": Division(
        ("Jan–Feb", "Mar–Apr", "May–Jun", "Jul–Aug", "Sep–Oct", "Nov–Dec"), lead=0
    ),
}
_FEWEST_EXCESSES = 30
_FEWEST_WEEKS = 12
_SECONDS_A_WEEK = 7 * 86400
# The stages' errors are larger than they claim by these factors, which were tuned on the simulated
# records of benchmarks/site_chances.py. The excesses come from few storms.
_WIDENING = {"threshold": 1.2, "exceedance": 1.2, "excess": 1.5}
_LAST_BOUNDED_SHARE = 0.05  # of the excesses: too few lie beyond it to show that a tail ends


def _tail_shape(free: np.ndarray | float) -> np.ndarray:
    """ξ of either sign, within ±½."""
    return np.asarray(0.5 * np.tanh(free))


def _excess_scale(log_median: np.ndarray, shape: np.ndarray) -> np.ndarray:
    return np.exp(log_median) / (np.log(2) * expm1_ratio(np.asarray(shape * np.log(2))))


def _pareto_tail(reduced: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """The chance that an excess passes `reduced` times its scale."""
    return np.exp(-reduced * log1p_ratio(shape * reduced))


def _endless_tail(reduced: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """The same, but a tail that would end goes on as an exponential, at the slope that it had."""
    hazard = -np.log(_LAST_BOUNDED_SHARE)
    junction = np.where(shape < 0, hazard * expm1_ratio(shape * hazard), np.inf)
    beyond = np.maximum(reduced - junction, 0) / _LAST_BOUNDED_SHARE**-shape
    return _pareto_tail(np.minimum(reduced, junction), shape) * np.exp(-beyond)


def _predictor(stage: LaplacePosterior) -> np.ndarray:
    """(hours, parts of the year, draws)"""
    by_hour, by_part = stage.effects
    return stage.intercept + by_hour[:, None] + by_part


def _threshold(weibull: LaplacePosterior, starting_speed: float) -> np.ndarray:
    """(hours, parts of the year)"""
    return np.maximum(np.exp(_predictor(weibull).mean(axis=-1)), starting_speed)


def _weibull_hazard(
    speed: np.ndarray | float,
    log_quantile: np.ndarray,
    log_shape: np.ndarray | float,
    quantile: float,
) -> np.ndarray:
    """−log of the chance that a Weibull passes `speed`."""
    return np.asarray(-np.log1p(-quantile) * (speed / np.exp(log_quantile)) ** np.exp(log_shape))


def _interval(draws: np.ndarray, confidence: float) -> np.ndarray:
    return np.quantile(draws, [(1 - confidence) / 2, (1 + confidence) / 2], axis=-1)


@dataclass(frozen=True, eq=False)
class Cycles:
    """A fitted three-stage model. Its tables cover the hours and parts of the year observed."""

    _stages: _Stages
    _record: pd.DataFrame  # each step's `hour`, `part` of the year and `speed`
    _parts: tuple[str, ...]
    _quantile: float
    _calm_share: np.ndarray  # (hours, parts of the year, draws)
    _starting_speed: float  # the Weibull is cut off below it

    @property
    def shapes(self) -> pd.Series:
        """The posterior means of the Weibull's shape κ and the GP's shape ξ."""
        weibull = np.exp(self._stages.threshold.shape)
        pareto = _tail_shape(self._stages.excess.shape)
        return pd.Series({"weibull": weibull.mean(), "gp": pareto.mean()})

    def effects(self, confidence: float = 0.95) -> pd.DataFrame:
        """`effect`, `lower` and `upper` by `stage`, `cycle` and `level`, about the observed mean.

        They add to the log threshold, the log odds of passing it, and the log median excess, all
        among the steps that are not calm.
        """
        hours = np.unique(self._record["hour"])
        parts = np.unique(self._record["part"])
        tables = []
        for name, stage in self._stages.widened._asdict().items():
            by_hour, by_part = stage.effects
            for cycle, levels, draws in (
                ("hour", hours.astype(int), by_hour[hours]),
                ("season", np.array(self._parts)[parts], by_part[parts]),
            ):
                centred = draws - draws.mean(axis=0)
                lower, upper = _interval(centred, confidence)
                table = pd.DataFrame({"stage": name, "cycle": cycle, "level": levels})
                tables.append(table.assign(effect=centred.mean(axis=-1), lower=lower, upper=upper))
        return pd.concat(tables, ignore_index=True)

    def _share_of_bulk_below(self, weibull: LaplacePosterior, speed: float) -> np.ndarray | float:
        """Of the wind from the starting speed to each draw's quantile, the share up to `speed`."""
        if speed <= self._starting_speed:
            return 0.0
        log_quantile = _predictor(weibull)

        def hazard(limit: np.ndarray | float) -> np.ndarray:
            return _weibull_hazard(limit, log_quantile, weibull.shape, self._quantile)

        at_start = hazard(self._starting_speed)
        below_speed = -np.expm1(at_start - hazard(speed))
        below_threshold = -np.expm1(at_start - hazard(np.maximum(np.exp(log_quantile), speed)))
        return np.asarray(below_speed / below_threshold)

    def _chance(
        self, stages: _Stages, speed: float, threshold: np.ndarray, tail: _Tail
    ) -> np.ndarray:
        """(hours, parts of the year, draws) of the chance above `speed`."""
        passing = special.expit(_predictor(stages.exceedance))
        shape = _tail_shape(stages.excess.shape)
        reduced = np.maximum(speed - threshold, 0) / _excess_scale(_predictor(stages.excess), shape)
        in_bulk = 1 - (1 - passing) * self._share_of_bulk_below(stages.threshold, speed)
        in_wind = np.where(speed >= threshold, passing * tail(reduced, shape), in_bulk)
        return np.asarray((1 - self._calm_share) * in_wind)

    def _limits(self, speed: float, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        """The lower limit lets the tail end, and the upper does not."""
        stages = self._stages.widened
        # The later stages smooth over the threshold's errors, so the intervals must carry them.
        threshold = np.maximum(np.exp(_predictor(stages.threshold)), self._starting_speed)
        lower, _ = _interval(self._chance(stages, speed, threshold, _pareto_tail), confidence)
        _, upper = _interval(self._chance(stages, speed, threshold, _endless_tail), confidence)
        return lower, upper

    def chance_above(self, speed: float, confidence: float = 0.95) -> pd.DataFrame:
        """By `hour` and `season`: the `threshold`, and the `chance` of wind above `speed`.

        Below the threshold it comes from the Weibull, scaled to meet the second stage there. It is
        a chance among all steps, of which the share `calm` has no wind. The `observed` share shows
        where the model misfits.
        """
        if not speed > 0:
            raise WindtailError(f"The speed {speed!r} is not above zero.")
        threshold = _threshold(self._stages.threshold, self._starting_speed)[..., None]
        chance = self._chance(self._stages, speed, threshold, _endless_tail).mean(axis=-1)
        lower, upper = self._limits(speed, confidence)
        passed = self._record["speed"] > speed
        observed = passed.groupby([self._record["hour"], self._record["part"]]).mean()
        hour = observed.index.get_level_values("hour").to_numpy(int)
        part = observed.index.get_level_values("part").to_numpy(int)
        columns = {
            "hour": hour,
            "season": np.array(self._parts)[part],
            "threshold": threshold[hour, part, 0],
            "chance": chance[hour, part],
            "lower": lower[hour, part],
            "upper": upper[hour, part],
            "observed": observed.to_numpy(),
            "calm": self._calm_share[hour, part].mean(axis=-1),
        }
        return pd.DataFrame(columns)


def _calm_reading(speed: np.ndarray) -> float:
    """What the record reads in still air: zero, or a logger's offset.

    An offset shows as one value at which most of the lightest readings rest.
    """
    light = speed[speed < _HIGHEST_OFFSET]
    readings, counts = np.unique(light, return_counts=True)
    needed = max(len(light) / 2, _LEAST_OFFSET_SHARE * len(speed))
    if counts.max(initial=0) <= needed:
        return 0.0
    return max(float(readings[counts.argmax()]), 0.0)


def _calm_shares(
    calm: np.ndarray,
    hour: np.ndarray,
    part: np.ndarray,
    parts: int,
    week: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """(hours, parts of the year, draws) of the chance of a calm.

    Each part of the year has a daily cycle of its own, since still nights belong to some seasons.
    """
    draws = np.zeros((24, parts, laplace.DRAWS))
    for index in np.unique(part):
        rows = part == index
        share = calm[rows].mean()
        if share in (0, 1):
            draws[:, index] = share
            continue
        likelihood = laplace.bernoulli(calm[rows])
        odds = laplace.fit(likelihood, [(hour[rows], 24)], week[rows], special.logit(share), rng)
        draws[:, index] = special.expit(odds.intercept + odds.effects[0])
    return draws


def fit_cycles(
    series: pd.Series, division: str = "seasons", quantile: float = 0.95, seed: int = 1
) -> Cycles:
    """A Weibull `quantile` as the threshold, a Bernoulli for passing it, and a GP for the excess.

    Each has effects for the hour, on the series' own clock, and for `seasons` or `two_months`.
    They are fitted to the steps with wind, and calms get their own share by hour and season.
    """
    if division not in DIVISIONS or not 0.5 <= quantile < 1:
        raise WindtailError(
            "`division` is seasons or two_months, and `quantile` from 0.5 to below 1."
        )
    series, timeline = timed(series)
    speed = series.to_numpy()
    hour = np.asarray(series.index.hour)
    parts = DIVISIONS[division].parts
    part = DIVISIONS[division].part_of(np.asarray(series.index.month))
    _, week = np.unique(timeline.seconds // _SECONDS_A_WEEK, return_inverse=True)
    rng = np.random.default_rng(seed)

    def stage(rows: np.ndarray, likelihood: laplace.Likelihood, start: float) -> LaplacePosterior:
        with np.errstate(over="ignore", invalid="ignore"):
            cycles = [(hour[rows], 24), (part[rows], len(parts))]
            return laplace.fit(likelihood, cycles, week[rows], start, rng)

    def require(enough: bool) -> None:
        if not enough:
            raise WindtailError(
                f"Effects by hour and season need {_FEWEST_WEEKS} weeks of varying wind and "
                f"{_FEWEST_EXCESSES} values above the threshold. Give a longer record."
            )

    windy = speed > _calm_reading(speed)
    require(week.max() + 1 >= _FEWEST_WEEKS and len(np.unique(speed[windy])) > 3)
    # An anemometer reports a calm for any wind too light to turn it.
    starting_speed = 0.0 if windy.all() else float(speed[windy].min())
    log_speed = np.log(speed[windy])
    hazard = -np.log1p(-quantile)

    def weibull(log_quantile: np.ndarray, log_shape: float) -> np.ndarray:
        power = np.exp(log_shape) * (log_speed - log_quantile)
        log_density = log_shape + power - hazard * np.exp(power)
        if starting_speed == 0:
            return log_density
        return log_density + _weibull_hazard(starting_speed, log_quantile, log_shape, quantile)

    first = stage(windy, weibull, np.quantile(log_speed, quantile))
    excess = speed - _threshold(first, starting_speed)[hour, part]
    above = excess > 0
    require(above.sum() >= _FEWEST_EXCESSES)

    def pareto(log_median: np.ndarray, free: float) -> np.ndarray:
        shape = _tail_shape(free)
        scale = _excess_scale(log_median, shape)
        reduced = excess[above] / scale
        bend = np.minimum(log1p_ratio(shape * reduced), 1e3)  # finite beyond the upper end too
        return -np.log(scale) - (1 + shape) * reduced * bend

    second = stage(windy, laplace.bernoulli(above[windy]), special.logit(above[windy].mean()))
    third = stage(above, pareto, np.log(np.median(excess[above])))
    record = pd.DataFrame({"hour": hour, "part": part, "speed": speed})
    calm_share = _calm_shares(~windy, hour, part, len(parts), week, rng)
    stages = _Stages(threshold=first, exceedance=second, excess=third)
    return Cycles(stages, record, parts, quantile, calm_share, starting_speed)
