"""The single-site estimators, against R's evd, other libraries and numerical integration."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from lmoments3 import distr
from scipy import optimize, stats

from windtail import WindtailError, sites
from windtail.extremes import peaks as grid_peaks
from windtail.sites import bayes, checks
from windtail.sites.fits import sample_of


def maxima(size=40, shape=-0.1, seed=0):
    return pd.Series(
        stats.genextreme.rvs(-shape, 25, 3, size, random_state=seed), 1980 + np.arange(size)
    )


def storms(size=60, shape=-0.1, seed=0):
    return sites.Peaks(
        pd.Series(stats.genpareto.rvs(shape, 15, 2.5, size, random_state=seed)), 15, size / 8
    )


def test_port_pirie(shared):
    fit = sites.fit_gev(pd.read_csv(shared / "data/classic/portpirie.csv").SeaLevel)
    assert fit.parameters.tolist() == pytest.approx([3.8748, 0.1980, -0.0501], abs=1e-4)
    assert fit.standard_errors.tolist() == pytest.approx([0.0279, 0.0202, 0.0983], abs=1e-4)
    assert fit.return_levels([100]).level[100] == pytest.approx(4.688, abs=1e-3)


def test_daily_rain(shared):
    rain = pd.read_csv(shared / "data/classic/rain.csv").rain
    daily = rain.set_axis(pd.date_range("1914-01-01", periods=len(rain)))
    peaks = sites.storm_peaks(daily, threshold=30, separation_hours=0)
    fit = sites.fit_gpd(peaks)
    assert len(peaks.values) == 152
    assert fit.parameters[1:].tolist() == pytest.approx([7.441, 0.1845], abs=1e-3)
    assert fit.standard_errors[1:].tolist() == pytest.approx([0.959, 0.101], abs=1e-3)
    assert sites.extremal_index(rain, 30) == pytest.approx(0.942, abs=5e-4)


def test_schiphol(shared):
    gusts = pd.read_csv(shared / "data/knmi/annual_max_gust_0p1ms.csv").Schiphol / 10
    fit, moments = sites.fit_gev(gusts), sites.fit_gev(gusts, "lmoments")
    assert fit.parameters.tolist() == pytest.approx([28.137, 3.2005, 0.0036], abs=1e-3)
    assert fit.return_levels().level[50] == pytest.approx(40.71, abs=0.01)
    assert moments.parameters.tolist() == pytest.approx([28.158, 3.4045, -0.0319], abs=5e-4)


@pytest.mark.parametrize("seed", range(6))
def test_the_fits_match_scipy_and_lmoments3(seed):
    data, peaks = maxima(60, 0.1 * seed - 0.3, seed), storms(200, 0.1 * seed - 0.3, seed)
    location, scale, shape = sites.fit_gev(data).parameters
    theirs = stats.genextreme.fit(data, 0.1, loc=25, scale=3)
    assert [-shape, location, scale] == pytest.approx(theirs, abs=2e-3)
    location, scale, shape = sites.fit_gev(data, "lmoments").parameters
    theirs = distr.gev.lmom_fit(data.to_numpy())
    assert [-shape, location, scale] == pytest.approx(list(theirs.values()), abs=1e-4)
    shape, _, scale = stats.genpareto.fit(peaks.values, floc=15)
    assert sites.fit_gpd(peaks).parameters.tolist() == pytest.approx([8, scale, shape], abs=2e-3)
    _, scale, shape = sites.fit_gpd(peaks, "lmoments").parameters
    moments = 15 + scale / (1 - shape), scale / ((1 - shape) * (2 - shape))
    assert moments == pytest.approx(stats.lmoment(peaks.values, [1, 2]))


def log_likelihood(data, first, scale, shape):
    """From scipy. `first` is the GEV's location, or the GPD's rate."""
    if isinstance(data, sites.Peaks):
        values = np.reshape(data.values.values, (-1, *[1] * np.ndim(shape)))
        count = stats.poisson.logpmf(len(values), first * data.years)
        return count + stats.genpareto.logpdf(values, shape, 15, scale).sum(axis=0)
    values = np.reshape(data.values, (-1, *[1] * np.ndim(shape)))
    return stats.genextreme.logpdf(values, -shape, first, scale).sum(axis=0)


def level(data, first, scale, shape, period):
    if isinstance(data, sites.Peaks):
        return stats.genpareto.isf(-np.log1p(-1 / period) / first, shape, 15, scale)
    return stats.genextreme.isf(1 / period, -shape, first, scale)


MODELS = pytest.mark.parametrize(
    ("make", "fit"), [(maxima, sites.fit_gev), (storms, sites.fit_gpd)]
)


@MODELS
def test_the_profile_falls_by_the_chi_squared_limit_and_by_more_at_the_upper_end(make, fit):
    data = make()
    best = fit(data)
    bias = 2.5 / np.sqrt(len(data.values))
    for period, row in best.return_levels([5, 100], 0.9).iterrows():
        for end, allowance in ((row.lower, 0), (row.upper, bias)):

            def cost(x, end=end, period=period):
                base, unit = (level(data, x[0], scale, x[1], period) for scale in (1e-12, 1))
                value = log_likelihood(data, x[0], (end - base) / (unit - base), x[1])
                return -np.nan_to_num(value, nan=-1e9, neginf=-1e9)

            found = optimize.minimize(cost, [best.parameters.iloc[0], 0.02], method="Nelder-Mead")
            drop = log_likelihood(data, *best.parameters) + found.fun
            root = np.sqrt(stats.chi2.ppf(0.9, 1)) + allowance
            assert drop == pytest.approx(root**2 / 2, abs=2e-3)


def numerical_jacobian(function, point):
    steps = 1e-5 * np.eye(len(point)).reshape(len(point), -1, *[1] * (np.ndim(point) - 1))
    slopes = [(function(point + step) - function(point - step)) / 2e-5 for step in steps]
    return np.abs(np.linalg.det(np.moveaxis(slopes, (0, 1), (-1, -2))))


@pytest.mark.parametrize("shape", [-0.3, -1e-10, 0, 1e-4, 0.3])
@pytest.mark.parametrize("make", [maxima, storms])
def test_the_priors_jacobian_matches_a_numerical_one(make, shape):
    sample, theta = sample_of(make()), np.array([0.4, 0.9, shape])
    periods = np.array(bayes.PRIOR_PERIODS[sample.model])

    def levels(free):
        location, scale, shape = sample.to_gev(np.append(theta[: 3 - len(free)], free))
        return stats.genextreme.isf(1 / periods, -shape, location, scale)

    free, found = theta[-len(periods) :], bayes.prior_levels(sample, theta)
    assert found[0] == pytest.approx(levels(free))
    assert found[1] == pytest.approx(numerical_jacobian(levels, free), rel=1e-5)


@MODELS
@pytest.mark.parametrize("method", ["bayes_flat", "bayes_informative"])
def test_the_posterior_matches_numerical_integration(make, fit, method):
    data, peaked = make(), make is storms
    donors = [make(shape=0.1, seed=seed) for seed in (1, 2, 3)] * (method != "bayes_flat")
    axis = np.geomspace(4.5, 13, 40) if peaked else np.linspace(22, 28, 40)
    grid = np.array(np.meshgrid(axis, np.linspace(0, 1.9, 50), np.linspace(-0.8, 0.8, 70)))
    first, scale, shape = grid[0], np.exp(grid[1]), grid[2]
    density = log_likelihood(data, first, scale, shape)
    if donors:
        prior = bayes.donor_prior(list(map(sample_of, donors)), np.random.default_rng(1))

        def levels(free):
            natural = first if peaked else free[0], np.exp(free[-2]), free[-1]
            return np.array([level(data, *natural, 10**k) for k in range(1, len(free) + 1)])

        steps = np.diff(levels(grid[int(peaked) :]), axis=0, prepend=0)
        density += stats.gamma.logpdf(steps.T, prior.shape, scale=1 / prior.rate).T.sum(axis=0)
        density += np.log(numerical_jacobian(levels, grid[int(peaked) :]))
    else:
        density -= (first**2 * (not peaked) + grid[1] ** 2) / 2e4 + shape**2 / 200
    weights, levels = np.exp(density - density.max()).ravel(), level(data, first, scale, shape, 50)
    row = fit(data, method, donors).return_levels([50], 0.9).iloc[0]
    below = [
        np.average(levels.ravel() < z, weights=weights) for z in row[["lower", "level", "upper"]]
    ]
    assert below == pytest.approx([0.05, 0.5, 0.95], abs=0.02)
    if peaked:
        passed = -np.expm1(-first * stats.genpareto.sf(row.predictive, shape, 15, scale))
    else:
        passed = stats.genextreme.sf(row.predictive, -shape, first, scale)
    assert np.average(passed.ravel(), weights=weights) == pytest.approx(1 / 50, rel=0.06)


def scatter_of_l_moment_levels(make, size, period):
    """The standard deviation of the estimate over 2,000 records, by scipy and lmoments3."""
    if make is storms:
        excess = stats.genpareto.rvs(-0.1, 0, 2.5, (2000, size), random_state=1)
        mean, spread = stats.lmoment(excess, [1, 2], axis=1)
        shape = 2 - mean / spread
        return level(storms(), 8, mean * (1 - shape), shape, period).std()
    records = stats.genextreme.rvs(0.1, 25, 3, (2000, size), random_state=1)
    ratios = stats.lmoment(records, [1, 2, 3], axis=1).T
    laws = pd.DataFrame([distr.gev.lmom_fit(lmom_ratios=list(row)) for row in ratios])
    return stats.genextreme.isf(1 / period, laws["c"], laws["loc"], laws["scale"]).std()


@MODELS
def test_the_bootstrap_is_as_wide_as_the_estimates_scatter(make, fit):
    """Only a long record's interval is ±1.96 standard deviations. A short one's reaches higher."""
    fits = [fit(make(400, seed=seed), "lmoments").return_levels([25]).iloc[0] for seed in range(30)]
    fits = pd.DataFrame(fits)
    scatter = scatter_of_l_moment_levels(make, 400, 25)
    assert (fits.upper - fits.lower).mean() == pytest.approx(3.92 * scatter, rel=0.2)


@pytest.mark.parametrize("seed", range(8))
def test_short_tied_and_wild_samples_give_ordered_levels(seed):
    data = maxima(5 + seed, (-0.6, 0.6)[seed % 2], seed).round(seed // 4)
    for method in ("mle", "lmoments", "bayes_flat")[: 3 if seed < 2 else 2]:
        levels = sites.fit_gev(data, method).return_levels([2, 100])
        assert (levels.lower <= levels.level).all() and (levels.level <= levels.upper).all()
        assert levels.level.is_monotonic_increasing and np.isfinite(levels.upper).all()


def test_the_errors_and_plots_use_the_fitted_quantiles():
    fit, ordered = sites.fit_gev(data := maxima()), np.sort(maxima())
    law = stats.genextreme(-fit.parameters["shape"], *fit.parameters[:2])
    miss = law.ppf(np.arange(1, 41) / 41) - ordered
    assert fit.errors.tolist() == pytest.approx(
        np.sqrt(np.mean([miss**2, (miss / ordered) ** 2], 1))
    )
    assert fit.diagnostics().fitted_probability.to_numpy() == pytest.approx(law.cdf(np.sort(data)))


def test_the_checks_scores_are_standard_over_all_orders_and_find_a_trend():
    orders = np.array(list(permutations([1.0, 2.5, 3, 4.2, 7, 11])))
    for score in (checks._turning_points, checks._wald_wolfowitz):
        scores = [score(order) for order in orders]
        assert [np.mean(scores), np.std(scores)] == pytest.approx([0, 1], abs=1e-9)
    drifting = sites.check_series(maxima() + 0.4 * np.arange(40))
    assert (drifting.p_value["Wald–Wolfowitz":"Kendall"] < 0.01).all()
    assert drifting.lower["Sen's slope"] < 0.4 < drifting.upper["Sen's slope"]


def test_peaks_and_maxima_of_a_series_with_gaps():
    times = pd.date_range("2001-01-01", "2004-12-31 23:00", freq="h")
    wind = pd.Series(8 * np.random.default_rng(0).weibull(2, len(times)), times, dtype="f4")
    wind["2002-03":"2002-08"] = np.nan
    found = sites.storm_peaks(wind.sample(frac=1, random_state=0))
    seconds = times.as_unit("s").asi8
    expected = grid_peaks.find(wind.to_numpy()[:, None], seconds, np.ones(1), 0.95, 24)
    assert found.values.index.equals(times[expected.step])
    assert found.years == pytest.approx(4 - 184 / 365)
    blocks = sites.block_maxima(wind)
    assert blocks.dropna().to_dict() == wind.groupby(times.year).max().drop(2002).to_dict()
    days = xr.date_range("2001-01-01", periods=720, calendar="360_day", use_cftime=True)
    assert sites.block_maxima(pd.Series(np.arange(720), days)).tolist() == [359, 719]
    table = sites.threshold_table(wind)
    top = sites.storm_peaks(wind, threshold=table.threshold[10])
    assert table.mean_excess[10] == pytest.approx((top.values - top.threshold).mean())
    assert table["shape"][10] == pytest.approx(sites.fit_gpd(top).parameters["shape"])


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: sites.fit_gev(maxima(4)), "There are 4 block maxima"),
        (lambda: sites.fit_gev(0 * maxima()), "three of them different"),
        (lambda: sites.fit_gev(maxima(), "bayes"), "not one of mle"),
        (lambda: sites.fit_gev(maxima(), "bayes_informative"), "`donors`"),
        (lambda: sites.fit_gpd(maxima()), "storm_peaks"),
        (lambda: sites.block_maxima(maxima()), "times as its index"),
        (lambda: sites.fit_gev(maxima()).return_levels([1]), "above 1 year"),
    ],
)
def test_misuse_is_named(call, reason):
    with pytest.raises(WindtailError, match=reason):
        call()


@MODELS
def test_the_l_moment_interval_holds_the_true_level_of_a_short_record(make, fit):
    """A true 95% gives 93% or more of 600 records 98 times in 100."""
    held = []
    too_low = []
    widths = []
    for seed in range(600):
        shape = (-0.2, 0, 0.2)[seed % 3]
        data = make(25, shape, seed)
        truth = level(data, *((25, 3) if make is maxima else (8, 2.5)), shape, 50)
        row = fit(data, "lmoments", seed=seed).return_levels([50]).iloc[0]
        held.append(row.lower <= truth <= row.upper)
        too_low.append(row.upper < truth)
        widths.append((row.upper - row.lower) / truth)
    assert np.mean(held) >= 0.93
    assert np.mean(too_low) <= 0.04
    # The 25 peaks span three years. On them a plain profile likelihood's 95% interval is 1.8 times
    # the truth and holds it in 91%. At 98% it is 3.8 times the truth, and still too low in 5%.
    assert np.median(widths) < (1 if make is maxima else 4.5)


@MODELS
def test_the_l_moment_interval_follows_its_seed(make, fit):
    first, again, other = (fit(make(), "lmoments", seed=seed).return_levels() for seed in (1, 1, 2))
    assert first.equals(again)
    assert first.level.equals(other.level)
    assert not first.upper.equals(other.upper)
