"""What stands above a table's header, written here with simulated wind."""

import numpy as np
import pandas as pd
import pytest
from table_support import KNOT, SPEED, TIMES, assert_holds, rows, said, scan, with_cells, without

from windtail import WindtailError

HEADING = "wind speed 10 m (m/s)"


def table(preamble, separator=",", heading=HEADING, **values):
    body = rows(f"{{t:%Y-%m-%d %H:%M}}{separator}{{v}}", **values)
    return f"{preamble}\ntime{separator}{heading}\n{body}"


@pytest.mark.parametrize(
    ("preamble", "separator", "lon", "lat"),
    [
        ("Site Properties\nLatitude:\t43.2500\nLongitude:\t-76.5000\n\nData", "\t", -76.5, 43.25),
        ("SiteID,17,Data Timezone,0,Longitude,-97.25,Latitude,35.75", ",", -97.25, 35.75),
        ("#Hindcast DATA. LONGITUDE:2.75, LATITUDE:56.125", ",", 2.75, 56.125),
        ("Latitude = N 44.500000,\nLongitude = W 104.250000,", ",", -104.25, 44.5),
        ("LATITUDE:;-28,25\nLONGITUDE:;-48,75", ";", -48.75, -28.25),
        ("Lat: 33°30'36\"S\nLong: 151° 15' E", ";", 151.25, -33.51),
        ("Lat 52 30.0 N   Lon 004 15.0 W", ",", -4.25, 52.5),
        ("Latitude (°S): 12.5\nLongitude (deg W): 40.25", ",", -40.25, -12.5),
        ("# lat=54.5,lon=8.25,id=3", ",", 8.25, 54.5),
        ("Source,Latitude,Longitude,Elevation\nmodel,35.75,-97.25,300", ",", -97.25, 35.75),
        ("Position: 54.5N 8.25W", ",", -8.25, 54.5),
        ("Location: 54.5° N, 8.25° E", ",", 8.25, 54.5),
        ("Coordinates (lon, lat): 8.25, 54.5", ",", 8.25, 54.5),
        ("Lat/Lon: 54.5 / -8.25", ",", -8.25, 54.5),
        ("Breite: 54,5\nLänge: 8,25", ";", 8.25, 54.5),
        ("Latitud: 33.5 Sur\nLongitud: 70.75 Oeste", ",", -70.75, -33.5),
        ("Latitude: 48.5 Nord\nLongitude: 4.25 Ouest", ",", -4.25, 48.5),
        ("Latitud (Sur): 33.5\nLongitud (Oeste): 70.75", ",", -70.75, -33.5),
        ("Latitude: 48.5 (N)\nLongitude: 4.25 (W)", ",", -4.25, 48.5),
        ("South latitude: 33.5\nWest longitude: 70.75", ",", -70.75, -33.5),
        ("Latitude South: 33.5\nlon_west = 70.75", ",", -70.75, -33.5),
        ("Lat: 33 deg 30 min S\nLon: 70 deg 45 min W", ",", -70.75, -33.5),
        ("Lat: 33-30-36S\nLon: 070-45W", ",", -70.75, -33.51),
        ("Latitude (S/N): 33.5\nLongitude (W/E): 70.75", ",", 70.75, 33.5),
        ("Latitude: –33.5\nLongitude: –70.75", ",", -70.75, -33.5),
        ("Site: Ridge South Lat: 54.5 Lon: 8.25", ",", 8.25, 54.5),
    ],
)
def test_a_place_is_read_however_it_is_written(tmp_path, preamble, separator, lon, lat):
    record = scan(tmp_path, table(preamble, separator), places=None)
    assert (record.cells["lon"][0], record.cells["lat"][0]) == pytest.approx((lon, lat))
    assert f"lon {lon:g}, lat {lat:g}" in said(record)
    assert_holds(record)


@pytest.mark.parametrize(
    "preamble",
    [
        "Latitude: 0\nLongitude: 0",
        "Latitude: 6012345\nLongitude: 512345",
        "Latitude: 40.5 N\nLongitude: 3.5 O",
        "Latitude:,-28,25\nLongitude:,-48,75",
        "Latitude: 54\nLongitude: 8\nLatitude: 55\nLongitude: 9",
        "Coordinates: 54.5, 8.25",
        "Latitude: 33-30-00\nLongitude: 70-45-00",
        "Latitude: 33.5 - S\nLongitude: 70.75 - W",
        "Position: 33-30S 70-45W",
        "Name,Latitude,Longitude\nA,54,8\nB,55,9",
    ],
)
def test_a_doubtful_place_is_not_taken_and_locations_mend_it(tmp_path, preamble):
    with pytest.raises(WindtailError, match=r"finds no plain latitude.*input\.locations"):
        scan(tmp_path, table(preamble), places=None)
    assert_holds(scan(tmp_path, table(preamble)))


def test_the_table_of_locations_goes_before_the_preamble(tmp_path):
    content = table("Station: Ridge\nLatitude: 40\nLongitude: 8")
    record = scan(tmp_path, {"logger.csv": content})
    assert record.cells["lat"][0] == 53
    assert "km from its place" in said(record)


def test_name_ground_height_units_and_gaps(tmp_path):
    preamble = (
        "Estação: São Tomé\nLatitude: 1\nLongitude: 7\nElevation = 1000 ft\n"
        "Height above ground (m): 60\nAll wind speeds are in knots.\nMissing value: 888"
    )
    content = table(preamble, heading="speed", speed=with_cells({3: "888"}))
    record = scan(tmp_path, content, places=None)
    assert record.cells["station"][0] == "São Tomé"
    assert record.cells["elevation"][0] == pytest.approx(304.8)
    assert_holds(record, 60, KNOT * without(3))


@pytest.mark.parametrize(
    ("preamble", "hours"),
    [
        ("Time zone: UTC-05:00", -5),
        ("Time Zone,(UTC+05:30) Chennai", 5.5),
        ("Site Timezone,-6,Data Timezone,2", 2),
        ("Site Timezone,-6", 0),
        ("All times are in UTC+10", 10),
        ("Time zone: Europe/Berlin", 0),
    ],
)
def test_a_stated_offset_is_taken_off(tmp_path, preamble, hours):
    assert_holds(scan(tmp_path, table(preamble)), times=TIMES - pd.Timedelta(hours=hours))


@pytest.mark.parametrize(("heading", "zone"), [("time (UTC)", ""), ("time", "Z")])
def test_times_that_state_their_zone_keep_it(tmp_path, heading, zone):
    body = rows(f"{{t:%Y-%m-%dT%H:%M}}{zone},{{v}}")
    assert_holds(scan(tmp_path, f"Time zone: UTC+3\n{heading},{HEADING}\n{body}"))


def test_another_sensors_height_and_units_are_not_the_winds(tmp_path):
    preamble = "Temperature sensor height: 2 m\nRain units: mm/h\nWind speed units: knots"
    assert_holds(scan(tmp_path, table(preamble, heading="speed 10 m")), speed=KNOT * SPEED)


def test_badc_csv_needs_only_its_height(tmp_path):
    above = (
        "Conventions,G,BADC-CSV,1\nhistory,G,Made 2020-03-04\nlast_revised_date,G,2020-03-04\n"
        "observation_station,G,moor\nlocation,G,54.5,-2.25\nheight,G,120,m\n"
        "date_valid,G,2001-06-01 00:00:00,2001-08-31 23:59:59\ncoordinate_variable,ob_end_time,t\n"
        "long_name,mean_wind_speed,Hourly mean,knots\ntype,mean_wind_speed,float\ndata\n"
    )
    body = rows("{t:%Y-%m-%d %H:%M:%S},1,{v}")
    content = f"{above}ob_end_time,version_num,mean_wind_speed\n{body}end data\n"
    with pytest.raises(WindtailError, match=r"input\.height"):
        scan(tmp_path, content, places=None)
    for keys in ({}, {"time": ["ob_end_time"], "variables": ["mean_wind_speed"]}):
        record = scan(tmp_path, content, places=None, height=10, **keys)
        assert_holds(record, speed=KNOT * SPEED)
    place = [record.cells[name][0] for name in ("station", "lon", "lat", "elevation")]
    assert place == ["moor", -2.25, 54.5, 120]


def test_a_legend_shows_which_column_is_the_wind(tmp_path):
    content = table("# FFM: wind speed at 10 m (0.1 m/s)", heading="FFM", speed=10 * SPEED)
    assert_holds(scan(tmp_path, content))


def test_a_heading_in_plain_words(tmp_path):
    content = table("", heading="Wind speed measured in km/h", speed=3.6 * SPEED)
    assert_holds(scan(tmp_path, content, height=10))


def test_a_table_of_periods_above_the_header_is_no_record(tmp_path):
    above = (
        "Stationsnamn;Stationsnummer;Mäthöjd (meter över marken)\nUdden;7;12.0\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Latitud;Longitud\n"
        "1961-01-01 00:00:00;1995-12-31 23:59:59;57.5;11.75\n"
        "1996-01-01 00:00:00;2020-12-31 23:59:59;57.5;11.75\n\n"
    )
    body = rows("{t:%Y-%m-%d;%H:%M:%S};{v};G")
    content = f"{above}Datum;Tid (UTC);Vindhastighet;Kvalitet\n{body}"
    record = scan(tmp_path, content, places=None, units="m/s")
    assert_holds(record, 12)
    assert [record.cells[name][0] for name in ("station", "lon", "lat")] == ["Udden", 11.75, 57.5]


def test_a_footnote_may_have_commas(tmp_path):
    content = table("") + "\nSpeeds are hourly means\nSimulated wind, free to use\n"
    assert_holds(scan(tmp_path, content))


def test_vortexs_hub_height_is_that_of_its_wind(tmp_path):
    content = (
        "Lat=52.5  Lon=-4.25  Hub-Height=120  Timezone=02.0  ASL-Height(avg. 3km-grid)=68\n\n"
        "YYYYMMDD HHMM  M(m/s) D(deg) Gust3s(m/s) VertM(m/s)\n"
    ) + rows("{t:%Y%m%d %H%M}  {v} 270 30 0.1")
    record = scan(tmp_path, content, places=None)
    assert_holds(record, 120, times=TIMES - pd.Timedelta(hours=2))
    assert record.cells["lon"][0] == -4.25


_NOISE = [
    ["Exported", "2020-03-04"],
    ["Date", "of export", "unknown"],
    ["Period", "2001-06-10 00:00", "2001-06-14 23:00"],
    ["A long record of wind"],
    ["Time", "Logger", "Serial", "Firmware", "Owner", "Notes", "More", "Still more"],
    ["Channel", "1", "Slope", "0.765", "Offset", "0.35"],
    ["Height:", "120 m"],
    ["Units:", "deg"],
    [],
]


def _random_preamble(rng, lon, lat, decimal):
    def degrees(value, sides):
        side = sides[int(value < 0)]
        written = rng.choice([f"{value}", f"{abs(value)} {side}", f"{side} {abs(value)}"])
        return written.replace(".", decimal)

    lat_key, lon_key = rng.choice([["Latitude", "Longitude"], ["LAT", "LON"], ["lat", "long"]])
    lat, lon = degrees(lat, "NS"), degrees(lon, "EW")
    arrangements = [
        [[f"{lat_key}:", lat], [f"{lon_key}:", lon]],
        [[f"{lon_key} = {lon}"], [f"{lat_key} = {lat}"]],
        [["Site", "7", lon_key, lon, lat_key, lat]],
        [[f"# {lat_key}: {lat} {lon_key}: {lon}"]],
        [["Source", lat_key, lon_key], ["mast", lat, lon]],
    ]
    parts = [[_NOISE[n]] for n in rng.choice(len(_NOISE), rng.integers(5), replace=False)]
    parts.insert(rng.integers(len(parts) + 1), arrangements[rng.integers(len(arrangements))])
    return [line for part in parts for line in part]


@pytest.mark.parametrize("seed", range(60))
def test_one_record_in_random_dress_is_never_another(tmp_path, seed):
    rng = np.random.default_rng(seed)
    separator = rng.choice([",", ";", "\t"])
    decimal = "." if separator == "," else rng.choice([".", ","])
    lon, lat = rng.uniform([-170, -60], [170, 60]).round(3).tolist()
    heights = [[10], [3, 10], [10, 40, 80]][rng.integers(3)]
    row_times = TIMES.repeat(len(heights))
    row_heights = np.tile(heights, len(TIMES))
    speed = SPEED.repeat(len(heights)) + (row_heights - 10) / 10
    is_wrong = rng.random(len(speed)) < 0.03

    clock = str(rng.choice(["", "%H:%M", "%H%M UTC", "%H"]))
    columns = {}
    if clock:
        columns[rng.choice(["Hora UTC", "Klokkeslett", "Time"])] = row_times.strftime(clock)
    height_heading = rng.choice(["wind_height", "Level", "Hauteur", "k"])
    if len(heights) > 1:
        columns[height_heading] = row_heights
    flag = rng.choice(["", "wind_speed_quality", "QC", "Befund"])
    if flag:
        good, bad = rng.choice([["passed", "rejected"], ["", "Invalid"], ["OK", "not valid"]])
        columns[flag] = np.where(is_wrong, bad, good)
        speed = np.where(is_wrong, 45, speed)
    columns["temperature_quality"] = rng.choice(["passed", "rejected"], len(speed))
    columns["wind speed (m/s)"] = [f"{value:.1f}".replace(".", decimal) for value in speed]
    date = row_times.strftime("%Y-%m-%d" if clock else "%Y-%m-%d %H:%M")
    columns = {"Data": date} | {name: columns[name] for name in rng.permutation(list(columns))}
    lines = [
        *_random_preamble(rng, lon, lat, decimal),
        columns,
        *zip(*columns.values(), strict=True),
    ]
    content = "".join(separator.join(map(str, line)) + "\n" for line in lines)

    if len(heights) > 1 and height_heading == "k":
        with pytest.raises(WindtailError, match="The column 'k' tells them apart"):
            scan(tmp_path, content, places=None, height=10)
        return
    record = scan(tmp_path, content, places=None, height=10)
    assert (record.cells["lon"][0], record.cells["lat"][0]) == pytest.approx((lon, lat))
    assert_holds(record, speed=np.where(is_wrong[row_heights == 10] & bool(flag), np.nan, SPEED))
