"""Feed damaged tables, dates and headings to their parsers. Only WindtailError may come out.

python benchmarks/fuzz_tables.py [SECONDS_OF_CPU] [SEED]
"""

import gzip
import io
import random
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from windtail import WindtailError
from windtail.records.record import Notes
from windtail.records.tables import dates, headings, locations, scan
from windtail.records.tables.packing import Body
from windtail.records.tables.sheet import Sheet
from windtail.records.tables.time_columns import TimeColumns
from windtail.risk import turbines
from windtail.settings.loading import load
from windtail.settings.sections import EVERYWHERE

TIMES = pd.date_range("2001-06-12", periods=36, freq="h")
PLACES = "id,lon,lat,elevation,name\n10637,8.5,55,3,Alder\nB,9,54,1200,Birch\n"
CURVE = 'Capacity,2000\nspeed (m/s),power (kW)\n3,0\n5,150.5\n9,"1,500"\n25,2000\n'
DWD_STATIONS = (
    "Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge Stationsname Bundesland\n"
    "---- ---\n00003 19370101 20110331  202  50.5  6.5 Bad Muster   Hessen\n"
)
# What stands above the rows, and the strftime of a row with @ for the speed.
LAYOUTS = [
    ("date,10637,B", "%Y-%m-%d %H:%M,@,@"),
    ("Units: m/s\nDatum;Zeit;id;u80;v80", "%d.%m.%Y;%H:%M;B;@;-@"),
    ("time,lon,lat,height,speed (m/s)", "%m/%d/%y %I:%M %p,8,55,80,@"),
    ("year,doy,hour,Spd80m [kn],gust", "%Y,%j,%H,@,@"),
    ("#YY MM DD hh mm WSPD GST TIDE\n#yr mo dy hr mn m/s m/s ft", "%Y %m %d %H %M @ MM 99"),
    ("# 260 5.1 52.1 1.9 De Bilt\n# STN,YYYYMMDD,H,FH", "260,%Y%m%d,%H,@"),
    ("STATIONS_ID;MESS_DATUM;FF_10;eor", "10637;%Y%m%d%H%M;@;eor"),
    ("TOA5,B,CR1000\nTIMESTAMP,WS_Avg\nTS,m/s\n,Avg", '"%Y-%m-%d %H:%M:%S",@'),
    ("NASA/POWER\nLatitude 5 Longitude 6\nWS10M (m/s)\nYEAR,MO,DY,HR,WS10M", "%Y,%m,%d,%H,@"),
    ("STATION,DATE,LATITUDE,LONGITUDE,WND", '1,%Y-%m-%dT%H:%M:%S,52,5,"200,1,N,004@,2"'),
    ("", "007501001099999%Y%m%d%H%M4+70933-008667FM-12+000999999V0202001N004@122000199"),
    ("", "%Y %m %d %H   -52   -78 10125   200    4@     8 -9999 -9999"),
    ("", "%Y-%m-%d,%H,9,5,80,,,200,@,,1013.2,,2"),
    ("year,month,day,hour,wspd,wspd_source", "%Y,%m,%d,%H,@,metar"),
    ("station,valid,sknt", "B,%Y-%m-%d %H:%M,@"),
    ("Latitude:53,Longitude: -9\ndate,ind,wdsp", "%d-%b-%Y %H:%M,0,@"),
    ("Climate ID,Date/Time,Spd of Max Gust (km/h),Spd of Max Gust Flag", "B,%Y-%m-%d %H:%M,@,"),
    (
        "location_id,latitude,longitude,elevation,utc_offset_seconds\n0,55,8,3,3600\n\n"
        "location_id,time,wind_speed_10m (km/h)",
        "0,%Y-%m-%dT%H:%M,@",
    ),
]
SCRAPS = [
    *",;\t|\n\r\"'#()[]-+.:/ _%°\\*\0\ufeff²٣ßİ",
    *("", "0", "24", "99", "-999", "1e308", "1e999", "9" * 30, "9" * 5000, "nan", "INF", "M"),
    *("m", "m/s", "0 m/s", "0.0m", "10 min", "u", "time", "year", "lon", "id", "height", "\n\n"),
    *("PM", "Z", "UTC+99", "+25:00", "Feb", "Mon ", "0000", "9999-12-31", "1000-01-01", "45000.5"),
]


def table_text(rng: random.Random) -> str:
    head, row = rng.choice(LAYOUTS)
    rows = [stamp.replace("@", str(rng.randint(1, 9))) for stamp in TIMES.strftime(row)]
    return "\n".join([head, *rows] if head else rows) + "\n"


def damaged(rng: random.Random, text: str) -> str:
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, min(len(text), rng.choice([120, len(text)])))
        end = start + rng.choice([0, 1, 1, 2, 4, 12])
        how = rng.random()
        if how < 0.6:
            text = text[:start] + rng.choice(SCRAPS) + text[end:]
        elif how < 0.9 and text[start:end]:
            text = text.replace(text[start:end], rng.choice(SCRAPS)[:40])
        else:
            text = text[:start]
    return text


def packed(rng: random.Random, text: str) -> bytes:
    content = text.encode(rng.choice(["utf-8"] * 8 + ["utf-16", "cp1252"]), errors="replace")
    if rng.random() > 0.1:
        return content
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("10637.csv", content)
    spoilt = bytearray(rng.choice([gzip.compress(content), archive.getvalue()]))
    spoilt[rng.randrange(len(spoilt))] = rng.randrange(256)
    return bytes(spoilt)


def fuzz_table(rng: random.Random, folder: Path) -> None:
    (folder / "10637.csv").write_bytes(packed(rng, damaged(rng, table_text(rng))))
    (folder / "places.csv").write_text(PLACES)
    settings = replace(
        DEFAULTS,
        locations=rng.choice([str(folder / "places.csv")] * 4 + [None]),
        height=rng.choice([10, 80, 80, None]),
        units=rng.choice(["m/s", "m/s", None]),
    )
    scan.scan([str(folder / "10637.csv")], settings, EVERYWHERE)


def fuzz_locations(rng: random.Random, folder: Path) -> None:
    (folder / "list.csv").write_bytes(packed(rng, damaged(rng, rng.choice([PLACES, DWD_STATIONS]))))
    locations.read(str(folder / "list.csv"), None, Notes())


def fuzz_curve(rng: random.Random, folder: Path) -> None:
    (folder / "curve.csv").write_bytes(packed(rng, damaged(rng, CURVE)))
    turbines.load("", str(folder / "curve.csv"))


def fuzz_date(rng: random.Random, folder: Path) -> None:
    forms = [
        "%Y-%m-%dT%H:%M:%S+01:00",
        "%d/%m/%y %I:%M %p",
        "%a, %d %b %Y",
        "%Y%m%d%H",
        "%B %d, %Y",
    ]
    stamp = damaged(rng, rng.choice(TIMES).strftime(rng.choice(forms)))
    sheet = Sheet("dates", "", ["time"], Body.of([[stamp.replace("\0", "")]], [1], 1))
    dates.seconds(sheet, TimeColumns(date=0), rng.choice([None, "day_first"]), Notes())


def fuzz_heading(rng: random.Random, folder: Path) -> None:
    for heading in ("Wind speed 59,5 m (0.1 m/s)", "WS1_80m_avg_kts", "u100 [m s-1]"):
        headings.describe(0, damaged(rng, heading))


DEFAULTS = load({}).input
TARGETS = [fuzz_table, fuzz_table, fuzz_locations, fuzz_curve, fuzz_date, fuzz_heading]


def main(seconds: float = 180, seed: float = 0) -> int:
    warnings.simplefilter("error")
    tries: Counter[str] = Counter()
    accepted = 0
    crashes: dict[str, str] = {}
    deadline = time.process_time() + seconds
    with tempfile.TemporaryDirectory() as folder:
        while time.process_time() < deadline:
            case = f"{seed:g}-{tries.total()}"
            rng = random.Random(case)
            target = rng.choice(TARGETS)
            tries[target.__name__] += 1
            try:
                with suppress(WindtailError):
                    target(rng, Path(folder))
                    accepted += 1
            except Exception as error:
                frames = traceback.extract_tb(error.__traceback__)
                ours = [frame for frame in frames if "windtail" in frame.filename] or frames
                where = f"{ours[-1].filename}:{ours[-1].lineno}"
                crashes.setdefault(where, f"case {case}: {error!r:.200}")
    print(f"{dict(tries)}; {accepted} were read, and the rest refused")
    for where, crash in crashes.items():
        print(where, crash)
    return len(crashes)


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
