"""The climate's estimators, against closed forms, exact cases and libraries."""

import numpy as np
import pytest
from correlations import POINTS, matern, stretched
from scipy import signal, stats
from scipy.linalg import sqrtm
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from windtail.climate import regrid, revenue, transform
from windtail.climate.bias_correction import Margins
from windtail.climate.corrector import Corrector
from windtail.climate.days import DailyWind
from windtail.climate.divergence import Divergence
from windtail.climate.seasonal import Seasonal
from windtail.records.frame import Coordinate, Frame

EAST = POINTS[:, 0] > 3.5


def days(speed):
    return DailyWind.at(speed.astype("f4"), 86400 * np.arange(len(speed)))


@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_divergence_matches_the_closed_form_for_gaussians(size):
    rng, other = np.random.default_rng(size), 1.3 * np.eye(size) + 0.4
    shift, inverse = np.full(size, 0.6), np.linalg.inv(other)
    exact = (inverse.trace() + shift @ inverse @ shift - size + np.linalg.slogdet(other)[1]) / 2
    observed = rng.normal(size=(8000, size))
    sample = rng.multivariate_normal(shift, other, 6000)

    def by_trees(neighbour):
        within = KDTree(observed).query(observed, [neighbour + 1])[0]
        across = KDTree(sample).query(observed, [neighbour])[0]
        return size * np.log(across / within).mean() + np.log(6000 / 7999)

    divergence = Divergence(observed)
    estimate = divergence(sample)
    assert estimate == pytest.approx(by_trees(89), abs=1e-4)  # 89 is √8000
    # So distant a neighbour biases the formula itself, by 0.054 ± 0.005 in three dimensions over
    # ten seeds. A near one does not, which shows that the formula is the right one.
    assert by_trees(5) == pytest.approx(exact, abs=0.04)
    assert estimate == pytest.approx(exact, abs={1: 0.025, 2: 0.04, 3: 0.075}[size])
    assert divergence(rng.normal(size=(6000, size))) == pytest.approx(0, abs=0.02)


def test_the_divergence_in_many_dimensions_is_that_of_a_tree_and_narrowing_fools_it_one_way():
    observed, other = np.random.default_rng(0).normal(9, 1, (2, 400, 60))
    own, far = KDTree(observed).query(observed, [21])[0], KDTree(other).query(observed, [20])[0]
    divergence, narrow = Divergence(observed), 9 + 0.7 * (other - 9)
    assert divergence(other) == pytest.approx(60 * np.log(far / own).mean() + np.log(400 / 399))
    assert (
        divergence(narrow) < -5 and divergence.symmetric(narrow) > divergence.symmetric(other) + 1
    )


def test_the_trend_harmonics_and_autoregression_are_recovered():
    noise = np.random.default_rng(0).normal(size=(14610, 2))
    time = days(noise)
    angle = 2 * np.pi * time.phase[:, None]
    cycle = 9 + 2 * np.cos(angle) - 0.7 * np.sin(3 * angle)
    drift = np.outer(time.year - time.year.mean(), [0.05, -0.02])
    fit = Seasonal(days(cycle + drift + signal.lfilter([0.5], [1, -0.6, 0.2], noise, axis=0)))
    assert np.abs(fit.climatology(time) - cycle).max() < 0.08
    assert fit.coefficients[1] == pytest.approx([0.05, -0.02], abs=0.002)
    assert fit.autoregression(fit.residuals).ravel() == pytest.approx([0.6, -0.2] * 2, abs=0.03)
    assert np.corrcoef(fit.innovations(fit.residuals)[:, 0], noise[2:, 0])[0, 1] > 0.995


def test_yeo_johnson_matches_scipy_and_is_undone():
    values, parameter = (
        stats.skewnorm.rvs(4, -1, 2, (500, 3), random_state=0),
        np.array([0.1, 1, 1.9]),
    )
    moved = transform.forward(values, parameter)
    assert pytest.approx(np.array(list(map(stats.yeojohnson, values.T, parameter)))) == moved.T
    assert transform.backward(moved, parameter) == pytest.approx(values)
    nudged = (transform.forward(values + 1e-6, parameter) - moved) / 1e-6
    assert transform.slope(values, parameter) == pytest.approx(nudged, rel=1e-4)
    wild = Margins.of(values, parameter).residuals(np.array([[20.0], [40], [60]]))
    assert np.diff(wild, 2, axis=0) == pytest.approx(0, abs=1e-9)
    theirs = list(map(stats.yeojohnson_normmax, values.T))
    assert transform.most_likely(transform.profiles(values)) == pytest.approx(theirs, abs=0.005)


def sheared(slant):
    moved = POINTS @ [[0.4, 0], [0.4 * slant, 0.3]]
    return 0.95 * np.exp(-cdist(moved, moved)) + 0.05 * np.eye(64)


def test_the_nonstationary_correction_gains_where_the_range_varies():
    """Four blended local fits only approximate this range, so it is no exact case."""
    noise = np.random.default_rng(0).normal(size=(5000, 64))
    reference = days(8 + 2 * noise @ np.real(sqrtm(stretched(1, 5))))
    model = days(5 + noise @ np.real(sqrtm(stretched(5, 1))))
    first = np.arange(5000) < 4000
    corrector = Corrector(reference[first], model[first], POINTS, clusters=2, steady=True)

    def error(method):
        return np.std(corrector.fit(method)(model[~first]) - reference[~first].speed)

    assert error("MN") < 0.7 * error("MC")  # as is asked of the fitted correlation above


def skewed(values, parameter):
    """Centred, as the residuals that are transformed must be."""
    shifts = np.linspace(-1, 1, 81)
    normal = 1.5 * stats.norm.ppf(np.linspace(0.0005, 0.9995, 1000))[:, None] + shifts
    each = np.broadcast_to(parameter, 64)
    shift = [np.interp(0, transform.backward(normal, p).mean(axis=0), shifts) for p in each]
    return transform.backward(1.5 * values + shift, each)


SAME = matern(3, 0.5)
# What the simpler method cannot mend: the two correlations, and the two margins.
EXACT = {
    "M": (None, SAME, SAME, lambda z: 8 + EAST + z, lambda z: 5 + z),
    "MV": ("M", SAME, SAME, lambda z: 8 + (1 + EAST) * z, lambda z: 5 + 0.5 * z),
    "MC": ("MV", matern(2, 1.5), matern(5, 0.5), lambda z: 8 + 2 * z, lambda z: 5 + z),
    "MN": ("MC", sheared(0.8), sheared(-0.8), lambda z: 8 + 2 * z, lambda z: 5 + z),
    "T1": ("MN", SAME, matern(1.5, 0.5), lambda z: skewed(z, 0.5), lambda z: skewed(z, 1.4)),
    "TC": ("T1", SAME, SAME, lambda z: skewed(z, 0.5 + EAST), lambda z: skewed(z, 1.5 - EAST)),
}


@pytest.mark.parametrize("method", EXACT)
def test_each_correction_gives_the_reference_where_it_is_exact(method):
    """One white noise drives both records, so an exact correction gives the reference daily."""
    simpler, *correlations, reference, model = EXACT[method]
    noise = np.random.default_rng(0).normal(size=(5000, 64))
    fields = [noise @ np.real(sqrtm(correlation)) for correlation in correlations]
    reference, model = days(reference(fields[0])), days(model(fields[1]))
    first = np.arange(5000) < 4000
    corrector = Corrector(reference[first], model[first], POINTS, clusters=2, steady=True)

    def error(name):
        miss = corrector.fit(name)(model[~first]) - reference[~first].speed
        return np.sqrt((miss**2).mean() / reference.speed.var(axis=0).mean())

    found = error(method)
    print(found, simpler and error(simpler))
    assert found < {"M": 1e-5, "MV": 1e-5, "MC": 0.03, "MN": 0.05}.get(method, 0.15)
    assert not simpler or found < 0.5 * error(simpler)


def test_a_fine_grid_is_averaged_by_box_and_a_coarse_one_lends_its_nearest():
    def grid(step, size, start):
        y, x = np.indices((size, size)).reshape(2, -1)
        return {"lon": 178 + start + step * x, "lat": 40 + start + step * y, "y": y, "x": x}

    coarse, fine = grid(1, 4, 0), grid(1 / 3, 18, -4 / 3)
    values = np.random.default_rng(0).random(18**2)
    whole = {name: Coordinate(("y", "x"), coarse[name].reshape(4, 4)) for name in ("lon", "lat")}
    region = {name: column[1:] for name, column in coarse.items()} | {"on_grid": np.ones(15)}
    onto = regrid.weights(fine, Frame(region, whole))
    expected = values.reshape(6, 3, 6, 3).mean(axis=(1, 3))[1:5, 1:5].ravel()[1:]
    assert onto @ values / onto.sum(axis=1) == pytest.approx(expected)
    stations = {"lon": np.array([-179.9, 170]), "lat": np.array([41.2, 41]), "on_grid": np.zeros(2)}
    assert np.transpose(regrid.weights(coarse, Frame(stations, {})).nonzero()).tolist() == [[0, 6]]


def test_the_change_in_revenue_and_its_deviation_match_a_simulation():
    rng = np.random.default_rng(0)

    def revenue_of(speed):
        return np.clip(speed - 3, 0, 9) ** 3

    def record(scale):
        return scale * rng.weibull(2, (2190, 400))

    places = {"lon": np.zeros(400), "shear": np.full(400, 0.14), "shear_sd": np.full(400, 0.04)}
    found = revenue.Valuer(days(record(4)), days(record(4.6)), 10, revenue_of, 1.2).everywhere(
        places, None
    )
    factor = 10 ** rng.normal(0.14, 0.04, 400)
    changes = revenue_of(factor * record(4.6)).mean(0) - revenue_of(factor * record(4)).mean(0)
    assert found["revenue_change"].mean() == pytest.approx(changes.mean(), rel=0.03)
    assert found["revenue_change_sd"].mean() == pytest.approx(changes.std(), rel=0.1)
    density = 0.6 * (4 * 10**0.14) ** 3 * stats.weibull_min(2).moment(3)
    assert found["power_density_jja_present"].mean() == pytest.approx(density, rel=0.02)
