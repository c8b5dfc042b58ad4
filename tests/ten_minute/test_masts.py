"""Calibration on masts: simulated ones with a known truth, and the real pairs."""

import gzip

import numpy as np
import pandas as pd
import pytest
from mast_support import HOURS, PLACE, WIND, calibrated
from support import era5

from windtail import WindtailError
from windtail.common.notices import sentences
from windtail.settings.loading import load
from windtail.ten_minute import blind_spots
from windtail.ten_minute.stored import Calibration


def test_a_mast_gives_its_cell_its_ratio_and_its_error(with_masts, mast):
    calibration = with_masts(mast(), design={"factor": 1.25})
    (check,) = calibration.masts
    assert (check.status, check.best_shift_hours, check.n_storms) == ("ok", 0, 5)
    assert [check.years, check.correlation] == pytest.approx([1, 1])
    assert [check.mean_ratio, check.peak_ratio] == pytest.approx([1.2, 1.2 * 1.05], rel=1e-4)
    assert calibration.factor == pytest.approx([1.25, 1.5, 1.25, 1.25, 1.25], rel=1e-4)
    in_cell = np.hypot(np.log(1.25 / 1.05), 0.03 * np.log(100 / 80))
    elsewhere = np.hypot(0.13, 0.03 * np.log(100 / 10))
    assert calibration.error[:2] == pytest.approx([elsewhere, in_cell], rel=1e-3)
    assert "storm peaks 16% below" in calibration.warnings[0]


def test_a_ratio_is_lent_only_to_like_cells_by_the_nearest_mast(with_masts, mast):
    calibration = with_masts(mast(radius_km=16))
    assert calibration.mast_ratio == pytest.approx([1, 1.2, 1.2, 1, 1], rel=1e-4)
    assert calibration.source_error[2] == 0.13
    far = mast("far", 0.9, radius_km=25) | {"lon": 10.4}
    calibration = with_masts(mast(radius_km=25), mast("twin", 0.8), far)
    assert calibration.mast_ratio == pytest.approx([1, 0.96**0.5, 1.2, 1, 0.9], rel=1e-4)


def test_under_a_fitted_shear_the_ratio_for_means_goes_by_all_hours(tmp_path, mast):
    """The mast has just the wind of the record's own profile, whose storms have more shear."""
    exponent = np.where(np.quantile(WIND, 0.9) < WIND, 0.25, 0.1)
    record = era5(WIND[:, None, None], HOURS, lon=[10.1], lat=[50.0])
    for component in "uv":
        record[f"{component}50"] = record[f"{component}10"] * 5 ** exponent[:, None, None]
        record[f"{component}50"].attrs["units"] = "m/s"
    record.to_netcdf(tmp_path / "two.nc")
    at_80_m = mast(ratio=1, wind=WIND * 8 ** (exponent - 1 / 7))
    hub = {"height": 80, "shear": "fit"}
    calibration = calibrated(tmp_path, [tmp_path / "two.nc"], hub=hub, masts=[at_80_m])
    assert calibration.all_hours_ratio[0] == pytest.approx(1, abs=0.015)
    assert calibration.mast_ratio[0] < 0.96


def test_a_wrong_clock_is_found_and_can_be_put_right(with_masts, mast):
    calibration = with_masts(mast(clock=3))
    assert calibration.masts[0].best_shift_hours == -3
    assert "set its `shift_hours` to -3" in " ".join(calibration.warnings)
    assert with_masts(mast(clock=3, shift_hours=-3)).masts[0].correlation == pytest.approx(1)


def test_a_short_or_unrelated_mast_is_left_unused(with_masts, mast):
    calibration = with_masts(mast(rows=slice(9000)), mast("other", wind=WIND[::-1]))
    assert [check.status for check in calibration.masts] == ["short", "uncorrelated"]
    assert (calibration.mast_ratio == 1).all()
    assert not calibration.calibrated.any()
    assert sum("is not used" in warning for warning in calibration.warnings) == 2


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"heading": "speed (m/s)"}, "'M'.*its `height`"),
        ({"heading": "gust_80m (m/s)"}, "'M' holds gusts"),
        ({"time": "clock"}, "'M'.*clock"),
        ({"lon": 20}, "'M' lies .* km from the nearest wind"),
        ({"rows": slice(None, None, 12)}, "'M' has a step of 2 h"),
        ({"peak_factor": 1.6}, "peak_factor"),
        ({"sd": "sigma"}, "'M'.*no column 'sigma'.*`sd`"),
        ({"clock": 24 * 400}, "'M'.*no time in common"),
        ({"radius_km": 26}, "radius_km"),
        ({"ratio": 10}, "'M'.*units"),
    ],
)
def test_a_bad_mast_is_refused_by_name(with_masts, mast, keys, reason):
    with pytest.raises(WindtailError, match=reason):
        with_masts(mast(**keys))


@pytest.mark.parametrize(
    ("sections", "reason"),
    [
        ({"masts": [{"name": "M", **PLACE, "files": "m.csv"}] * 2}, "the name 'M' twice"),
        ({"masts": [{"name": "M", **PLACE}]}, "'M' has no `files`"),
        ({"design": {"storm_types": {"a": [6, 7]}}}, r"leaves out the months \[8\]"),
        ({"design": {"storm_types": {"a": [6, 7], "b": [7, 8]}}}, r"twice the months \[7\]"),
        ({"design": {"factor": 3}}, "design.factor"),
        ({"design": {"sectors": 10}}, "design.sectors"),
    ],
)
def test_bad_settings_are_refused(sections, reason):
    with pytest.raises(WindtailError, match=reason):
        load(sections)


def test_the_cyclone_basins_hold_the_coasts_that_cyclones_strike():
    struck = {"Miami": (-80, 26), "Taipei": (121.5, 25), "Fiji": (178, -18), "Samoa": (-172, -14)}
    spared = {"Horns Rev": (7.8, 55.5), "Lima": (-77, -12), "Riyadh": (46.7, 24.7)}
    assert blind_spots.in_cyclone_basin(*np.transpose(list(struck.values()))).all()
    assert not blind_spots.in_cyclone_basin(*np.transpose(list(spared.values()))).any()
    (thunderstorms,) = sentences(blind_spots.region_notices(np.array([121.0]), np.array([20.0])))
    assert "thunderstorms" in thunderstorms


@pytest.mark.slow
def test_the_five_real_pairs(shared, tmp_path):
    def unpacked(name):
        path = tmp_path / name.replace("/", "_")
        path.write_bytes(gzip.decompress((shared / f"data/{name}.csv.gz").read_bytes()))
        return str(path)

    def checks(record, masts, lon, lat):
        (tmp_path / "place.csv").write_text(f"id,lon,lat\nnode,{lon},{lat}\n")
        place = {"lon": lon, "lat": lat, "units": "m/s"}
        return calibrated(
            tmp_path,
            [unpacked(record)],
            input={"locations": str(tmp_path / "place.csv"), "units": "m/s"},
            hub={"height": 80},
            season={"months": range(1, 13)},
            masts=[{"name": name, "files": [unpacked(name)], **place} for name in masts],
        ).masts

    def figures(check):
        return [check.spectral_factor, check.mean_ratio, check.peak_ratio, check.peak_error]

    turbines = ["la-haute-borne/R80711", "la-haute-borne/R80721"]
    on_era5 = checks("la-haute-borne/era5", turbines, 5.586, 48.452)
    on_merra2 = checks("la-haute-borne/merra2", turbines, 5.586, 48.452)
    (mast,) = checks("brightwind-mast/merra2_ne", ["brightwind-mast/mast"], -6.212, 53.3049)
    assert figures(on_era5[0]) == pytest.approx([1.110, 1.003, 1.140, 0.024], abs=0.005)
    assert (on_era5[0].years, on_era5[0].n_storms) == (pytest.approx(1.99, abs=0.01), 10)
    assert figures(on_merra2[1]) == pytest.approx([1.135, 0.816, 0.881, -0.050], abs=0.005)
    assert figures(mast) == pytest.approx([1.151, 0.921, 1.060, 0.000], abs=0.005)
    assert mast.best_shift_hours == pytest.approx(-2, abs=1)

    spectral, mean, peak, _ = np.transpose([figures(c) for c in (*on_era5, *on_merra2, mast)])
    errors = [np.sqrt(np.mean(np.log(peak / f) ** 2)) for f in (1, spectral, mean, spectral * mean)]
    print(errors)
    assert errors == pytest.approx([0.099, 0.150, 0.119, 0.054], abs=0.005)


def test_a_masts_notices_bear_on_the_cells_that_it_serves(with_masts, mast):
    halved = mast("halved", 0.5, radius_km=25, genuine=["mean"])
    sound = mast("sound", 1.0) | {"lon": 10.4}
    unused = mast("unused", rows=slice(2000), radius_km=8) | {"lon": 10.2}
    notices = with_masts(halved, sound, unused).notices
    found = {(notice.code, notice.place): notice.cells for notice in notices}
    assert found["mast_ratio", "halved"] == (1, 2)
    assert found["mast_too_short", "unused"] == (1, 2)
    assert ("mast_ratio", "sound") not in found


def test_a_masts_longitude_is_given_within_180_degrees(with_masts, mast, tmp_path):
    era5(WIND[:, None, None], HOURS, lon=[200.0], lat=[50.0]).to_netcdf(tmp_path / "wind.nc")
    assert with_masts(mast() | {"lon": 200.0}).masts[0].lon == -160


def codes(calibration):
    return {notice.code for notice in calibration.notices if notice.is_warning}


def edited(entry, change):
    (path,) = entry["files"]
    change(pd.read_csv(path, parse_dates=["time"])).to_csv(path, index=False)
    return entry


def means_of(span):
    return lambda table: table.set_index("time").resample(span, offset="30min").mean().reset_index()


def test_by_storms_the_factor_is_the_ratio_of_peaks_and_means_keep_theirs(with_masts, mast):
    design = {"factor": 1.25, "mast_method": "storms"}
    calibration = with_masts(mast(radius_km=8), design=design)
    assert calibration.factor == pytest.approx([1.25, 1.26, 1.26, 1.25, 1.25], rel=1e-4)
    assert calibration.all_hours_ratio[1] == pytest.approx(1.2, rel=1e-4)
    assert calibration.source_error[1:3] == pytest.approx([0.1, 0.13])
    assert codes(calibration) == set()


def test_by_storms_a_record_with_no_spectral_factor_still_gets_its_masts(tmp_path, mast):
    era5(WIND[::12, None, None], HOURS[::12], lon=[10.1], lat=[50.0]).to_netcdf(tmp_path / "a.nc")
    design = {"mast_method": "storms"}
    calibration = calibrated(tmp_path, [tmp_path / "a.nc"], masts=[mast()], design=design)
    assert np.isnan(calibration.spectral_factor[0])
    assert calibration.factor[0] == pytest.approx(calibration.masts[0].peak_ratio)
    assert "no_ten_minute_factor" not in codes(calibration)


@pytest.mark.parametrize(
    ("span", "keys", "peak_factor"),
    [
        ("30min", {}, 1.10),
        ("h", {}, 1.15),
        ("30min", {"lon": 10.0}, 1.04),
        ("h", {"lon": 10.0}, 1.06),
        ("h", {"peak_factor": 1.3}, 1.3),
    ],
)
def test_longer_means_have_their_peaks_raised(with_masts, mast, span, keys, peak_factor):
    entry = edited(mast(**keys), means_of(span))
    (row,) = with_masts(entry, design={"mast_method": "storms"}).mast_rows
    assert row["peak_factor"] == peak_factor
    assert row["ten_minute_factor"] == pytest.approx(1.2 * peak_factor, rel=1e-4)
    assert row["mast_error"] == pytest.approx(np.hypot(0.1, 0.03), rel=1e-3)


def test_a_mast_coarser_than_the_record_is_refused(tmp_path, mast):
    times = pd.date_range(HOURS[0], periods=2 * len(WIND), freq="30min")
    speed = np.repeat(WIND, 2)[:, None, None]
    era5(speed, times, lon=[10.1], lat=[50.0]).to_netcdf(tmp_path / "a.nc")
    with pytest.raises(WindtailError, match="'M' has a step of 1 h, which is longer"):
        calibrated(tmp_path, [tmp_path / "a.nc"], masts=[edited(mast(), means_of("h"))])


def test_only_rugged_ground_by_storms_takes_a_loose_mast(with_masts, mast):
    loose = mast(ratio=1, wind=0.45 * WIND + 0.55 * np.roll(WIND, 700))
    for design in ({"terrain": "rugged"}, {"mast_method": "storms"}):
        assert with_masts(loose, design=design).masts[0].status == "uncorrelated"
    calibration = with_masts(loose, design={"terrain": "rugged", "mast_method": "storms"})
    assert 0.5 < calibration.masts[0].correlation < 0.7
    assert calibration.source_error_up[1] == pytest.approx(0.15)
    assert calibration.doubt_terrain.tolist() == [True, False, True, True, True]
    assert {"mast_weakly_correlated", "rugged_terrain"} <= codes(calibration)


def test_a_mast_with_half_the_wind_is_used_only_if_it_is_called_genuine(with_masts, mast):
    calibration = with_masts(mast(ratio=0.51))
    assert calibration.masts[0].status == "implausible"
    assert (calibration.mast_ratio == 1).all()
    assert not calibration.calibrated.any()
    assert "`genuine: [mean]`" in calibration.warnings[0]
    calibration = with_masts(mast(ratio=0.51, genuine=["mean"]))
    assert calibration.mast_ratio[1] == pytest.approx(0.51, rel=1e-4)
    assert "mast_ratio" in codes(calibration)


@pytest.mark.parametrize("speed", [75, 400])
def test_a_spike_is_named_with_its_time_and_can_be_dropped(with_masts, mast, speed):
    def spiked(table):
        table.loc[table["time"] == "2001-07-01 12:00", "speed_80m (m/s)"] = speed
        return table

    entry = edited(mast(), spiked)
    try:
        said = " ".join(with_masts(entry).warnings)
    except WindtailError as error:
        said = str(error)
    assert f"{speed} m/s on 2001-07-01 12:00" in said
    assert "its `spikes: drop`" in said
    for remedy in ({"spikes": "drop"}, {"drop": [{"time": "2001-07-01 12:00"}]}):
        assert with_masts(entry | remedy).masts[0].peak_ratio == pytest.approx(1.26, rel=1e-4)


def test_one_of_two_stations_in_a_masts_file_can_be_chosen(with_masts, mast):
    def doubled(table):
        other = table.assign(**{"speed_80m (m/s)": table["speed_80m (m/s)"] * 0.75})
        return pd.concat([table.assign(station="T1"), other.assign(station="T2")])

    entry = edited(mast(), doubled)
    with pytest.raises(WindtailError, match=r"'T1', 'T2'.*its `stations`"):
        with_masts(entry)
    assert with_masts(entry | {"stations": ["T2"]}).mast_ratio[1] == pytest.approx(0.9, rel=1e-4)


def test_a_masts_faults_name_its_own_keys_and_these_work(with_masts, mast):
    def stuck(table):
        table.loc[3000:4000, "speed_80m (m/s)"] = 7.31
        return table

    entry = edited(mast(), stuck)
    assert "set its `genuine: [repeats]`" in " ".join(with_masts(entry).warnings)
    assert "stuck_sensor" not in codes(with_masts(entry | {"genuine": ["repeats"]}))

    def censored(table):
        speed = table["speed_80m (m/s)"] * np.random.default_rng(0).uniform(0.6, 1.4, len(table))
        return table.assign(**{"speed_80m (m/s)": speed.where(speed > 10).round(1)})

    entry = edited(mast(), censored)
    with pytest.raises(WindtailError, match=r"its `genuine: \[gaps\]`"):
        with_masts(entry)
    assert len(with_masts(entry | {"genuine": ["gaps"]}).masts) == 1


def test_a_masts_file_that_states_another_place_is_warned_of(with_masts, mast):
    elsewhere = edited(mast(), lambda table: table.assign(lon=20.0, lat=40.0))
    assert "positions_disagree" in codes(with_masts(elsewhere))
    there = edited(mast(), lambda table: table.assign(**PLACE))
    assert "positions_disagree" not in codes(with_masts(there))


def test_a_calibration_is_stored_whole(with_masts, mast, tmp_path):
    entry = edited(mast(), lambda table: table.assign(sd_80m=1.0))
    calibration = with_masts(entry, design={"terrain": "rugged"})
    calibration.write(tmp_path / "calibration.nc")
    stored = Calibration.read(tmp_path / "calibration.nc")
    assert stored.masts[0].turbulence.bins == calibration.masts[0].turbulence.bins != []
    assert (stored.notices, stored.record_height) == (calibration.notices, 10)
    np.testing.assert_equal(stored.columns, calibration.columns)


def test_a_record_of_maxima_is_set_against_the_masts_maxima(tmp_path, mast):
    """Each value is the highest of the 23 hours around it, which hold nearly all of its step."""
    highest = pd.Series(WIND).rolling(23, center=True, min_periods=1).max().to_numpy()
    record = era5(highest[::24, None, None], HOURS[::24], lon=[10.1], lat=[50.0])
    record.to_netcdf(tmp_path / "a.nc")
    sections = {"input": {"values": "highest_hourly_means"}, "design": {"factor": 1.5}}
    calibration = calibrated(tmp_path, [tmp_path / "a.nc"], masts=[mast()], **sections)
    assert calibration.factor[0] == pytest.approx(1.2 * 1.05, rel=0.02)
    assert "factor_on_maxima" in codes(calibration)


def test_a_whole_grid_that_is_called_measured_is_questioned(with_masts):
    def codes(**sections):
        return [notice.code for notice in with_masts(**sections).notices]

    design = {"design": {"terrain": "rugged"}}
    assert "measured_grid" in codes(input={"measured": True, "height": 80}, **design)
    assert codes(input={"measured": False, "height": 80}, **design) == ["rugged_terrain"]


def said(calibration, code):
    (text,) = [notice.text for notice in calibration.notices if notice.code == code]
    return text


def test_a_mast_that_fails_in_storms_is_doubted_and_one_with_other_gaps_is_not(with_masts, mast):
    def blank_in_storms(table):
        speed = table["speed_80m (m/s)"]
        return table[speed < speed.quantile(0.985)]

    calibration = with_masts(edited(mast(), blank_in_storms), design={"mast_method": "storms"})
    assert "in 10 of the record's 10 highest storms" in said(calibration, "mast_misses_storms")
    at_random = edited(mast(), lambda table: table.sample(frac=0.95, random_state=0).sort_index())
    assert "mast_misses_storms" not in codes(with_masts(at_random))
    assert "mast_misses_storms" not in codes(with_masts(mast(rows=slice(2500, None))))


@pytest.mark.parametrize(("months", "is_doubted"), [([6, 7], True), ([7, 8], False)])
def test_a_mast_that_never_saw_the_stormy_months_is_doubted(tmp_path, months, is_doubted):
    """Two summers, whose Augusts have twice the wind."""
    hours = pd.date_range("2001-06-01", "2002-09-01", freq="h")
    speed = np.resize(WIND, len(hours)) * np.where(hours.month == 8, 2, 1)
    era5(speed[:, None, None], hours, lon=[10.1], lat=[50.0]).to_netcdf(tmp_path / "a.nc")
    table = pd.DataFrame({"time": hours, "speed_10m (m/s)": speed.round(3)})
    table[hours.month.isin(months)].to_csv(tmp_path / "m.csv", index=False)
    entry = {"name": "M", **PLACE, "files": [str(tmp_path / "m.csv")]}
    calibration = calibrated(tmp_path, [tmp_path / "a.nc"], masts=[entry])
    assert calibration.masts[0].status == "ok"
    assert ("mast_misses_months" in codes(calibration)) == is_doubted
    assert not is_doubted or "August" in said(calibration, "mast_misses_months")


def test_a_cup_that_stands_still_in_strong_wind_is_named_and_can_be_dropped(with_masts, mast):
    windiest = pd.Series(WIND, HOURS)["2001-06":"2001-08"].resample("D").min().idxmax()

    def frozen(table):
        table.loc[table["time"].dt.floor("D") == windiest, "speed_80m (m/s)"] = 0
        return table

    entry = edited(mast(), frozen)
    day = f"{windiest:%Y-%m-%d}"
    assert day in said(with_masts(entry), "mast_stands_still")
    mended = with_masts(entry | {"drop": [{"time": day}]})
    assert "mast_stands_still" not in codes(mended)
    assert mended.masts[0].mean_ratio == pytest.approx(1.2, rel=1e-3)


def test_a_lidars_patchy_top_leaves_its_other_heights_alone(with_masts, mast):
    def with_top(height):
        def change(table):
            is_seen = np.random.default_rng(0).random(len(table)) < 0.3
            return table.assign(**{f"speed_{height}m (m/s)": table.iloc[:, 1].where(is_seen)})

        return change

    (check,) = with_masts(edited(mast(), with_top(200))).masts
    assert [check.mean_ratio, check.peak_ratio] == pytest.approx([1.2, 1.2 * 1.05], rel=1e-4)

    at_the_hub = edited(mast(), with_top(100))
    assert "at 100 m; its `height` chooses" in said(with_masts(at_the_hub), "mast_too_short")
    assert with_masts(at_the_hub | {"height": 80}).mast_ratio[1] == pytest.approx(1.2, rel=1e-4)


def test_a_mast_of_hours_and_then_ten_minutes_is_one_of_hourly_means(with_masts, mast):
    def coarse_at_first(table):
        hours = table.set_index("time").resample("h", offset="30min").mean().reset_index()
        hours["time"] += pd.Timedelta(minutes=30)
        return pd.concat([hours[:600], table[3600:]])

    calibration = with_masts(edited(mast(), coarse_at_first))
    (check,) = calibration.masts
    assert [check.mean_ratio, check.peak_ratio] == pytest.approx([1.2, 1.2 * 1.15], rel=1e-3)
    assert not any("highest" in notice.text for notice in calibration.notices)


def test_a_mast_in_netcdf_is_told_to_become_a_table(with_masts, mast, tmp_path):
    with pytest.raises(WindtailError, match=r"'M'.*wind\.nc is NetCDF.*Save .* as CSV"):
        with_masts(mast() | {"files": [str(tmp_path / "wind.nc")]})


@pytest.mark.parametrize(
    ("values", "error"), [("hourly_means", 0.08), ("gusts", 0.13), ("daily_means", 0.13)]
)
def test_only_short_means_make_a_measured_record_a_mast(with_masts, values, error):
    stated = {"measured": True, "height": 80, "values": values}
    assert with_masts(input=stated).source_error[0] == error


def test_daily_means_at_hourly_steps_get_no_spectral_factor(with_masts):
    calibration = with_masts(input={"values": "daily_means"})
    assert np.isnan(calibration.factor).all()
    assert "daily means needed about 1.5" in said(calibration, "no_ten_minute_factor")


def test_a_mast_that_loses_just_each_storms_highest_value_is_doubted(with_masts, mast):
    def without_peaks(table):
        return table.drop(table.groupby(table["time"].dt.date)["speed_80m (m/s)"].idxmax())

    assert "mast_misses_storms" in codes(with_masts(edited(mast(), without_peaks)))
