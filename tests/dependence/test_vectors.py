"""Cokriging two variables: against R's gstat, and on simulated fields with a known variogram."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import vector_coverage
import xarray as xr
from scipy.spatial.distance import cdist
from support import season_at_hub

from windtail import WindtailError
from windtail.dependence.common.clock import Clock
from windtail.dependence.vectors import fields, fitting, scoring
from windtail.dependence.vectors.assessment import VectorsRequest, assess
from windtail.dependence.vectors.empirical import CURVES, empirical_variograms
from windtail.dependence.vectors.fields import PlaceField, read_fields
from windtail.dependence.vectors.models import Model
from windtail.dependence.vectors.network import Network, is_outside, nearest
from windtail.dependence.vectors.sources import RawRecord, variables_of
from windtail.dependence.vectors.tables import write_tables
from windtail.geostatistics.cokriging import Cokriging, Observations
from windtail.geostatistics.correlation import bridging
from windtail.records.flags import Flags
from windtail.records.timeline import Timeline
from windtail.report.dependence.page import PageOrigin
from windtail.report.dependence.vectors import write_vectors
from windtail.settings.loading import load
from windtail.settings.requirements import check_vectors

NUGGETS = {"nugget_u": 0.2, "nugget_v": 0.1}
LATENT = {"s_u": 2, "s_v": -1.5, "theta": 0.3, "length_km": 60, **NUGGETS}
LMC_SHAPES = {
    f"{name}_{part}": value
    for part, values in enumerate([(80, 1.5, 0.5), (30, 1, -1), (50, 1.8, -0.5)])
    for name, value in zip(("length_km", "alpha", "beta"), values, strict=True)
}
TRUTHS = {
    "latent": Model("latent", LATENT | {"alpha": 1.5, "beta": -0.5}),
    "product": Model("product", LATENT | {"alpha_1": 2, "beta_1": 1, "alpha_2": 1, "beta_2": -1}),
    "lmc": Model("lmc", {"p": 1.5, "q": -1, "e": 1, "f": 0.8, **LMC_SHAPES, **NUGGETS}),
}
TIMES = pd.date_range("2001-06-01", "2001-08-31 18:00", freq="6h")
SITE = {"name": "A", "lon": 40.6, "lat": 29.4}


def simulated(model, points, steps, seed=0):
    """(2, steps, places): a Gaussian field that is 0 at a far point and has this variogram."""
    to_origin = model(np.linalg.norm(points + 300, axis=1))
    covariance = to_origin[..., None] + to_origin[:, :, None] - model(cdist(points, points))
    size = 2 * len(points)
    root = np.linalg.cholesky(covariance.transpose(0, 2, 1, 3).reshape(size, size))
    draws = root @ np.random.default_rng(seed).standard_normal((size, steps))
    return draws.reshape(2, len(points), steps).transpose(0, 2, 1)


def scattered_field(model, places=40, steps=3000):
    points = np.random.default_rng(1).uniform(0, 300, (places, 2))
    clock = Clock.of(Timeline(86400 * np.arange(steps), "standard", 86400), tuple(range(1, 13)))
    return PlaceField.of(clock, np.arange(places), points, simulated(model, points, steps))


def grid(side=6):
    """Simulated u10 and v10 from the north-west, and two other variables."""
    points = 26.0 * np.argwhere(np.ones((side, side)))
    u, v = simulated(TRUTHS["latent"], points, len(TIMES)).reshape(2, -1, side, side) / 2
    dims = ("valid_time", "latitude", "longitude")
    wind = {"units": "m s**-1"}
    axes = (TIMES, 30 - 0.25 * np.arange(side), 40 + 0.25 * np.arange(side))
    variables = {
        "u10": (dims, u + 5, wind),
        "v10": (dims, v - 5, wind),
        "sp": (dims, 100_000 + 100 * u, {"units": "Pa"}),
        "q": (dims, 0.01 + v / 10_000),
    }
    return xr.Dataset(variables, dict(zip(dims, axes, strict=True)))


def opened(directory, files, **config):
    if isinstance(files, xr.Dataset):
        files.to_netcdf(directory / "wind.nc")
        files = [directory / "wind.nc"]
    settings = load({"sites": [SITE]} | config)
    paths = sorted(map(str, files))
    raw = RawRecord(*season_at_hub(directory, paths, settings), paths, settings.input)
    return raw, VectorsRequest(
        settings.sites, settings.vectors, max_places=120, seed=1, hub=settings.hub
    )


def everything(raw):
    variables = variables_of(raw, None)
    return variables.read(slice(0, len(raw.season.seconds)), np.arange(raw.catalogue.size))


@pytest.fixture
def one_start(monkeypatch):
    monkeypatch.setattr(fitting, "_STARTS", 1)


def test_the_bridging_variogram():
    values = [bridging(2, 1, -1), bridging(2, 1, 0), bridging(2, 1, 1e-12), bridging(2, 1.5, 1)]
    assert values == pytest.approx([1.333333, 1.584963, 1.584963, 2.463838], abs=1e-6)


def test_cokriging_a_gulf_cell_agrees_with_gstat(shared, tmp_path):
    raw, _ = opened(tmp_path, [shared / "data/era5-gulf/era5_2003.nc"], hub={"height": 10})
    cells = raw.catalogue.cells
    points = Network.of(cells).points / 100
    is_target = (cells["lon"] == 50) & (cells["lat"] == 26.25)

    def model(x):
        linear = np.multiply.outer([[1, -0.8], [-0.8, 2]], x)
        return linear + np.multiply.outer([[1.5, 0.4], [0.4, 0.5]], x**1.5)

    cokriging = Cokriging(model, points[~is_target], points[is_target][0])
    estimates = cokriging.predict(Observations.of(everything(raw)[:, :1, ~is_target]))
    assert estimates.mean[0] == pytest.approx([0.20451, 3.20157], abs=1e-4)
    assert estimates.variance[0] == pytest.approx([1.03205, 1.35594], abs=1e-4)


def test_a_gap_counts_as_a_place_that_is_not_there():
    model = TRUTHS["lmc"]
    field = scattered_field(model, places=6, steps=4)
    target = np.array([100.0, 120])
    values = field.values.copy()
    values[:, 1, 2] = np.nan
    values[1, 2] = np.nan
    values[:, 3] = np.nan
    mean, variance = Cokriging(model, field.points, target).predict(Observations.of(values))

    without = field.at_columns(np.array([0, 1, 3, 4, 5]))
    expected = Cokriging(model, without.points, target).predict(Observations.of(without.values))
    assert mean[1] == pytest.approx(expected.mean[1])
    assert variance[1] == pytest.approx(expected.variance[1])
    alone = Cokriging(model.alone, field.points, target).predict(Observations.of(field.values))
    assert mean[2, 0] == pytest.approx(alone.mean[2, 0])
    assert np.isnan([mean[2, 1], *mean[3]]).all()


def test_the_variograms_with_gaps_are_the_plain_means():
    field = scattered_field(TRUTHS["latent"], places=3, steps=200)
    field.values[:, :50, 0] = field.values[:, 180:, 1] = np.nan
    field = replace(field, points=np.array([[0.0, 0], [10, 0], [100, 0]]))
    (row,) = empirical_variograms(field).bins.itertuples()
    du, dv = field.values[:, 50:180, 0] - field.values[:, 50:180, 1]
    assert (row.bin, row.pairs) == (3, 1)
    expected = np.mean([du * du, dv * dv, du * dv], axis=1) / 2
    assert [row.gamma_uu, row.gamma_vv, row.gamma_uv] == pytest.approx(expected)

    field.values[:, :160, 0] = np.nan
    assert empirical_variograms(field).short_pairs == [(0, 1)]


@pytest.mark.parametrize("family", TRUTHS)
def test_a_simulated_field_gives_back_its_curves_and_honest_intervals(family):
    truth = TRUTHS[family]
    field = scattered_field(truth)
    bins = empirical_variograms(field).bins
    model = fitting.fit_model(family, bins, seed=1).model
    distance = bins.distance_km.to_numpy()
    true = truth.curves(distance)
    scales = [true.uu, true.vv, np.sqrt(true.uu * true.vv)]
    assert np.abs((np.array(model.curves(distance)) - true) / scales).max() < 0.06

    fitted, best = scoring.leave_one_out([model, truth], field, field, neighbours=12, seed=1)
    assert fitted.coverage == pytest.approx(0.9, abs=0.015)
    assert fitted.rmse_vector == pytest.approx(best.rmse_vector, rel=0.01)


def test_exact_curves_give_back_their_parameters():
    truth = TRUTHS["latent"]
    distance = np.linspace(10, 200, 12)
    curves = dict(zip(CURVES, truth.curves(distance), strict=True))
    bins = pd.DataFrame({"distance_km": distance, "pairs": 50, **curves})
    fit = fitting.fit_model("latent", bins, seed=1)
    assert fit.model.parameters == pytest.approx(truth.parameters, rel=0.01)
    assert fit.at_bound == []


def test_scattered_gaps_are_scored_on_a_share_of_the_steps():
    truth = TRUTHS["latent"]
    field = scattered_field(truth, places=16, steps=2000)
    field.values[:, np.random.default_rng(0).random((2000, 16)) < 0.3] = np.nan
    (score,) = scoring.leave_one_out([truth], field, field, neighbours=15, seed=1)
    assert score.coverage == pytest.approx(0.9, abs=0.02)


def test_the_sites_intervals_hold_where_the_errors_are_not_normal(one_start):
    held = pd.DataFrame(vector_coverage.coverage("heavy tails", seed) for seed in range(3)).mean()
    assert held["own"] > 0.915
    assert held["scaled"] == pytest.approx(0.9, abs=0.01)


def test_neighbours_include_ties_and_a_line_has_a_hull():
    points = np.argwhere(np.ones((3, 3))).astype(float)
    assert nearest(points, np.array([1.0, 1]), 2).tolist() == [1, 3, 4, 5, 7]
    targets = np.array([[0, 1.5], [0.5, 1]])
    assert is_outside(points[:3], targets).tolist() == [False, True]


def test_the_sites_series_and_page(tmp_path, one_start):
    data = grid()
    data["u10"][:, 0, 0] = np.nan
    sites = [
        {"name": "=<b>On a cell", "lon": 40.5, "lat": 29.5},
        {"name": "Beyond", "lon": 41.4, "lat": 29.5},
    ]
    config = {"hub": {"height": 40, "shear": 0.5}, "vectors": {"model": "lmc"}}
    vectors = assess(*opened(tmp_path, data, sites=sites, **config))
    write_tables(vectors, tmp_path / "out")
    write_vectors(vectors, [], PageOrigin("made up", True, (6, 7, 8), 40), tmp_path / "out")

    series = pd.read_csv(tmp_path / "out/series.csv").query("site != 'Beyond'")
    assert series.site[0] == "'=<b>On a cell"
    assert pd.to_datetime(series.time).tolist() == TIMES.tolist()
    assert series.u.to_numpy() == pytest.approx(2 * data.u10[:, 2, 2].values, abs=1e-4)
    assert series.u_sd.max() < 1e-4
    assert series.direction.median() == pytest.approx(315, abs=5)
    page = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert "<b>On" not in page
    for words in ("from the NW at", "far off: Beyond.", "40°E, 30°N", "lmc (used)"):
        assert words in page


@pytest.mark.slow
def test_a_sites_series_is_at_its_own_hub(tmp_path, one_start):
    sites = [SITE, SITE | {"name": "Tall", "hub_height": 160}]
    config = {"hub": {"height": 40, "shear": 0.5}, "vectors": {"model": "latent"}}
    vectors = assess(*opened(tmp_path, grid(), sites=sites, **config))
    usual, tall = vectors.series
    assert tall.speed == pytest.approx(2 * usual.speed)
    assert tall.u_sd == pytest.approx(2 * usual.u_sd)
    write_vectors(vectors, [], PageOrigin("made up", True, (6, 7, 8), 40), tmp_path)
    assert "Hub heights 40 to 160 m" in (tmp_path / "index.html").read_text(encoding="utf-8")


def test_two_other_variables_keep_their_units(tmp_path, one_start):
    wind = assess(*opened(tmp_path, grid(), hub={"height": 10}, vectors={"model": "latent"}))
    files = [tmp_path / "wind.nc"]
    other = assess(*opened(tmp_path, files, vectors={"variables": ["sp", "q"], "model": "latent"}))
    assert (other.series[0].u - 100_000) / 100 == pytest.approx(wind.series[0].u - 5, abs=0.01)
    assert (other.series[0].v - 0.01) * 10_000 == pytest.approx(wind.series[0].v + 5, abs=0.01)
    write_tables(other, tmp_path / "out")
    write_vectors(other, [], PageOrigin("made up", True, (6, 7, 8), 140), tmp_path / "out")
    assert "speed" not in pd.read_csv(tmp_path / "out/series.csv")
    assert [path.name for path in (tmp_path / "out").glob("*.png")] == ["variograms.png"]


def test_a_long_record_is_fitted_to_its_end_and_interpolated_throughout(tmp_path, monkeypatch):
    monkeypatch.setattr(fields, "MOST_FITTED_STEPS", 300)
    raw, request = opened(tmp_path, grid())
    network = Network.of(raw.catalogue.cells)
    points = network.site_points(request.sites, raw.reading)
    _, latest, at_sites = read_fields(
        variables_of(raw, None), raw.season, network, points, max_places=8, neighbours=2
    )
    whole = everything(raw)
    assert np.array_equal(latest.values, whole[:, -300:, latest.places])
    assert np.array_equal(at_sites.values, whole[:, :, at_sites.places])


def test_a_dropped_spike_stays_dropped(tmp_path):
    raw, _ = opened(tmp_path, grid())
    flags = Flags(cell=np.array([7]), step=np.array([100]), notices=[])
    values = everything(replace(raw, season=replace(raw.season, flags=flags)))
    assert np.argwhere(np.isnan(values)).tolist() == [[0, 100, 7], [1, 100, 7]]


def test_components_that_may_follow_a_curved_grid_are_not_called_true(tmp_path):
    data = grid().rename(latitude="j", longitude="i").drop_vars(["j", "i"])
    j, i = np.indices((6, 6))
    lon = (("j", "i"), 40 + 0.25 * i + 0.05 * j)
    lat = (("j", "i"), 30 - 0.25 * j + 0.05 * i)
    raw, _ = opened(tmp_path, data.assign_coords(lon=lon, lat=lat), hub={"height": 10})
    assert not variables_of(raw, None).north_is_true
    assert np.sort(everything(raw)[0, 0]) == pytest.approx(np.sort(data.u10[0].values.ravel()))


def test_stations_with_vanes_give_components_and_twins_are_averaged(tmp_path):
    speed = np.random.default_rng(0).uniform(2, 9, len(TIMES)).round(2)
    stations = {"A": (8, 55, 270), "B": (8, 55, 180), "C": (9, 55, 90)}
    tables = [
        pd.DataFrame({"station": name, "time": TIMES, "speed": speed, "direction": direction})
        for name, (_, _, direction) in stations.items()
    ]
    pd.concat(tables).to_csv(tmp_path / "wind.csv", index=False)
    rows = [f"{name},{lon},{lat}" for name, (lon, lat, _) in stations.items()]
    (tmp_path / "places.csv").write_text("\n".join(["id,lon,lat", *rows]))
    reading = {"locations": str(tmp_path / "places.csv"), "height": 140, "units": "m/s"}
    raw, _ = opened(tmp_path, [tmp_path / "wind.csv"], input=reading)
    network = Network.of(raw.catalogue.cells)
    field = read_fields(
        variables_of(raw, None), raw.season, network, network.points, max_places=8, neighbours=2
    ).latest
    per_speed = (field.values / speed[:, None]).mean(axis=1)
    assert per_speed == pytest.approx(np.array([[0.5, -1], [0.5, 0]]), abs=1e-5)


def speeds_only(data):
    speed = np.hypot(data.u10, data.v10).assign_attrs(units="m/s", standard_name="wind_speed")
    return speed.to_dataset(name="si10")


@pytest.mark.parametrize(
    "change, config, words",
    [
        (speeds_only, {}, "speeds only"),
        (lambda data: data.isel(latitude=[1, 2], longitude=[1, 2, 3]), {}, "8 or more places"),
        (lambda data: data.isel(latitude=[1, 2, 3], longitude=[1, 2, 3]), {}, "4 of its 12 bins"),
        (lambda data: data, {"vectors": {"variables": ["sp", "qq"]}}, "has 'qq'.*such as q"),
        (lambda data: data, {"sites": [SITE | {"lon": 29.4, "lat": 40.6}]}, "swapped"),
        (lambda data: data, {"vectors": {"neighbours": 101}}, "`vectors.neighbours`"),
    ],
)
def test_bad_input(tmp_path, change, config, words):
    with pytest.raises(WindtailError, match=words):
        assess(*opened(tmp_path, change(grid()), **config))


def test_no_sites():
    with pytest.raises(WindtailError, match="needs `sites`"):
        check_vectors(load({}))
