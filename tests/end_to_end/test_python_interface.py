"""`windtail.fit` and `windtail.Study` give what the workflow stores."""

import io
import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.signal import lfilter
from support import QUICK_MCMC, Study, era5
from track_support import write_climate

import windtail


def stored_by(study, **sections):
    study.configure(**sections).run("results/study/risk.nc")
    return windtail.open_results(study.results)


def assert_same(called, stored):
    xr.testing.assert_identical(called.drop_attrs(deep=False), stored.drop_attrs(deep=False))
    assert called.dtypes == stored.dtypes
    assert called.attrs.keys() == stored.attrs.keys()


def simulated_wind_at_two_heights():
    """Hours of four years on 3 × 4 cells, with weather that lasts and a shear that varies."""
    rng = np.random.default_rng(3)
    times = pd.date_range("2001", "2005", freq="h", inclusive="left")
    noise = rng.normal(size=(2, len(times), 1, 1)) + 0.3 * rng.normal(size=(2, len(times), 3, 4))
    weather = lfilter([1], [1, -0.95], noise, axis=1)
    speed = 4.5 * np.hypot(*weather) / weather.std()
    wind = era5(speed, times)
    upper = era5(speed * 10 ** rng.normal(0.11, 0.01, speed.shape), times)
    return wind.assign(u100=upper.u10, v100=upper.v10)


def write_mast(path, wind):
    """Two years of ten-minute means at 100 m, a tenth above those of the first cell."""
    hourly = np.hypot(wind.u100, wind.v100)[: 2 * 8760, 0, 0].to_series()
    means = hourly.resample("10min").interpolate()
    gustiness = np.random.default_rng(4).lognormal(0, 0.04, len(means))
    (1.1 * means * gustiness).round(2).rename("speed_100m (m/s)").rename_axis("time").to_csv(path)


@pytest.mark.slow
def test_simulated_wind_with_a_mast_a_fitted_shear_and_a_dropped_spike(study):
    wind = simulated_wind_at_two_heights()
    write_mast(study.directory / "mast.csv", wind)
    for name in wind.data_vars:
        wind[name].loc["2003-07-01 12:00", 29.75, 40.5] = 45
    wind.to_netcdf(study.directory / "wind.nc")
    mast = {"name": "Mast", "lon": 40, "lat": 30, "radius_km": 25}
    sections = {
        "hub": {"height": 120, "shear": "fit"},
        "masts": [mast | {"files": [str(study.directory / "mast.csv")]}],
        "clusters": {"k": 2},
        "mcmc": QUICK_MCMC,
    }
    stored = stored_by(study, input={"files": ["wind.nc"], "spikes": "drop"}, **sections)
    called = windtail.fit(wind, cores=2, input={"spikes": "drop"}, **sections)
    assert_same(called, stored)
    assert called.warnings == stored.warnings

    # Each of the three settings had something to do.
    assert study.table("flagged.csv").dropped.tolist() == [True]
    assert study.table("masts.csv").status.tolist() == ["ok"]
    assert np.allclose(stored.shear, 0.11, atol=0.01)


@pytest.mark.slow
def test_the_gulf(study, shared):
    pattern = f"{shared}/data/era5-gulf/era5_*.nc"
    sections = {"clusters": {"k": 3}, "mcmc": QUICK_MCMC | {"seed": 7}, "hub": {"height": 120}}
    stored = stored_by(study, input={"files": [pattern]}, **sections)
    called = windtail.fit(xr.open_mfdataset(pattern), cores=2, **sections)
    assert_same(called, stored)
    assert called.warnings == stored.warnings


@pytest.mark.slow
def test_the_irish_stations(study, shared):
    wind = shared / "data/ireland/wind.csv"
    locations = shared / "data/ireland/stations.csv"
    reading = {"height": 10, "units": "knots"}
    sections = {"clusters": {"k": 2}, "mcmc": QUICK_MCMC, "season": {"months": [12, 1, 2]}}
    files = {"files": [str(wind)], "locations": str(locations)}
    stored = stored_by(study, input=reading | files, **sections)
    table = pd.read_csv(wind, index_col="date", parse_dates=True)
    called = windtail.fit(table, locations=pd.read_csv(locations), input=reading, **sections)
    assert_same(called, stored)


TURBINES = pd.DataFrame(
    {
        "name": ["007", "=Ridge", "Far"],
        "lon": [40.001, 40.01, 40.5],
        "lat": [30.0, 29.99, 29.5],
        "hub_height": [120, 150, 90],
    }
)
SPEED_UPS = """site,direction,speed_up
=Ridge,0,1.2
=Ridge,120,1.0
=Ridge,240,1.1
"""
V50 = ["v50_q05", "v50", "v50_q95"]


def on_a_farm(test):
    return pytest.mark.slow(pytest.mark.xdist_group("python_farm")(test))


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """A study with all that changes `v50`: a mast, a speed-up, rugged ground and cyclones.

    It is run by the workflow, without and with `design`, and fitted from DataFrames.
    """
    study = Study(tmp_path_factory.mktemp("farm"))
    folder = study.directory
    wind = simulated_wind_at_two_heights()
    for name in wind.data_vars:
        wind[name][:, 2, 3] = np.nan
    wind.to_netcdf(folder / "wind.nc")
    write_mast(folder / "mast.csv", wind)
    TURBINES.to_csv(folder / "farm.csv", index=False)
    (folder / "speed_ups.csv").write_text(SPEED_UPS)
    mast = {"name": "Mast", "lon": 40, "lat": 30, "radius_km": 25, "flow": {"table": "speed_*.csv"}}
    sections = {
        "hub": {"height": 120, "shear": "fit"},
        "season": {"months": list(range(1, 13))},
        "design": {"terrain": "rugged"},
        "cyclones": {"tracks": [write_climate(folder / "tracks.csv", 40.4, 29.7, knots=70)]},
        "site_study": {"least_coverage": 0.7},
        "clusters": {"k": 2},
        "mcmc": QUICK_MCMC | {"chains": 2, "seed": 5},
    }
    study.configure(
        input={"files": ["wind.nc"]},
        masts=[mast | {"files": ["mast.csv"]}],
        layout={"file": "farm.csv"},
        **sections,
    )
    study.run()
    study.plain = tmp_path_factory.mktemp("plain")
    shutil.copytree(folder, study.plain, dirs_exist_ok=True)
    study.run("design")
    measured = pd.read_csv(folder / "mast.csv", index_col=0, parse_dates=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        study.fitted = windtail.Study.fit(
            wind, masts=[mast | {"files": measured}], layout=TURBINES, progress=False, **sections
        )
    return study


@pytest.fixture(params=["fitted", "opened", "opened without design"])
def either(request, farm):
    if request.param == "fitted":
        return farm.fitted
    is_plain = request.param.endswith("design")
    return windtail.Study.open(farm.plain / "results/study" if is_plain else farm.results)


def as_written(table):
    """As a plain reading of its CSV file gives it, but for the apostrophes before formulas."""
    return pd.read_csv(io.StringIO(table.to_csv(index=False)))


def stored_table(farm, name):
    text = (farm.results / name).read_text(encoding="utf-8")
    return pd.read_csv(io.StringIO(text.replace("'=", "=")))


@on_a_farm
def test_every_setting_of_the_farm_has_something_to_do(farm):
    table = farm.table("design/table.csv")
    assert table.calibrated.tolist() == [True, True, False]
    assert table.doubt_terrain.tolist() == [0, 0, 1]
    assert table.speed_up[1] > 1.05
    assert table.record_error_up[2] > table.record_error[2]
    assert (table.v50 > 1.02 * table.v50_without_cyclones).all()


@on_a_farm
def test_a_studys_results_and_levels_are_the_workflows(farm, either):
    assert_same(either.results, windtail.open_results(farm.results))
    cells = farm.table("cells.csv")
    levels = either.levels([10, 50])
    at_cells = levels.sel(lon=xr.DataArray(cells.lon), lat=xr.DataArray(cells.lat))
    assert cells.v50.isna().sum() == 1
    np.testing.assert_allclose(at_cells.sel(period=50).T, cells[V50], rtol=1e-6)
    assert at_cells.doubt.values.tolist() == (cells.doubt == 1).tolist()


@on_a_farm
def test_a_studys_design_is_the_workflows(farm, either):
    assert either.design().site.tolist() == ["007", "=Ridge", "Far"]
    expected = stored_table(farm, "design/table.csv")
    pd.testing.assert_frame_equal(as_written(either.design()), expected, check_dtype=False)


@on_a_farm
def test_a_place_is_the_workflows_site(farm, either):
    table = stored_table(farm, "design/table.csv").set_index("site")
    storms = stored_table(farm, "design/storms.csv")
    draws = xr.load_dataset(farm.results / "design/draws.nc")
    for name, row in table.iterrows():
        place = either.at(name)
        levels = place.levels(50)
        np.testing.assert_allclose(levels[0], row[V50].astype(float), rtol=1e-6)
        assert levels.doubt == row.doubt_terrain
        assert set(place.notices.code) <= set(row.warning_codes.split())
        xr.testing.assert_identical(either.at(lon=row.lon, lat=row.lat).levels(50), levels)
        assert place.draws().v50.shape == (2, QUICK_MCMC["keep_draws"] / 2)
        np.testing.assert_allclose(place.draws().v50.values.ravel(), draws.v50.sel(site=name))
        expected = storms[storms.site == name].reset_index(drop=True)
        found = as_written(place.storms())
        pd.testing.assert_frame_equal(found.iloc[:, 1:], expected.iloc[:, 1:])
    assert "rugged_terrain" in set(either.at("Far").notices.code)


@on_a_farm
def test_a_place_that_is_no_site_has_its_cells_wind_and_directions(farm, either):
    place = either.at(lon=40.75, lat=30)
    cell = farm.table("cells.csv").query("lon == 40.75 and lat == 30")
    np.testing.assert_allclose(place.levels(50), cell[V50], rtol=1e-6)
    from_north_west = np.degrees(np.arctan2(-0.6, 0.8)) % 360
    np.testing.assert_allclose(place.storms().direction, [from_north_west] * 20, atol=1e-3)
    with pytest.raises(windtail.WindtailError, match=r"no ten-minute wind.*no_data"):
        either.at(lon=40.75, lat=29.5).levels(50)


@on_a_farm
def test_a_studys_notices_are_the_workflows(farm):
    expected = stored_table(farm, "notices.csv").fillna("")
    pd.testing.assert_frame_equal(windtail.Study.open(farm.results).notices, expected)
    fitted = farm.fitted.notices
    columns = ["code", "severity", "place"]
    pd.testing.assert_frame_equal(fitted[columns], expected[columns])


@on_a_farm
def test_a_studys_report_and_answer_are_the_workflows(farm, either, tmp_path):
    def answer(page):
        return re.search(r'<section id="lead".*?</section>', page, re.DOTALL)[0]

    def figures(page):
        return re.findall(r'src="(data:image[^"]*)', page)

    expected = (farm.plain / "results/study/report.html").read_text(encoding="utf-8")
    page = either.report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert "=Ridge" in answer(expected)
    assert answer(page) == answer(expected) == answer(either._repr_html_())
    assert "In doubt, and may be far higher: Far" in repr(either)
    assert len(figures(expected)) > 10
    assert set(figures(expected)) <= set(figures(page))


@pytest.fixture
def copied(farm, tmp_path):
    shutil.copytree(farm.results, tmp_path / "results/study")
    shutil.copy(farm.directory / "speed_ups.csv", tmp_path)
    return tmp_path / "results/study"


@on_a_farm
@pytest.mark.parametrize(
    "name", ["work/cyclones", "work/cyclones/curves", "work/q0.95/k2/adjust", "draws", "work"]
)
def test_a_folder_that_lacks_files_gives_its_tables_and_no_lower_level(copied, name):
    shutil.rmtree(copied / name)
    study = windtail.Study.open(copied)
    assert len(study.design()) == 3
    with pytest.raises(windtail.WindtailError, match=r"lacks .*`snakemake`"):
        study.levels(50)
    with pytest.raises(windtail.WindtailError, match=r"lacks .*`snakemake`"):
        study.at("Far")


@on_a_farm
def test_a_missing_last_part_of_the_cyclones_is_noticed(copied):
    path = copied / "work/cyclones/curves/0.nc"
    xr.load_dataset(path).isel(cell=slice(6)).to_netcdf(path)
    with pytest.raises(windtail.WindtailError, match="lacks some files of work/cyclones"):
        windtail.Study.open(copied).at("007")


@on_a_farm
def test_a_place_reads_only_its_own_clusters_draws(farm, copied):
    cells = farm.table("cells.csv")
    own = int(cells.query("lon == 40 and lat == 30").cluster.item())
    (copied / "work/site_rows.json").unlink(missing_ok=True)
    (copied / "design/section.json").unlink()  # so that no other site is assessed beside it
    (copied.parents[1] / "speed_ups.csv").write_text(SPEED_UPS.replace("=Ridge", '"40°E, 30°N"'))
    (copied / f"draws/q0.95/k2/{1 - own}.nc").write_text("damaged")
    assert windtail.Study.open(copied).at(lon=40, lat=30).levels(50).notnull().all()


@on_a_farm
def test_storms_are_listed_without_directions_once_the_record_is_gone(copied, caplog):
    storms = windtail.Study.open(copied).at(lon=40.75, lat=30).storms()
    assert len(storms) == 20
    assert storms.direction.isna().all()
    assert "directions are missing" in caplog.text


@on_a_farm
def test_a_study_that_has_run_again_must_be_opened_again(copied):
    study = windtail.Study.open(copied)
    study.at("Far")
    os.utime(copied / "risk.nc", (0, 0))
    with pytest.raises(windtail.WindtailError, match="Open it again"):
        study.levels(50)
