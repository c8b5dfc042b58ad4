"""The GEV and the GPD, each by four methods, and what follows from a fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize

from windtail.errors import WindtailError
from windtail.extremes.point_process import level_at_rate, return_level, storm_rate
from windtail.sites import bayes, inversion, likelihood, moments
from windtail.sites.sample import ExtremeSample
from windtail.sites.series import Peaks

PERIODS = (2, 5, 10, 25, 50, 75, 100)
INTERVALS = {
    "mle": "profile likelihood",
    "lmoments": "inverted parametric bootstrap",
    "bayes_flat": "equal-tailed credible",
    "bayes_informative": "equal-tailed credible",
}
FEWEST_VALUES = 5
_NUDGE = 1e-6  # of θ, for numerical slopes


@dataclass(frozen=True, eq=False)
class Fit:
    """A model of a site's extremes, from `fit_gev` or `fit_gpd`."""

    method: str
    _sample: ExtremeSample
    _gev: np.ndarray  # μ, σ and ξ of a season's maximum
    _draws: np.ndarray | None  # (3, draws) of those, from the bootstrap or the posterior
    _theta: np.ndarray | None = None  # at the maximum of the likelihood
    _inverted: np.ndarray | None = None  # like `_draws`, for the intervals of an L-moment fit

    @property
    def model(self) -> str:
        """`gev` or `gpd`."""
        return self._sample.model

    def _natural(self, gev: np.ndarray) -> pd.DataFrame:
        location, scale, shape = gev.reshape(3, -1)
        if self.model == "gev":
            return pd.DataFrame({"location": location, "scale": scale, "shape": shape})
        rate = storm_rate(location, scale, shape, self._sample.anchor)
        return pd.DataFrame({"rate": rate, "scale": scale * rate**-shape, "shape": shape})

    @property
    def parameters(self) -> pd.Series:
        """`scale` and `shape`, with the GEV's `location` or the GPD's `rate` of storms a year."""
        return self._natural(self._gev).iloc[0].rename(None)

    @property
    def standard_errors(self) -> pd.Series:
        """From the observed information, the bootstrap or the posterior."""
        if self._draws is not None:
            return self._natural(self._draws).std()
        assert self._theta is not None
        nudged = self._sample.to_gev(self._theta[:, None] + _NUDGE * np.eye(3))
        slopes = (self._natural(nudged) - self.parameters) / _NUDGE
        spread = likelihood.covariance(self._sample, self._theta) @ slopes.to_numpy()
        return (slopes * spread).sum(skipna=False) ** 0.5

    @property
    def parameter_draws(self) -> pd.DataFrame:
        """`parameters` in each draw of the posterior or the bootstrap. `mle` has no rows."""
        return self._natural(np.empty((3, 0)) if self._draws is None else self._draws)

    def level_draws(self, period: float) -> np.ndarray:
        """The return level in each of those draws."""
        return np.empty(0) if self._draws is None else _level(self._draws, period)

    def return_levels(
        self, periods: Sequence[float] = PERIODS, confidence: float = 0.95
    ) -> pd.DataFrame:
        """`level`, `lower` and `upper` by period; a Bayesian fit adds the `predictive` level.

        A year's maximum passes the level for M years with probability 1/M.
        """
        if not (0 < confidence < 1 and all(1 < period < np.inf for period in periods)):
            raise WindtailError("Periods lie above 1 year, and `confidence` between 0 and 1.")
        tails = [(1 - confidence) / 2, (1 + confidence) / 2]
        rows = []
        for period in periods:
            level = float(_level(self._gev, period))
            predictive = np.nan
            if self._draws is None:
                assert self._theta is not None
                ends = likelihood.profile_interval(self._sample, self._theta, period, confidence)
            elif self._inverted is not None:
                lower, upper = np.quantile(_level(self._inverted, period), tails)
                ends = [min(lower, level), max(upper, level)]
            else:
                levels = _level(self._draws, period)
                ends = list(np.quantile(levels, tails))
                level = float(np.median(levels))
                predictive = _predictive(self._draws, period)
            rows.append((level, *ends, predictive))
        index = pd.Index(periods, name="period")
        return pd.DataFrame(rows, index, ["level", "lower", "upper", "predictive"])

    def diagnostics(self) -> pd.DataFrame:
        """For each `observed` value: its `fitted` quantile, its `period` and both probabilities."""
        location, scale, shape = self._gev
        observed = np.sort(self._sample.values)
        rates = self._sample.empirical_rates()
        passing = storm_rate(location, scale, shape, observed)
        below = np.exp(-passing) if self.model == "gev" else 1 - passing / self.parameters["rate"]
        columns = {
            "observed": observed,
            "fitted": level_at_rate(location, scale, shape, rates),
            "period": -1 / np.expm1(-rates),
            "empirical_probability": np.arange(1, len(rates) + 1) / (len(rates) + 1),
            "fitted_probability": below,
        }
        return pd.DataFrame(columns)

    @property
    def errors(self) -> pd.Series:
        """`rmse` of the fitted quantiles against the ordered values, and `relative_rmse`."""
        table = self.diagnostics()
        miss = table["fitted"] - table["observed"]
        misses = pd.DataFrame({"rmse": miss, "relative_rmse": miss / table["observed"]})
        return (misses**2).mean() ** 0.5


def _level(gev: np.ndarray, period: float) -> np.ndarray:
    location, scale, shape = gev
    return return_level(location, scale, shape, period)


def _predictive(draws: np.ndarray, period: float) -> float:
    """The level that a year passes with probability 1/M once the parameters are averaged over."""
    location, scale, shape = draws
    levels = return_level(location, scale, shape, period)

    def excess(speed: float) -> float:
        return float(-np.expm1(-storm_rate(location, scale, shape, speed)).mean()) - 1 / period

    return float(optimize.brentq(excess, levels.min() - 1e-6, levels.max() + 1e-6, xtol=1e-6))


def sample_of(data: pd.Series | Peaks) -> ExtremeSample:
    """The checked values of block maxima, or of peaks."""
    values = np.asarray(data.values if isinstance(data, Peaks) else data, float)
    values = values[~np.isnan(values)]
    if len(values) < FEWEST_VALUES or len(np.unique(values)) < 3 or np.isinf(values).any():
        kind = "peaks" if isinstance(data, Peaks) else "block maxima"
        raise WindtailError(
            f"There are {len(values)} {kind}, and a fit needs {FEWEST_VALUES} finite ones, three "
            "of them different. Give a longer record."
        )
    if not isinstance(data, Peaks):
        return ExtremeSample(values, float(np.median(values)))
    if values.min() <= data.threshold or not data.years > 0:
        raise WindtailError("Peaks must lie above their threshold, and their years above zero.")
    return ExtremeSample(values, data.threshold, data.years)


def _fit(sample: ExtremeSample, method: str, donors: list[ExtremeSample], seed: int) -> Fit:
    if method not in INTERVALS:
        raise WindtailError(f"The method {method!r} is not one of {', '.join(INTERVALS)}.")
    if (method == "bayes_informative") != bool(donors):
        raise WindtailError("`donors` and the method 'bayes_informative' need each other.")
    rng = np.random.default_rng(seed)
    if method == "mle":
        theta = likelihood.maximise(sample)
        return Fit(method, sample, sample.to_gev(theta), _draws=None, _theta=theta)
    if method == "lmoments":
        estimate, replicates = moments.fit(sample, rng)
        return Fit(method, sample, estimate, replicates, _inverted=inversion.draws(sample, rng))
    prior: bayes.Prior = bayes.donor_prior(donors, rng) if donors else bayes.flat_prior
    draws = bayes.posterior(sample, prior, rng)
    return Fit(method, sample, sample.to_gev(np.median(draws, axis=1)), sample.to_gev(draws))


def fit_gev(
    maxima: pd.Series, method: str = "mle", donors: Sequence[pd.Series] = (), seed: int = 1
) -> Fit:
    """Fit annual maxima by `mle`, `lmoments`, `bayes_flat` or `bayes_informative`.

    The last builds its prior from `donors`, the maxima of like sites. NaN is left out.
    """
    return _fit(sample_of(maxima), method, [sample_of(donor) for donor in donors], seed)


def fit_gpd(peaks: Peaks, method: str = "mle", donors: Sequence[Peaks] = (), seed: int = 1) -> Fit:
    """As `fit_gev`, for peaks. The intervals include the uncertainty of their rate."""
    if not all(isinstance(item, Peaks) for item in (peaks, *donors)):
        raise WindtailError("`fit_gpd` takes `Peaks`, which `storm_peaks` makes from a series.")
    return _fit(sample_of(peaks), method, [sample_of(donor) for donor in donors], seed)
