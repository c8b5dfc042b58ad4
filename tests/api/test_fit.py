"""`windtail.fit` on wind in memory. tests/end_to_end compares it with the workflow."""

import json
import re
import subprocess
import sys
import tempfile

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import QUICK_MCMC, era5

import windtail
from windtail import WindtailError
from windtail.common import scratch

TIMES = pd.date_range("2001-01-01", "2004-12-31 18:00", freq="6h")
SPEED = 7 * np.random.default_rng(0).weibull(2, (len(TIMES), 3, 4))
WIND = era5(SPEED, TIMES)
STATIONS = pd.DataFrame(SPEED[:, 0], TIMES, list("ABCD"))
LOCATIONS = pd.DataFrame({"id": list("ABCD"), "lon": [4, 5, 6, 5], "lat": [53, 52, 51, 50]})
TEN_METRES = {"height": 10, "units": "m/s"}


def fit(wind, **keywords):
    return windtail.fit(wind, **{"mcmc": QUICK_MCMC, "progress": False, **keywords})


@pytest.fixture(scope="module")
def expected():
    return fit(WIND, clusters={"k": 3})


def test_the_thresholds_are_the_seasons_quantiles_at_the_hub():
    result = fit(WIND, hub={"height": 120}, season={"months": np.array([12, 1, 2])})
    winter = SPEED[TIMES.month.isin([12, 1, 2])]
    assert np.allclose(result.threshold, np.quantile(winter, 0.95, axis=0) * 12 ** (1 / 7))
    assert json.loads(result.configuration)["clusters"]["k"] == 1


def test_cores_chunks_and_scratch_files_change_nothing(expected, monkeypatch, tmp_path):
    monkeypatch.setattr(scratch, "_MOST_BYTES_IN_MEMORY", 0)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    lazy = WIND.chunk(valid_time=500, latitude=2)
    xr.testing.assert_identical(fit(lazy, clusters={"k": 3}, cores=3), expected)
    assert list(tmp_path.iterdir()) == []
    assert dask.is_dask_collection(lazy.u10)
    assert lazy.valid_time.dtype.kind == "M"


def test_lazy_wind_outside_the_region_is_never_computed():
    rows_read = set()

    def noted(block, block_info=None):
        rows_read.add(block_info[0]["chunk-location"][1])
        return block

    lazy = WIND.chunk(latitude=1)
    lazy["u10"].data = lazy["u10"].data.map_blocks(noted, meta=np.empty((0, 0, 0), "f4"))
    fit(lazy, region={"bounds": [39, 29.9, 42, 31]})
    assert rows_read == {0}


def test_a_data_array_of_speed_serves_whatever_its_name(expected):
    speed = np.hypot(WIND.u10, WIND.v10).rename(None).drop_attrs()
    result = fit(speed, input=TEN_METRES)
    assert np.allclose(result.gmle_location, expected.gmle_location, rtol=1e-4)
    described = speed.assign_attrs(units="m/s").assign_coords(height=10.0)
    xr.testing.assert_equal(fit(described), result)


def labelled_as_u(array, **attributes):
    """As xarray's newer releases leave the result of `np.hypot(u10, v10)`."""
    words = {"units": "m s**-1", "long_name": "10 metre U wind component"}
    return array.rename("u10").assign_attrs(words | attributes)


@pytest.mark.parametrize(
    "attributes", [{}, {"standard_name": "eastward_wind", "valid_range": [-20.0, 20.0]}]
)
def test_a_speed_that_keeps_a_components_labels_is_a_speed(expected, attributes):
    speed = labelled_as_u(np.hypot(WIND.u10, WIND.v10), **attributes)
    result = fit(speed, clusters={"k": 3})
    assert np.allclose(result.gmle_location, expected.gmle_location, rtol=1e-4)
    assert "is never negative" in result.notices
    assert speed.attrs.get("standard_name") != "wind_speed"


def test_a_speed_from_long_means_of_components_keeps_their_warning():
    speed = labelled_as_u(np.hypot(WIND.u10, WIND.v10), cell_methods="time: mean")
    assert "means_of_components" in fit(speed).notices


def test_a_component_that_is_once_negative_is_no_speed():
    eastward = labelled_as_u(WIND.u10.copy())
    eastward[-1, -1, -1] = -0.1
    with pytest.raises(WindtailError, match="component"):
        fit(eastward)


def test_sections_that_are_not_used_get_a_warning():
    sites = [{"name": "A", "lon": 40, "lat": 30}]
    with pytest.warns(UserWarning, match="no use of") as caught:
        fit(WIND, sites=sites, validate={"folds": 2}, layout=None)
    own = [warning for warning in caught if warning.filename == __file__]
    assert len(own) == 2
    assert re.search("`validate=`.*workflow", str(own[0].message))
    assert re.search(r"of `sites=`\. .*Study\.fit", str(own[1].message))


@pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
def test_many_return_periods_raise_no_warning_of_pandas():
    result = fit(WIND, risk={"return_periods": range(10, 130, 10)})
    assert (result.level_120_q50 > result.level_110_q50).all()


def test_the_calibration_knows_what_the_values_are_stated_to_be():
    stated = {"values": "highest_ten_minute_means"}
    assert "factor_on_maxima" in fit(WIND, input=stated, design={"factor": 1.3}).notices


def test_a_model_calendar_counts_its_own_years():
    days = xr.date_range("2001-01-01", periods=1440, calendar="360_day", use_cftime=True)
    assert (fit(era5(SPEED[:1440], days)).years == 4).all()


def test_stations_keep_their_names_however_the_ids_and_times_are_given():
    result = fit(STATIONS, locations=LOCATIONS, input=TEN_METRES)
    summer = STATIONS[TIMES.month.isin([6, 7, 8])]
    assert result.threshold.sel(station="C") == pytest.approx(
        summer["C"].quantile(0.95) * 14 ** (1 / 7)
    )
    zoned = STATIONS.tz_localize("UTC").tz_convert("Asia/Tokyo")[::-1]
    again = fit(zoned, locations=LOCATIONS.set_index("id"), input=TEN_METRES)
    xr.testing.assert_equal(again, result)


@pytest.mark.parametrize(
    ("wind", "keywords", "reason"),
    [
        (SPEED, {}, "is a ndarray"),
        ("era5.nc", {}, "open_mfdataset"),
        (WIND, {"hubb": {}}, "Did you mean `hub`"),
        (WIND, {"hub": 120}, "`hub`: 120 is not a section"),
        (WIND, {"cores": 0}, "`cores`"),
        (WIND, {"clusters": {"k": 200}}, "k = 1 suits it"),
        (WIND, {"input": {"files": ["a.nc"]}}, "leave out `input.files`"),
        (WIND, {"locations": LOCATIONS}, "is for a DataFrame"),
        (WIND.drop_attrs(), {}, "`input.units`"),
        (WIND.drop_vars("valid_time"), {}, "time"),
        (WIND.isel(valid_time=slice(0)), {}, "time"),
        (xr.Dataset(), {}, "wind"),
        (STATIONS, {"input": TEN_METRES}, "needs `locations=`"),
        (STATIONS, {"locations": LOCATIONS}, "`input.height`"),
        (STATIONS, {"locations": LOCATIONS[:3], "input": TEN_METRES}, "'D' is not in"),
        (STATIONS, {"locations": LOCATIONS[["id"]], "input": TEN_METRES}, "lon and lat"),
        (STATIONS.reset_index(), {"locations": LOCATIONS, "input": TEN_METRES}, "as its index"),
        (STATIONS.assign(A="x"), {"locations": LOCATIONS, "input": TEN_METRES}, "'A' is not all"),
    ],
)
def test_bad_input_is_named(wind, keywords, reason):
    with pytest.raises(WindtailError, match=reason):
        fit(wind, **keywords)


def test_progress_is_shown(capsys):
    fit(WIND, progress=True)
    assert "windtail: sampling" in capsys.readouterr().err


def test_no_snakemake_is_needed_and_the_package_imports_quickly():
    program = (
        "import sys, windtail; assert 'numpy' not in sys.modules;"
        "windtail.fit; assert 'snakemake' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_results_open_by_their_folder_and_other_paths_are_explained(expected, tmp_path):
    (tmp_path / "north").mkdir()
    expected.to_netcdf(tmp_path / "north/risk.nc")
    xr.testing.assert_identical(windtail.open_results(tmp_path / "north"), expected)
    WIND.to_netcdf(tmp_path / "wind.nc")
    expected.assign_attrs(format_version=99).to_netcdf(tmp_path / "newer.nc")
    (tmp_path / "cells.csv").write_text("lon,lat")
    reasons = {
        "": "holds studies.*north",
        "south": "has no risk.nc",
        "wind.nc": "not a study's",
        "cells.csv": "no NetCDF",
        "newer.nc": "Upgrade windtail",
    }
    for name, reason in reasons.items():
        with pytest.raises(WindtailError, match=reason):
            windtail.open_results(tmp_path / name)
