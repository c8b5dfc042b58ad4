"""Each producer's layout, written here with simulated wind."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from table_support import KNOT, SPEED, TIMES, assert_holds, rows, said, scan, with_cells, without

from windtail import WindtailError
from windtail.records.tables.context import Context
from windtail.records.tables.scan import read_series
from windtail.settings.loading import load

DAYS = pd.date_range("2001-06-01", periods=len(TIMES))
TENTHS = np.rint(10 * SPEED).astype(int)


def place(record):
    return record.cells["station"][0], record.cells["lon"][0], record.cells["lat"][0]


def dropped(folder, name, **keys):
    settings = load({"input": keys}).input
    (series,) = read_series([str(folder / name)], Context.of(settings))
    return series.dropped


@pytest.mark.parametrize(
    ("header", "time"),
    [
        ("#YY  MM DD hh mm WDIR WSPD GST VIS\n#yr  mo dy hr mn degT m/s m/s mi", "%Y %m %d %H %M"),
        ("YYYY MM DD hh mm  WD WSPD GST VIS", "%Y %m %d %H %M"),
        ("YY MM DD hh WD   WSPD GST VIS", "%y %m %d %H"),
        ("YYYY MM DD hh WD WSPD GST VIS TIDE", "%Y %m %d %H"),
    ],
)
def test_ndbc_through_the_years(tmp_path, header, time):
    cells = with_cells({3: "99.0", 4: "MM", 5: "99.0"})
    text = header + "\n" + rows(f"{{t:{time}}} 200 {{v}} 99.0 12.0", speed=cells)
    files = {"41001h2001.txt.gz": gzip.compress(text.encode())}
    places = "id,lon,lat\n41001,-72,35\n41002,-75,32\n"
    record = scan(tmp_path, files, places, height=4)
    assert_holds(record, 4, without(3, 4, 5))
    assert place(record) == ("41001", -72, 35)
    reasons = dropped(tmp_path, *files, height=4, locations=str(tmp_path / "places.csv"))
    assert reasons == {"the missing code 99": 2, "marked as missing": 1}
    with pytest.raises(WindtailError, match=r"`input\.height`"):
        scan(tmp_path, files, places)


def test_environment_canada_by_the_hour(tmp_path):
    header = (
        "\ufeffLongitude (x),Latitude (y),Station Name,Climate ID,Date/Time (LST),Year,Month,Day,"
        "Time (LST),Wind Dir (10s deg),Wind Spd (km/h),Wind Spd Flag,Wind Chill\n"
    )
    cells = with_cells({2: "0,M", 3: f"{3.6 * SPEED[3]},E"}, [f"{3.6 * v}," for v in SPEED])
    line = "-70.1,46.2,ALDER A,7000001,{t:%Y-%m-%d %H:%M,%Y,%m,%d,%H:%M},27,{v},"
    record = scan(tmp_path, header + rows(line, speed=cells), None)
    assert_holds(record, speed=without(2))
    assert place(record) == ("7000001", -70.1, 46.2) and "local standard time" in said(record)


def test_environment_canadas_daily_gusts_have_a_floor(tmp_path):
    text = "Latitude,46.2\nLongitude,-70.1\nClimate Identifier,7000001\n\n"
    text += "Date/Time,Year,Month,Day,Spd of Max Gust (km/h),Spd of Max Gust Flag\n"
    text += rows("{t:%Y-%m-%d,%Y,%m,%d},{v},", DAYS, with_cells({7: "<31"}, 3.6 * SPEED))
    record = scan(tmp_path, text, None)
    assert_holds(record, speed=without(7), times=DAYS)
    assert "holds gusts" in said(record) and "only above about 30 km/h" in said(record)
    assert dropped(tmp_path, "mast.csv") == {"below the limit for reporting a gust": 1}


def test_iowa_mesonet_with_a_repeated_report(tmp_path):
    text = "#DEBUG: Format Typ -> comma\nstation,valid,lon,lat,tmpf,drct,sknt,gust,metar\n"
    line = "XAL,{t:%Y-%m-%d %H:%M},-93.6,42.0,M,200,{v},M,KXAL AUTO"
    text += rows(line, speed=with_cells({1: "M"}, SPEED / KNOT)) + rows(line, TIMES[:9], [0] * 9)
    expected = SPEED.copy()
    expected[1] = 0
    record = scan(tmp_path, text, None)
    assert_holds(record, speed=expected)
    assert place(record) == ("XAL", -93.6, 42)


ISD_WINDS = with_cells(
    {1: "9999,9", 2: "0800,3", 3: "0800,7", 4: f"{TENTHS[4]:04d},2"},
    [f"{tenths:04d},1" for tenths in TENTHS],
)


def test_noaas_global_hourly(tmp_path):
    text = "STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,NAME,WND,OC1\n"
    line = '00000199999,{t:%Y-%m-%dT%H:%M:%S},52.0,5.0,12.0,"ALDER, XX","200,1,N,{v}","0300,1"'
    text += rows(line, speed=ISD_WINDS)
    record = scan(tmp_path, text, None)
    assert_holds(record, speed=without(1, 2, 3))
    assert "flags 1 speed in" in said(record)
    reasons = {"flagged as erroneous": 2, "the missing code 9999": 1}
    assert dropped(tmp_path, "mast.csv") == reasons
    assert set(dropped(tmp_path, "mast.csv", variables="OC1")) == set()


def test_noaas_fixed_width_files(tmp_path):
    line = "0075010010999992{t:%y%m%d%H%M}4+70933-008667FM-12+000999999V0202001N{v}22000199"
    line = line.replace("2{t:%y", "{t:%Y")
    text = rows(line, speed=[wind.replace(",", "") for wind in ISD_WINDS])
    record = scan(tmp_path, {"010010-99999-2001.gz": gzip.compress(text.encode())}, None)
    assert_holds(record, speed=without(1, 2, 3))
    assert place(record) == ("01001099999", pytest.approx(-8.667), 70.933)


def test_noaas_isd_lite(tmp_path):
    line = "{t:%Y %m %d %H}   -52   -78 10125   200{v:6d}     8 -9999 -9999"
    text = rows(line, speed=with_cells({5: -9999}, TENTHS))
    places = "id,lon,lat\n01001099999,-8.7,70.9\n01002099999,16,80\n"
    assert_holds(scan(tmp_path, {"010010-99999-2001": text}, places), speed=without(5))


@pytest.mark.parametrize(
    ("columns", "line", "times"),
    [
        ("ind,maxtp,wdsp,ind,hm,ind,hg", "{t:%d-%b-%Y},0,12.5,1,0,{v},0,70", DAYS),
        ("ind,rain,ind,wdsp,ind,wddir", "{t:%d-%b-%Y %H:%M},0,0.0,2,{v},2,160", TIMES),
    ],
)
def test_met_eireann(tmp_path, columns, line, times):
    text = "Station Name: ALDER\nStation Height: 20 M\nLatitude:53.326  ,Longitude: -9.901\n\n"
    text += f"date:  -  00 to 00 utc\nwdsp:  -  Mean Wind Speed (knot)\n\ndate,{columns}\n"
    text += rows(line, times, with_cells({4: " "}, SPEED / KNOT)).lower()
    record = scan(tmp_path, text, None)
    assert_holds(record, speed=without(4), times=times)
    assert place(record) == ("ALDER", -9.901, 53.326) and record.cells["elevation"] == [20]


OPEN_METEO = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"


def test_open_meteo_with_hours_and_days(tmp_path):
    text = OPEN_METEO + "19.08,72.85,9.0,19800,Asia/Kolkata,GMT+5:30\n\n"
    text += "time,temperature_2m (°C),wind_speed_100m (mp/h),wind_gusts_10m (mp/h)\n"
    text += rows("{t:%Y-%m-%dT%H:%M},20,{v},70", TIMES + pd.Timedelta("5.5h"), SPEED / 0.44704)
    text += "\ntime,wind_speed_10m_max (mp/h)\n2001-06-10,30\n2001-06-11,31\n"
    record = scan(tmp_path, text, None)
    assert_holds(record, 100)
    assert place(record) == ("mast", 72.85, 19.08) and "other tables" in said(record)


def test_open_meteo_with_two_places(tmp_path):
    text = f"location_id,{OPEN_METEO}0,55,8,NaN,0,GMT,GMT\n1,54,9,3,0,GMT,GMT\n\n"
    text += "location_id,time,wind_speed_10m_mean (km/h),wind_speed_10m_max (km/h)\n"
    text += rows("0,{t:%Y-%m-%d},1,{v}", DAYS, 3.6 * SPEED)
    text += rows("1,{t:%Y-%m-%d},1,{v}", DAYS, 1.8 * SPEED)
    record = scan(tmp_path, text, None)
    assert_holds(record, speed=SPEED / 2, times=DAYS, station=1)
    assert record.cells["lon"].tolist() == [8, 9] and "holds gusts" not in said(record)


def test_meteostat_with_and_without_a_header(tmp_path):
    places = "id,lon,lat\n10637,8.6,50\n10638,9,51\n"
    text = "year,month,day,hour,temp,temp_source,wspd,wspd_source\n"
    cells = with_cells({6: "5,metno_forecast"}, [f"{3.6 * v},metar" for v in SPEED])
    text += rows("{t:%Y,%m,%d,%H},9,metar,{v}", speed=cells)
    assert_holds(scan(tmp_path, {"10637.csv": text}, places), speed=without(6))
    bare = rows("{t:%Y-%m-%d,%H},9,5,80,,,200,{v},,1013.2,,2", speed=3.6 * SPEED)
    record = scan(tmp_path, {"10637.csv.gz": gzip.compress(bare.encode())}, places)
    assert_holds(record)
    assert "fills gaps with a model" in said(record)
    with pytest.raises(WindtailError, match="no header row"):
        scan(tmp_path, bare, places)


def test_knmi_with_its_hour_h_and_its_own_places(tmp_path):
    text = "# STN  LON(east) LAT(north) ALT(m) NAME\n# 260    5.180   52.100   1.90  De Bilt\n"
    text += "# STN,YYYYMMDD,    H,   DD,   FH,   FX\n"
    for start, tenths in zip(TIMES - pd.Timedelta("1h"), TENTHS, strict=True):
        text += f"  260,{start:%Y%m%d},{start.hour + 1:5d},  200,{tenths:5d},  400\n"
    record = scan(tmp_path, text, None)
    assert_holds(record)
    assert place(record) == ("260", 5.18, 52.1)


def test_knmi_without_any_wind(tmp_path):
    text = "# STN,YYYYMMDD,   FG,  FHX,   TG\n\n" + rows("  999,{t:%Y%m%d},     ,     ,  120", DAYS)
    with pytest.raises(WindtailError, match=r"FHX.* has no values"):
        scan(tmp_path, text, "id,lon,lat\n999,5,52\n")


DWD_STATIONS = """\
Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge Stationsname Bundesland Abgabe
----------- --------- --------- ------------- --------- --------- ------------------ ---------- ---
00003 19370101 20110331            202     50.5000    6.5000 Muster, Kr. Eins     Hessen     Frei
00044 19690101 20240101             44     52.9336    8.2370 Bad Beispiel         Bremen
"""


def test_dwds_zip_with_its_list_of_stations(tmp_path):
    product = "STATIONS_ID;MESS_DATUM;QN_3;  FX;  FM;eor\n"
    product += rows("  44;{t:%Y%m%d};10;40;{v};eor", DAYS, with_cells({8: -999}))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("Metadaten_Geographie_00044.txt", "Stations_id;von_datum\n44;19690101\n")
        archive.writestr("produkt_klima_tag_00044.txt", product)
    files = {"tageswerte.zip": packed.getvalue()}
    record = scan(tmp_path, files, DWD_STATIONS, stations=["Bad Beispiel"])
    assert_holds(record, speed=without(8), times=DAYS)
    assert place(record) == ("00044", 8.237, 52.9336) and record.cells["elevation"] == [44]


def test_dwds_ten_minutes_change_to_utc_in_2000(tmp_path):
    utc = pd.date_range("1999-12-31 12:00", periods=len(SPEED), freq="10min")
    written = utc.where(utc.year == 2000, utc + pd.Timedelta("1h"))
    exists = (utc.year == 2000) | (written.year == 1999)
    text = "STATIONS_ID;MESS_DATUM;QN;FX_10;FMX_10;eor\n"
    text += rows("44;{t:%Y%m%d%H%M};3;40;{v};eor", written[exists], SPEED[exists])
    record = scan(tmp_path, text, DWD_STATIONS, variables="FMX_10")
    assert_holds(record, speed=SPEED[exists], times=utc[exists])
    assert "FMX_10 holds gusts" in said(record)


def test_a_campbell_logger_by_its_row_of_units(tmp_path):
    text = "TOA5,mast,CR1000\nTIMESTAMP,RECORD,Cup_Std,Cup_Max,Cup_Avg,WindDir\n"
    text += "TS,RN,meters/second,meters/second,meters/second,degrees\n,,Std,Max,Avg,Smp\n"
    cells = with_cells({1: "INF", 2: '"-INF"', 3: '"NAN"', 4: -7999})
    text += rows('"{t:%Y-%m-%d %H:%M:%S}",1,0.5,40,{v},200', speed=cells)
    assert_holds(scan(tmp_path, text, height=10), speed=without(1, 2, 3, 4))


def nasa_power(latitude, speed):
    head = f"NASA/POWER\nLocation: Latitude  {latitude}   Longitude 5.0\nWS10M  Wind (m/s)\n"
    return head + "YEAR,MO,DY,HR,WS10M\n" + rows("{t:%Y,%m,%d,%H},{v}", speed=speed)


def test_files_of_one_name_at_two_places_get_two_ids(tmp_path):
    files = {
        "north/centre.csv": nasa_power(52, SPEED),
        "south/centre.csv": nasa_power(49, SPEED / 2),
    }
    record = scan(tmp_path, files, None)
    assert record.cells["station"].tolist() == ["north/centre", "south/centre"]
    assert_holds(record, speed=SPEED / 2, station=1)
    assert "Over forest" in said(record)


def test_the_locations_go_before_a_files_own_place_with_a_warning(tmp_path):
    record = scan(tmp_path, nasa_power(52, SPEED))
    assert place(record) == ("mast", 8, 53) and "km from its place" in said(record)
