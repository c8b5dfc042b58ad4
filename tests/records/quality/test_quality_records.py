"""Simulated records with faults, from their files to the peaks and the account of their values."""

import json
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import era5, reader_of, season_at_hub

from windtail import WindtailError
from windtail.cli.commands import main
from windtail.common.notices import Notice, Severity
from windtail.extremes.marginal import find_peaks
from windtail.extremes.region_peaks import RegionPeaks
from windtail.records.catalogue import Catalogue
from windtail.records.flags import NO_FLAGS, Flags
from windtail.records.hub import with_fixed_shear
from windtail.records.levels import Levels
from windtail.records.months.stage import check_months
from windtail.records.quality.remarks import Trouble
from windtail.records.record import Notes
from windtail.records.screen import screen
from windtail.records.tables.assembly import assemble
from windtail.records.tables.locations import Place
from windtail.records.tables.series import Series
from windtail.settings.loading import load

TIMES = pd.date_range("2001", "2005", freq="3h", inclusive="left", name="time")
IN_SUMMER = TIMES.month.isin([6, 7, 8])
SUMMER_STEPS = 92 * 8
HOURS = pd.date_range("2001", "2003", freq="h", inclusive="left")


def wind(size, seed=0):
    return (7 * np.random.default_rng(seed).weibull(2, size)).round(1)


class Outcome(NamedTuple):
    peaks: RegionPeaks
    flags: Flags
    account: object
    told: str


def studied(folder, files, hub=None, **keys):
    settings = load({"input": keys, "hub": {"height": 10, **(hub or {})}})
    catalogue, record, to_hub = season_at_hub(folder, files, settings)
    flags, _, account = screen(catalogue, record, to_hub, False, settings.hub.shear)
    flags.write(folder / "flags.nc")
    flags = Flags.read(folder / "flags.nc")
    peaks = RegionPeaks.joined(find_peaks(replace(record, flags=flags), to_hub, 0.95, 24))
    assert sum(entry.used for entry in account.entries) == round(peaks.years.sum() * SUMMER_STEPS)
    return Outcome(peaks, flags, account, " ".join(catalogue.warnings + flags.warnings))


def mast_list(folder):
    (folder / "stations.csv").write_text("id,lon,lat\nmast,8,54\n")
    return str(folder / "stations.csv")


def as_table(folder, speed):
    pd.DataFrame({"ws_10m (m/s)": speed}, TIMES).to_csv(folder / "mast.csv")
    return [folder / "mast.csv"], {"locations": mast_list(folder)}


def as_list(folder, speed):
    attributes = {"units": "m/s", "standard_name": "wind_speed"}
    places = {"lon": ("station", [8.0]), "lat": ("station", [54.0]), "station": ["mast"]}
    speeds = {"speed": (("time", "station"), speed[:, None], attributes)}
    xr.Dataset(speeds, {"time": TIMES, **places}).to_netcdf(folder / "list.nc")
    return [folder / "list.nc"], {"height": 10}


def as_grid(folder, speed):
    """The first of 25 cells has the speeds."""
    speeds = wind((len(TIMES), 5, 5), seed=1)
    speeds[:, 0, 0] = speed
    era5(speeds, TIMES.rename(None)).to_netcdf(folder / "grid.nc")
    return [folder / "grid.nc"], {}


@pytest.mark.parametrize("layout", [as_table, as_list, as_grid])
@pytest.mark.parametrize(("value", "trouble"), [(99, Trouble.CODE), (0, Trouble.STUCK)])
def test_codes_and_a_dead_sensor_count_as_not_observed(tmp_path, layout, value, trouble):
    speed = wind(len(TIMES)) + 1
    is_false = (TIMES.year == 2002) & TIMES.month.isin([6, 7])
    speed[is_false] = value
    files, keys = layout(tmp_path, speed)
    outcome = studied(tmp_path, files, **keys)
    assert outcome.peaks.years[0] == pytest.approx(4 - 61 / 92)
    expected = np.quantile(speed[IN_SUMMER & ~is_false], 0.95)
    assert outcome.peaks.threshold[0] == pytest.approx(expected)
    assert "2002-06-01 to 2002-07-31" in outcome.told
    assert ("input.missing" in outcome.told) == (trouble == Trouble.CODE)
    assert f"{trouble} (488)" in outcome.flags.facts["Values"]


@pytest.mark.parametrize("layout", [as_table, as_list])
def test_gusts_reported_only_when_gusty_are_refused(tmp_path, layout):
    speed = 1.4 * wind(len(TIMES))
    files, keys = layout(tmp_path, np.where(speed >= 13, speed, np.nan))
    with pytest.raises(WindtailError, match="only from about 13"):
        studied(tmp_path, files, **keys)


@pytest.mark.parametrize("layout", [as_table, as_list, as_grid])
@pytest.mark.parametrize("code", [99, 99 * 1852 / 3600, 77.7])
def test_a_code_outside_the_season_feigns_no_stormy_winter(tmp_path, layout, code):
    speed = wind(len(TIMES)) + 8 * IN_SUMMER
    speed[100:140] = code
    files, keys = layout(tmp_path, speed)
    reader = reader_of(tmp_path, files, load({"input": keys}))
    hub = with_fixed_shear(Levels.of(reader.catalogue), 10, None)
    finding = check_months(reader, hub, NO_FLAGS, [6, 7, 8])
    assert f"{code:.1f} m/s" not in str(finding)


@pytest.mark.parametrize("shear", [None, 0.3, "fit"])
def test_a_mast_that_was_raised_keeps_all_its_years(tmp_path, shear):
    speed = pd.Series(wind(len(TIMES)), TIMES)
    factor = (80 / 60) ** (0.3 if shear == 0.3 else 1 / 7)
    speed[:"2003"].rename("Spd60m (m/s)").to_csv(tmp_path / "old.csv")
    (factor * speed["2004":]).rename("Spd80m (m/s)").to_csv(tmp_path / "new.csv")
    files = [tmp_path / "old.csv", tmp_path / "new.csv"]
    hub = {"height": 80, "shear": shear}
    outcome = studied(tmp_path, files, hub, locations=mast_list(tmp_path))
    assert outcome.peaks.years[0] == pytest.approx(4)
    assert outcome.peaks.threshold[0] == pytest.approx(factor * speed[IN_SUMMER].quantile(0.95))
    assert "from 60 m" in outcome.told
    assert "2001-06-01 to 2003-08-31" in outcome.told


def test_a_grid_keeps_a_summer_that_lacks_its_upper_height(tmp_path):
    speed = wind((len(TIMES), 5, 5))
    is_upper = (TIMES.year > 2001) | ~IN_SUMMER
    times = TIMES.rename(None)
    era5(speed[~is_upper], times[~is_upper]).to_netcdf(tmp_path / "a.nc")
    upper = era5(speed[is_upper] * 10 ** (1 / 7), times[is_upper])
    upper.rename(u10="u100", v10="v100").to_netcdf(tmp_path / "b.nc")
    outcome = studied(tmp_path, [tmp_path / "a.nc", tmp_path / "b.nc"], {"height": 100})
    expected = np.quantile(speed[IN_SUMMER], 0.95, axis=0).ravel() * 10 ** (1 / 7)
    assert outcome.peaks.threshold == pytest.approx(expected, rel=1e-5)
    used = {entry.subject[-4:]: entry.used for entry in outcome.account.entries}
    assert used == {"a.nc": 25 * SUMMER_STEPS, "b.nc": 75 * SUMMER_STEPS}
    assert "and 20 more" in outcome.told


def test_a_code_in_netcdf_may_not_enter_a_fitted_shear(tmp_path):
    speed = wind((len(TIMES), 1, 2))
    upper = era5(1.3 * speed, TIMES.rename(None)).rename(u10="u100", v10="v100")
    speed[1300:1400, 0, 0] = 99
    era5(speed, TIMES.rename(None)).merge(upper).to_netcdf(tmp_path / "a.nc")
    with pytest.raises(WindtailError, match=r"99 m/s.*input\.missing"):
        studied(tmp_path, [tmp_path / "a.nc"], {"height": 100, "shear": "fit"})


def series(times, speed, station="A", lon=5.0, **fields):
    seconds = times.to_numpy("datetime64[s]").astype(np.int64)
    return Series("a.csv", "FHX", Place(station, lon, 52.0, np.nan), 10, seconds, speed, **fields)


def assembled(*all_series):
    return assemble(all_series, {}, load({}).region, Notes())


def years_of(record):
    valid = ~np.isnan(record.table["speed_10"])
    return valid.sum(axis=0) * record.timeline.step / (365 * 86400)


def test_a_station_without_wind_is_named():
    empty = series(HOURS, np.full(len(HOURS), np.nan))
    with pytest.raises(WindtailError, match=r"'FHX' in a\.csv has no values: all 17,520 rows"):
        assembled(empty)
    record = assembled(empty, series(HOURS, wind(len(HOURS)), "B", lon=6))
    assert "Station 'A' at 10 m, 'FHX' in a.csv has no values" in record.notes.warnings[0]


@pytest.mark.parametrize("special_share", [0.01, 0.1, 0.4])
def test_airports_keep_their_peaks_and_their_years(special_share):
    rng = np.random.default_rng(0)
    stations = []
    for number, minutes in enumerate([[53], [15], [30], [0, 20, 50]]):
        routine = HOURS.repeat(len(minutes)) + pd.to_timedelta(minutes * len(HOURS), "min")
        hours = HOURS[1:-1][rng.random(len(HOURS) - 2) < special_share]
        special = hours + pd.to_timedelta(rng.integers(1, 14, len(hours)), "min")
        speed = wind(len(routine) + len(special), number)
        speed[-1] = 31 + number
        stations.append(series(routine.append(special), speed, f"S{number}", lon=number))
    record = assembled(*stations)
    assert record.timeline.step == 3600
    assert len(record.timeline.seconds) <= len(HOURS) + 2
    assert years_of(record) == pytest.approx(2, abs=1e-3)
    assert np.nanmax(record.table["speed_10"], axis=0).tolist() == [31, 32, 33, 34]


def test_coarse_years_are_left_out_and_dated():
    early = pd.date_range("1998", "2001", freq="h", inclusive="left")
    times = early[early.hour.isin([6, 12, 18])].append(HOURS)
    record = assembled(series(times, wind(len(times))))
    assert record.timeline.step == 3600
    assert years_of(record) == pytest.approx(2, abs=0.01)
    assert "every 6 h from 1998-01-01 to 2000-12" in record.notes.warnings[0]


@pytest.mark.parametrize(("coarse", "fine"), [("h", "10min"), ("3h", "h")])
def test_a_short_finer_span_joins_the_rest_with_its_peak(coarse, fine):
    times = pd.date_range("2001", "2004", freq=coarse, inclusive="left")
    times = times.append(pd.date_range("2004", "2004-12-31", freq=fine, inclusive="left"))
    speed = wind(len(times))
    speed[-1001] = 33
    record = assembled(series(times, speed))
    assert years_of(record) == pytest.approx(4, abs=0.01)
    assert np.nanmax(record.table["speed_10"]) == 33
    assert "highest value" in record.notes.warnings[0]


@pytest.mark.parametrize(("lon", "names"), [(5.02, ["A"]), (6.0, ["A (2)", "A"])])
def test_a_station_that_moved(lon, names):
    speed = wind(len(HOURS))
    before = series(HOURS[:8760], speed[:8760])
    record = assembled(before, series(HOURS[8760:], speed[8760:], lon=lon))
    assert sorted(record.cells["station"]) == sorted(names)
    assert years_of(record).sum() == pytest.approx(2)
    assert "lon 5, lat 52 from 2001-01-01 to 2001-12-31" in record.notes.warnings[0]


def test_a_station_with_nothing_but_a_code_has_no_wind():
    with pytest.raises(WindtailError, match="all 17,520 rows are a code"):
        assembled(series(HOURS, np.full(len(HOURS), 99.0)))


def test_a_table_of_gusts_says_so_to_later_stages():
    notes = Notes()
    notes.gusts("FXX")
    record = assemble([series(HOURS, wind(len(HOURS)))], {}, load({}).region, notes)
    assert Catalogue.of(record, ["a.csv"], load({}).input).averaging(0).is_gust


def test_every_row_is_accounted_for():
    speed = wind(len(HOURS))
    speed[:10] = np.nan
    speed[20:25] = 999
    first = series(HOURS, speed, read=len(HOURS) + 3, dropped={"flagged as wrong": 7})
    (entry,) = assembled(first, series(HOURS[-2:], speed[-2:])).entries
    assert entry.read == len(HOURS) + 5
    assert entry.used == len(HOURS) - 15
    assert entry.unused == {
        "flagged as wrong": 7,
        "blank or marked as missing": 6,
        "a repeat of a time": 2,
        "a code for a missing value": 5,
    }


def test_what_a_report_shows_is_bounded_and_the_table_is_whole():
    speed = wind(200)
    speed[50:55] = 99
    record = assembled(*(series(HOURS[:200], speed, f"S{n}", lon=n / 10) for n in range(300)))
    for number in range(300):
        record.notes.warn(Notice("made_up", Severity.WARNING, f"Warning {number}."))
        record.notes.leave_out(f"Column {number}", "it is no wind")
    catalogue = Catalogue.of(record, ["a.csv"], load({}).input)
    shown = [catalogue.facts, catalogue.warnings, catalogue.account.details("used")]
    assert len(json.dumps(shown)) < 5000
    items = catalogue.account.table()["item"].value_counts()
    assert items[["read", "left out", str(Trouble.CODE)]].tolist() == [300] * 3
    assert "Warning 299." in catalogue.account.notes


def test_inspect_counts_the_values_and_names_the_spans(tmp_path, capsys):
    speed = wind(len(TIMES))
    speed[8:48] = 99
    files, keys = as_table(tmp_path, speed)
    assert main(["inspect", str(files[0]), keys["locations"]]) == 0
    printed = capsys.readouterr().out
    assert "11,688 read, 11,648 kept" in printed
    assert "99 m/s 40 times, 2001-01-02 to 2001-01-06" in printed
