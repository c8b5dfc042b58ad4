"""What only a producer's manual says: statistics, vanes and flags. The wind is simulated."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from table_support import KNOT, SPEED, TIMES, assert_holds, rows, said, scan, without

from windtail import WindtailError
from windtail.records.averaging import UNSTATED
from windtail.records.catalogue import Catalogue
from windtail.records.directions import read_directions
from windtail.records.season import SeasonRecord
from windtail.records.tables.context import Context
from windtail.records.tables.scan import read_series
from windtail.records.timeline import Timeline
from windtail.settings.loading import load
from windtail.ten_minute.spectral import spectral_factors

DAYS = pd.date_range("2001-06-01", periods=len(TIMES))
YEAR = tuple(range(1, 13))
KNMI = "# STN,YYYYMMDD,DDVEC,FG,FHX\n" + rows("1,{t:%Y%m%d},250,30,{v:.0f}", DAYS, 10 * SPEED)
EIREANN = "date,ind,wdsp,ind,hm,ind,ddhm\n" + rows("{t:%d-%b-%Y},0,3,0,{v},0,250", DAYS)
AT_1 = "id,lon,lat\n1,8,53\n"
TOA5 = '"TOA5","mast","CR1000"\n"TIMESTAMP",{}\n"TS",{}\n"",{}\n'


def factors(averaging, step=86400):
    hours = np.arange(3000)
    smooth = 9 + np.sin(hours / 30) + np.sin(hours / 7.3)
    timeline = Timeline(978307200 + step * hours, "standard", step)
    record = SeasonRecord(timeline, YEAR, [smooth[None, :, None].astype("f4")], 1)
    return spectral_factors(record, 0, averaging)


def directions(folder, **keys):
    settings = load({"input": {"locations": str(folder / "places.csv"), **keys}}).input
    context = replace(Context.of(settings), with_directions=True)
    return read_series([str(folder / "mast.csv")], context)[0].direction


@pytest.mark.parametrize(("content", "factor"), [(KNMI, 1.15), (EIREANN, 1)], ids=["FHX", "hm"])
def test_a_days_maximum_takes_the_factor_of_its_means(tmp_path, content, factor):
    averaging = scan(tmp_path, content, AT_1).sources[0].field.averaging
    assert averaging.is_maximum
    assert factors(averaging).factor == pytest.approx(factor)
    assert set(directions(tmp_path)) == {250}


def test_only_daily_means_are_offered_one_and_a_half(tmp_path):
    means = scan(tmp_path, KNMI, AT_1, variables=["FG"], genuine=["repeats", "codes"])
    assert "daily means needed about 1.5" in factors(means.sources[0].field.averaging).warnings[0]
    (of_maxima,) = factors(replace(UNSTATED, statistic="maximum")).warnings
    assert "1.5" not in of_maxima
    assert "`input.values`" in of_maxima
    assert "`input.values`" in factors(UNSTATED).warnings[0]
    assert factors(UNSTATED.as_stated("highest_hourly_means")).factor == pytest.approx(1.15)


def test_measured_hourly_means_take_at_least_a_masts_factor(tmp_path):
    modelled = factors(UNSTATED, 3600).factor[0]
    assert modelled < 1.15
    hourly = "# STN,YYYYMMDD,HH,FH,FF\n" + rows("1,{t:%Y%m%d,%H},{v:.0f},{v:.0f}", speed=10 * SPEED)
    for column, expected in (("FH", 1.15), ("FF", modelled)):
        averaging = scan(tmp_path, hourly, AT_1, variables=[column]).sources[0].field.averaging
        assert factors(averaging, 3600).factor == pytest.approx(expected)
    assert factors(UNSTATED.as_stated(None, measured=True), 3600).factor == pytest.approx(1.15)
    assert factors(UNSTATED.as_stated("hourly_means"), 3600).factor == pytest.approx(modelled)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("#YY MM DD hh mm WDIR WSPD GST MWD\n" + rows("{t:%Y %m %d %H %M} 999 {v} 30 93"), np.nan),
        (KNMI.replace(",250,", ",0,"), np.nan),
        (KNMI.replace(",250,", ",360,"), 0),
        ("STATIONS_ID;MESS_DATUM;FX_10;DX_10\n" + rows("1;{t:%Y%m%d%H%M};{v};250"), 250),
        (
            TOA5.format("WS_ms_S_WVT,WindDir_SD1_WVT,WindDir_D1_WVT", "m/s,Deg,Deg", "WVc,WVc,WVc")
            + rows("{t:%Y-%m-%d %H:%M:%S},{v},49,250"),
            250,
        ),
    ],
    ids=["waves", "variable", "north", "DX_10", "WVT"],
)
def test_a_producer_names_its_vane(tmp_path, content, expected):
    scan(tmp_path, content, AT_1, height=10)
    np.testing.assert_array_equal(directions(tmp_path, height=10), expected)


def test_met_eireanns_defective_hours(tmp_path):
    marks = {5: 4, 6: 4, 9: 6}
    cells = [f"{marks.get(row, 2)},{speed}" for row, speed in enumerate(SPEED)]
    content = "date,ind,rain,ind,wdsp,ind,wddir\n" + rows(
        "{t:%d-%b-%Y %H:%M},4,0,{v},2,250", speed=cells
    )
    record = scan(tmp_path, content)
    assert_holds(record, speed=KNOT * without(5, 6))
    assert "marks 1 of the values of 'wdsp'" in record.notes.warnings[0]


def test_ghcnh(tmp_path):
    marks = {5: "3", 6: "o", 9: "2", 10: "A"}
    cells = [f"{speed}|N|{marks.get(row, 1)}" for row, speed in enumerate(SPEED)]
    header = "STATION|DATE|LATITUDE|LONGITUDE|wind_speed|"
    header += "wind_speed_Measurement_Code|wind_speed_Quality_Code\n"
    record = scan(tmp_path, header + rows("X1|{t:%Y-%m-%dT%H:%M:%S}|55|8|{v}", speed=cells), None)
    assert_holds(record, speed=without(5, 6))
    assert "suspect, but kept" in said(record)


@pytest.mark.parametrize(
    ("start", "model", "warns"),
    [("2016-12-30", "", True), ("2016-12-30", "_era5", False), ("2017-01-01", "", False)],
)
def test_open_meteo_across_its_change_of_model(tmp_path, start, model, warns):
    above = "latitude,longitude,elevation,utc_offset_seconds\n55.5,8,0,0\n\n"
    body = rows("{t:%Y-%m-%dT%H:%M},{v}", pd.date_range(start, periods=len(SPEED), freq="h"))
    record = scan(tmp_path, f"{above}time,wind_speed_10m{model} (m/s)\n{body}", None)
    assert ("models=era5" in said(record)) == warns


def test_a_loggers_mean_goes_before_its_sample(tmp_path):
    content = TOA5.format("WS_ms,WS_ms_Avg", "m/s,m/s", "Smp,Avg")
    content += rows("{t:%Y-%m-%d %H:%M:%S},1{v},{v}")
    record = scan(tmp_path, content, height=10)
    assert_holds(record)
    assert not record.notes.warnings
    assert "single readings" in said(scan(tmp_path, content, height=10, variables=["WS_ms"]))


def test_canadas_last_hour_may_be_unobserved(tmp_path):
    header = '"Date/Time (LST)","Time (LST)","Wind Spd (km/h)","Wind Spd Flag"\n'
    whole = header + rows('"{t:%Y-%m-%d %H:%M}","{t:%H:%M}","{v}",""')
    assert_holds(scan(tmp_path, whole + '"2001-06-15 00:00","00:00"\n'), speed=SPEED / 3.6)
    with pytest.raises(WindtailError, match="truncated"):
        scan(tmp_path, whole + '"2001-06-15 00:00","00:00","1')


def test_era5_at_one_point_needs_no_key(tmp_path):
    cells = [f"{0.6 * speed},{-0.8 * speed}" for speed in SPEED]
    body = rows("{t:%Y-%m-%d %H:%M:%S},{v},55.5,7.75", speed=cells)
    assert_holds(scan(tmp_path, "valid_time,u100,v100,latitude,longitude\n" + body, None), 100)


@pytest.mark.parametrize(("minutes", "moved"), [(50, 0), (0, 0.01)])
def test_directions_follow_a_station_that_changes(tmp_path, minutes, moved):
    is_later = np.arange(len(TIMES)) >= 70
    degrees = 3.0 * np.arange(len(TIMES))
    times = TIMES - pd.to_timedelta((60 - minutes) % 60 * is_later, "min")
    columns = {"time": times, "station": "S", "lon": 8, "lat": 55 + moved * is_later}
    content = pd.DataFrame({**columns, "speed": SPEED, "direction": degrees}).to_csv(index=False)
    keys = {"height": 10, "units": "m/s"}
    files, reading = [str(tmp_path / "mast.csv")], load({"input": keys}).input
    catalogue = Catalogue.of(scan(tmp_path, content, None, **keys), files, reading)
    found = read_directions(catalogue, files, reading, height=10, months=YEAR, cells=np.array([0]))
    np.testing.assert_array_equal(found.degrees[:, 0], degrees)
