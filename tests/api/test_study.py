"""`windtail.Study` on simulated wind in memory. tests/end_to_end compares it with the workflow."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import genextreme
from support import QUICK_MCMC, era5, ordinary_wind

import windtail
from windtail import Study, WindtailError
from windtail.api.pipeline import Pipeline
from windtail.design.tables import read_design_table
from windtail.results.writing import write_csv

TIMES, SPEED = ordinary_wind(years=4, step="6h", shape=(2, 3))
WIND = era5(SPEED, TIMES, lon=[4.0, 4.25, 4.5], lat=[55.25, 55.0])
HOSTILE = "<img src=x onerror=alert(1)> $a^$"
SITES = [
    {"name": HOSTILE, "lon": 4.25, "lat": 55.0, "hub_height": 200},
    {"name": "Low", "lon": 4.26, "lat": 55.0},
]
MAST = {"name": "M", "lon": 4, "lat": 55, "height": 100, "units": "m/s"}
MEASURED = 1.5 * pd.Series(SPEED[:, 1, 0], TIMES, name="speed").resample("h").interpolate()
FACTOR = 1.1
WITHOUT_ERRORS = {"factor": FACTOR, "record_error": 0, "shear_error": 0}


def fit(wind=WIND, **keywords):
    whole_year = {"months": range(1, 13)}
    return Study.fit(wind, **{"mcmc": QUICK_MCMC, "season": whole_year, **keywords}, progress=False)


@pytest.fixture(scope="module")
def fitted():
    return fit(sites=SITES, design=WITHOUT_ERRORS)


@pytest.fixture(scope="module")
def rugged():
    """Summers only, on ground that is in doubt, and with a cell outside the region."""
    wind = WIND.assign(lsm=(("latitude", "longitude"), [[1.0, 1, 1], [1, 1, 0]]))
    sections = {"design": {"terrain": "rugged"}, "region": {"land_only": True}}
    return fit(wind, season={"months": [6, 7, 8]}, **sections)


@pytest.fixture
def no_chain(monkeypatch):
    monkeypatch.delattr(Pipeline, "_sample")


@pytest.fixture
def figures():
    plt.switch_backend("Agg")


def test_levels_are_the_quantiles_of_the_draws_return_levels(fitted):
    periods = [1.5, 10, 1000]
    place = fitted.at(lon=4.5, lat=55.25)
    draws = place.draws(periods).isel(chain=0)
    gev = genextreme(-draws["shape"], draws.location, draws.scale)
    expected = FACTOR * gev.ppf(1 - 1 / np.array(periods)[:, None])
    np.testing.assert_allclose(draws.level.T, expected, rtol=1e-5)
    quantiles = np.quantile(expected, [0.05, 0.5, 0.95], axis=1).T
    np.testing.assert_allclose(place.levels(periods), quantiles, rtol=1e-5)
    on_map = fitted.levels(periods)
    assert on_map.dims == ("period", "quantile", "lat", "lon")
    np.testing.assert_allclose(on_map.sel(lon=4.5, lat=55.25), quantiles, rtol=1e-5)


def test_a_site_has_its_own_hub(fitted):
    ratio = fitted.at(HOSTILE).levels(50) / fitted.at("Low").levels(50)
    np.testing.assert_allclose(ratio, (200 / 140) ** (1 / 7), rtol=1e-5)
    assert fitted.at(lon=4.25, lat=55).hub_height == 200


def test_the_highest_storm_is_the_records_maximum(fitted):
    storms = fitted.at("Low").storms()
    speed = SPEED[:, 1, 1]
    assert storms.time[0] == TIMES[speed.argmax()]
    assert storms.ten_minute_speed[0] == pytest.approx(FACTOR * speed.max() * 14 ** (1 / 7))


def test_a_doubt_and_a_part_of_the_year_go_with_every_figure(rugged, figures, caplog):
    levels = rugged.levels([50])
    assert levels.doubt.values.tolist() == [[True, True, True], [True, True, False]]
    assert levels.isnull().sum(["period", "quantile"]).values.tolist() == [[0, 0, 0], [0, 0, 3]]
    place = rugged.at(lon=4, lat=55)
    assert "may be far higher" in caplog.text
    assert place.levels(50).doubt
    assert place.draws().doubt == 1
    assert "in doubt" in place.plot().get_title(loc="left")
    assert [text.get_text() for text in rugged.plot().get_legend().texts] == ["In doubt"]
    shown = [repr(rugged), rugged._repr_html_(), repr(place), place._repr_html_()]
    assert all("may be far higher" in text for text in shown)
    titles = [axes.get_title(loc="left") for axes in (rugged.plot(), place.plot())]
    for text in (*shown, *titles, levels.long_name, place.levels(50).long_name):
        assert "June to August only" in text


def test_users_text_is_escaped_in_a_notebook(fitted, figures):
    place = fitted.at(HOSTILE)
    for page in (fitted._repr_html_(), place._repr_html_()):
        assert "&lt;img src=x" in page
        assert "<img" not in page
    axes = place.plot()
    axes.figure.canvas.draw()  # which would fail if the name were taken for a formula
    assert HOSTILE in axes.get_title(loc="left")


def test_the_answer_is_that_of_the_governing_site(fitted):
    highest = f"{fitted.design().v50.max():.1f}"
    assert f"({HOSTILE}): {highest} m/s" in repr(fitted)
    assert f"<strong>{highest}&nbsp;m/s</strong> at &lt;img" in fitted._repr_html_()


def test_a_map_colours_each_cell_by_its_value_on_the_callers_axes(fitted, figures):
    _, (_, axes) = plt.subplots(1, 2)
    assert fitted.plot("v50", ax=axes) is axes
    lightness = axes.collections[0].get_array()[..., :3].sum(axis=-1)
    assert lightness.argmin() == fitted.results.v50.values.argmax()


@pytest.mark.parametrize(
    "column", ["class", "status", "cluster", "best_site_ten_minute", "risk", "level_30_q95", "cell"]
)
def test_every_kind_of_column_has_a_map(fitted, figures, column):
    colours = fitted.plot(column).collections[0].get_array()
    assert colours.shape == (2, 3, 4)
    assert (colours[..., 3] == 1).all()


def test_changing_the_results_changes_no_answer():
    study = fit()
    before = repr(study)
    study.results["v50"][:] = 0
    assert repr(study) == before


def test_stations_are_places_by_their_names():
    table = pd.DataFrame(SPEED[:, 0], TIMES, list("ABC"))
    locations = pd.DataFrame({"id": list("ABC"), "lon": [4, 5, 6], "lat": [55, 54, 55]})
    study = fit(table, locations=locations, input={"height": 10, "units": "m/s"})
    expected = study.results.v50.sel(station="B").item()
    assert study.at("B").levels(50).sel(quantile=0.5).item() == pytest.approx(expected)
    assert study.levels(50).sel(station="B", quantile=0.5).item() == pytest.approx(expected)
    assert study.at("B").storms().time[0] == table["B"].idxmax()
    with pytest.raises(WindtailError, match="no station 'D'"):
        study.at("D")


def test_a_masts_dataframe_is_read_as_its_file_is(tmp_path):
    MEASURED.rename_axis("time").to_csv(tmp_path / "mast.csv")
    expected = fit(masts=[MAST | {"files": str(tmp_path / "mast.csv")}]).results
    assert expected.mast_ratio.max() == pytest.approx(1.5 / 10 ** (1 / 7), rel=0.02)
    zoned = MEASURED.tz_localize("UTC").tz_convert("Asia/Tokyo")
    in_a_column = MEASURED.rename_axis("time").reset_index()
    for files in (zoned, [in_a_column[:9000], in_a_column[9000:]]):
        xr.testing.assert_equal(fit(masts=[MAST | {"files": files}]).results, expected)


def test_a_layouts_dataframe_may_be_projected():
    turbines = pd.DataFrame({"easting": [564_000], "northing": [6_095_250]}, index=["T1"])
    design = fit(layout={"file": turbines, "crs": "EPSG:32631"}).design()
    assert design.site.tolist() == ["T1"]
    np.testing.assert_allclose(design[["lon", "lat"]], [[4.0, 55.0]], atol=0.002)


@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"sites": [{"name": "Far", "lon": 20, "lat": 55}]}, "'Far' lies .* km from"),
        ({"sites": pd.DataFrame(SITES)}, "as `layout=`"),
        ({"layout": pd.DataFrame({"name": ["T"], "lon": [55], "lat": [4]})}, "swapped: the other"),
        ({"layout": pd.DataFrame({"name": ["T"]})}, "no coordinates"),
        ({"masts": MEASURED}, "needs a name and a place"),
        ({"masts": [MAST | {"files": [MEASURED, "a.csv"]}]}, "mix paths and DataFrames"),
        ({"masts": [MAST | {"files": MEASURED.reset_index(drop=True)}]}, "'M'.*date or a time"),
        ({"sites": SITES, "design": {"other_studies": ["nowhere"]}}, "nowhere"),
        (
            {"sites": SITES, "masts": [MAST | {"files": MEASURED, "flow": {"table": "no.csv"}}]},
            "nothing matches 'no.csv'",
        ),
    ],
)
def test_bad_sites_and_masts_are_refused_before_any_chain(no_chain, keywords, reason):
    with pytest.raises(WindtailError, match=reason):
        fit(**keywords)


@pytest.mark.parametrize(
    "periods", [[], [1], [np.nan], 1e6, "50", [[10, 50]], [[2], 3], None, True]
)
def test_bad_periods_are_named(fitted, periods):
    with pytest.raises(WindtailError, match="`periods` is"):
        fitted.levels(periods)


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda study: study.at(), "a name or else a position"),
        (lambda study: study.at(lon=4), "a name or else a position"),
        (lambda study: study.at("Low", lon=4, lat=55), "a name or else a position"),
        (lambda study: study.at("low"), "no site 'low'.*'Low'"),
        (lambda study: study.at(lon=55, lat=4), "not swapped"),
        (lambda study: study.at(lon=np.nan, lat=55), "`lon` is nan"),
        (lambda study: study.at(lon=4, lat=[55, 56]), "one number"),
        (lambda study: study.plot("V50"), "nearest names: v50"),
        (lambda study: study.report("no/such/folder/report.html"), "a folder that exists"),
        (lambda study: study.report("summary.pdf"), "HTML.*snakemake design"),
        (lambda study: study.plot(ax=np.array([1, 2])), "`ax` is"),
        (lambda study: study.at("Low").plot(ax="left"), "`ax` is"),
        (lambda study: Study("results/study"), r"Study\.open"),
        (lambda study: Study.open("no/such/folder"), r"has no risk\.nc"),
    ],
)
def test_bad_questions_are_explained(fitted, call, reason):
    with pytest.raises(WindtailError, match=reason):
        call(fitted)


def test_a_study_without_sites_says_how_to_get_a_design(rugged):
    with pytest.raises(WindtailError, match="Give it `sites` or a `layout`"):
        rugged.design()


def test_results_alone_open_and_say_what_they_lack(fitted, tmp_path):
    fitted.results.to_netcdf(tmp_path / "risk.nc")
    study = Study.open(tmp_path)
    xr.testing.assert_identical(study.results, windtail.open_results(tmp_path))
    assert f"{fitted.results.v50.max():.1f} m/s" in repr(study)
    for call in (study.design, lambda: study.levels(50), lambda: study.report(tmp_path / "a.html")):
        with pytest.raises(WindtailError, match=r"lacks .*`snakemake`"):
            call()


@pytest.fixture(scope="module")
def turbulent():
    """Three turbines at a mast whose turbulence is beyond every category."""
    speed = MEASURED["2002":].resample("10min").interpolate().to_frame()
    scale = 7 / speed.speed.mean()
    mast = MAST | {"files": (scale * speed).assign(sd_100m=0.4 * scale * speed.speed)}
    turbines = pd.DataFrame({"name": ["T1", "T2", "T3"], "lon": 4.0, "lat": 55.0})
    return {"masts": [mast], "layout": turbines, "hub": {"height": 100}}


@pytest.mark.slow
def test_turbulence_that_no_class_holds_is_in_the_answer_and_is_logged_once(turbulent, caplog):
    study = fit(**turbulent)
    assert set(study.design().turbulence_category) == {"S"}
    assert "<strong>Class S</strong> by the turbulence" in study._repr_html_()
    told = [line for line in caplog.messages if "turbulence asks" in line]
    assert len(told) == 1 and told[0].startswith("T1, T2")


@pytest.mark.slow
def test_a_masts_series_needs_no_name():
    named, unnamed = (fit(masts=[MAST | {"files": MEASURED.rename(n)}]) for n in ("speed", None))
    xr.testing.assert_equal(named.results, unnamed.results)


def test_a_stored_design_table_has_the_types_of_a_fitted_one(fitted, tmp_path):
    design = fitted.design().assign(risk_ten_minute=1.0, eta=1.0)
    write_csv(design, tmp_path / "table.csv")
    stored = read_design_table(tmp_path / "table.csv")
    assert list(stored.select_dtypes("integer")) == list(design.select_dtypes("integer"))
    assert "hub_height" not in design.select_dtypes("integer")
