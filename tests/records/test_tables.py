"""Tables as people save them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import read_record

from windtail import WindtailError
from windtail.records.units import speed_factor
from windtail.results.writing import write_csv
from windtail.spatial import graph

TIMES = pd.date_range("2001-06-01", periods=120, freq="6h", name="date")
WIND = pd.DataFrame(
    np.random.default_rng(0).uniform(0, 20, (120, 2)).round(1), TIMES, ["007", "Föhr"]
)
WIND.iloc[5, 0] = np.nan
PLACES = pd.DataFrame(
    {"id": WIND.columns, "lon": [8.5, 9.25], "lat": [55.5, 54.75], "elevation": [3, 1200]}
)


def read(folder, wind, places, **settings):
    for name, content in (("wind.csv", wind), ("places.csv", places)):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    settings = {"locations": str(folder / "places.csv"), "height": 10, "units": "m/s"} | settings
    return read_record(folder, [folder / "wind.csv"], **settings)


def check(found, speeds):
    assert found.timeline.seconds.tolist() == TIMES.as_unit("s").astype(int).tolist()
    assert np.allclose(speeds[10], WIND, equal_nan=True)
    for name in ("lon", "lat", "elevation"):
        assert found.cells[name].tolist() == PLACES[name].tolist()


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    marks=st.sampled_from([",.", ";,", ";.", "\t,", ",,", "|."]),
    dates=st.sampled_from(
        [
            *("%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d/%m/%y %H:%M"),
            *("%Y%m%d%H", "%d-%b-%Y %H:%M", "%Y/%m/%d %H:%M"),
        ]
    ),
    title=st.sampled_from(["", "Wind, by station\n\n", "# exported 2024-01-02\n"]),
    upper=st.booleans(),
    newline=st.sampled_from(["\n", "\r\n", "\n\n"]),
    long=st.booleans(),
)
def test_any_way_of_saving_gives_the_clean_result(
    tmp_path_factory, encoding, marks, dates, title, upper, newline, long
):
    how = {"sep": marks[0], "decimal": marks[1], "date_format": dates, "lineterminator": newline}
    table = WIND.stack().rename("Wind speed").rename_axis(["date", "station"]) if long else WIND
    wind, places = title + table.to_csv(**how), title + PLACES.to_csv(index=False, **how)
    wind = wind.upper().replace("007", "7") if upper else wind
    check(*read(tmp_path_factory.mktemp("saved"), wind.encode(encoding), places.encode(encoding)))


def test_excel_files(tmp_path):
    WIND.to_excel(tmp_path / "a.xlsx", startrow=2)
    PLACES.to_excel(tmp_path / "b.xlsx", index=False)
    check(*read(tmp_path, *((tmp_path / name).read_bytes() for name in ("a.xlsx", "b.xlsx"))))


def test_offsets_and_separate_clocks(tmp_path):
    places = PLACES.to_csv(index=False)
    check(*read(tmp_path, WIND.tz_localize("UTC").tz_convert("Asia/Kolkata").to_csv(), places))
    apart = WIND.assign(date=TIMES.strftime("%Y-%m-%d"), time=TIMES.strftime("%H:%M"))
    check(*read(tmp_path, apart.to_csv(index=False), places))


CLEAN, LISTED = WIND.to_csv(), PLACES.to_csv(index=False)


@pytest.mark.parametrize(
    ("wind", "places", "reason"),
    [
        (WIND[:40].to_csv(date_format="%d/%m/%Y %H:%M"), LISTED, "`input.date_order`"),
        (CLEAN.replace("06-02 06:00:00,", "06-02 06:00:00,x"), LISTED, "line 7, column '007': 'x'"),
        (CLEAN.replace("06-02 06", "06-31 06"), LISTED, "line 7.*not a date"),
        (CLEAN.replace(".", ","), LISTED, "save it with semicolons"),
        (CLEAN.rpartition(",")[0], LISTED, "truncated"),
        (CLEAN, LISTED.replace("Föhr", "Sylt"), "'Föhr' is not in"),
        (CLEAN, LISTED + "007,1,2,3\n", "second place"),
        (CLEAN, LISTED.replace("55.5", "555"), "not in decimal degrees"),
        (CLEAN + "2001-06-01 00:00:00,30,30\n", LISTED, "two different speeds"),
    ],
    ids=range(9),
)
def test_an_ambiguity_is_named(tmp_path, wind, places, reason):
    with pytest.raises(WindtailError, match=reason):
        read(tmp_path, wind, places)


@pytest.mark.parametrize(
    ("units", "one"),
    [
        ("m s**-1", 1),
        ("Metres/Second", 1),
        ("0.1 m/s", 10),
        ("kts", 1.94384),
        ("KM/H", 3.6),
        ("mph", 2.23694),
    ],
)
def test_one_metre_a_second(units, one):
    assert speed_factor(units) * one == pytest.approx(1, rel=1e-5)
    assert speed_factor("m") is speed_factor("m2 s-2") is speed_factor("") is None


def test_a_station_named_like_a_formula_stays_text(tmp_path):
    write_csv(pd.DataFrame({"station": ["=1+1", "plain"]}), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "station\n'=1+1\nplain\n"


def test_stations_are_joined_to_near_ones_only():
    lon, lat = np.random.default_rng(0).uniform(0, 2, (2, 60))
    lon[30:] += 20
    joined = graph.adjacency({"lon": lon, "lat": lat, "on_grid": np.zeros(60)}).toarray()
    assert not joined[:30, 30:].any() and joined.sum(axis=1).min() >= 1 and joined.sum() > 4 * 60
