"""One record, written in many ways, gives the same series or a refusal."""

import gzip
import random

import pandas as pd
import pytest
from table_support import KNOT, SPEED, TIMES, assert_holds, scan, without

from windtail import WindtailError

PLACES = "id,lon,lat\n007,8,55\nFöhr,8,54\n"
# Headings, with the strftime of their cells. None can be read in a second way.
TIME_COLUMNS = [
    {"time": "%Y-%m-%dT%H:%M:%S.000Z"},
    {"": "%Y-%m-%d %H:%M:%S+00:00"},
    {"Zeitstempel": "%d.%m.%y %H.%M"},
    {"taken": "%a, %d %b %Y %H:%M GMT"},
    {"Date": "%B %d, %Y %I:%M %p"},
    {"MESS_DATUM": "%Y%m%d%H:%M"},
    {"Date": "%m/%d/%Y", "Time": "%I:%M:%S %p"},
    {"Date": "%d/%m/%Y 00:00:00", "Hour": "%H"},
    {"Date/Time": "%Y/%m/%d %H:%M", "Time": "%H:%M", "Year": "%Y"},
    {"Datum": "%Y%m%d", "Uhrzeit": "%H%M"},
    {"Year": "%Y", "DOY": "%j", "Hour": "%H"},
    {"YYYY": "%Y", "MM": "%m", "DD": "%d", "hh": "%H", "mm": "%M"},
]
UNITS = {"m/s": 1, "m s-1": 1, "knots": KNOT, "km/h": 1 / 3.6, "0.1 m/s": 0.1, "mph": 0.44704}
WINDS = ["Wind speed 80 m ({})", "ws_80m [{}]", "Spd80mN {}", "Wind speed 10 min, 80 m ({})"]
DOUBTFUL_WINDS = ["WS1_mean ({})", "Wind speed 10 min ({})", "ws_2_{}", "cup 79_5m ({})"]
OTHERS = {"Remarks": "fine; dry", "T2": "12", "Wind dir (deg)": "270", "Gust 80 m": "44"}
TITLES = ["", "Wind\n\n", "# exported 2024-01-02\n", "Time{0}UTC\nStart{0}2001-06-10\n\n"]
EXPECTED = {"007": without(5), "Föhr": SPEED / 2}


def written(rng):
    """The bytes, the keys to read them with, and whether the file says all that is needed."""
    units = rng.choice(list(UNITS))
    times = {name: TIMES.strftime(form) for name, form in rng.choice(TIME_COLUMNS).items()}
    speeds = {station: speed / UNITS[units] for station, speed in EXPECTED.items()}
    is_clear = True
    keys = {}
    if rng.random() < 0.4:
        table = pd.DataFrame(times | {f"{name} [{units}]": v for name, v in speeds.items()})
        keys["height"] = 80
    else:
        heading = rng.choice(WINDS + DOUBTFUL_WINDS)
        is_clear = heading in WINDS
        table = pd.concat(
            pd.DataFrame(times | {"Station": station, heading.format(units): speed})
            for station, speed in speeds.items()
        )
    for name in rng.sample(list(OTHERS), rng.randrange(3)):
        table.insert(rng.randint(1, len(table.columns)), name, OTHERS[name])
    if rng.random() < 0.3:
        table = table.sample(frac=1, random_state=rng.randrange(1000))
    separator, decimal = rng.choice([",.", ";,", ";.", "\t,", ",,", "|."])
    gap = rng.choice(["", "NaN", "-999", "#N/A", "INF"])
    text = rng.choice(TITLES).format(separator)
    text += table.to_csv(index=False, sep=separator, decimal=decimal, na_rep=gap)
    text += rng.choice(["", "\n", "Source: simulated\n"])
    text = text.replace("\n", rng.choice(["\n", "\r\n", "\r"]))
    content = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return gzip.compress(content) if rng.random() < 0.3 else content, keys, is_clear


@pytest.mark.parametrize("seed", [*range(60), 168, 260])
def test_the_same_series_or_a_refusal(tmp_path, seed):
    content, keys, is_clear = written(random.Random(seed))
    if not is_clear:
        with pytest.raises(WindtailError, match=r"`input\.(height|variables)`"):
            scan(tmp_path, content, PLACES, **keys)
        return
    record = scan(tmp_path, content, PLACES, **keys)
    assert record.heights == [80] and record.cells["station"].tolist() == list(EXPECTED)
    for station, speed in enumerate(EXPECTED.values()):
        assert_holds(record, 80, speed, station=station)
