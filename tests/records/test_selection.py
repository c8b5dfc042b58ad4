"""`input.drop` and `season.years` leave out just what they name, and the account says so."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import era5, ordinary_wind

from windtail import WindtailError
from windtail.records.catalogue import Catalogue
from windtail.records.hub import to_hub_height
from windtail.records.months.stage import check_months
from windtail.records.reader import Reader
from windtail.records.scanning import scan
from windtail.records.screen import screen
from windtail.records.season_reading import read_season
from windtail.settings.loading import load

TIMES, SPEED = ordinary_wind(years=5, step="6h", shape=(1, 2))
WIND = pd.DataFrame(SPEED[:, 0].round(3), TIMES.rename("time"), ["A", "B"])


@pytest.fixture(params=["table", "grid"])
def study(request, tmp_path):
    """The season's wind as a study sees it, its account, and the finding on the other months."""
    if request.param == "grid":
        files = []
        for year, part in WIND.groupby(TIMES.year):
            files.append(str(tmp_path / f"{year}.nc"))
            era5(part.to_numpy()[:, None], part.index.values).to_netcdf(files[-1])
        reading = {}
    else:
        files = [str(tmp_path / "wind.csv")]
        WIND.to_csv(files[0])
        (tmp_path / "places.csv").write_text("id,lon,lat\nA,40,30\nB,40.25,30\n")
        reading = {"locations": str(tmp_path / "places.csv"), "height": 10, "units": "m/s"}

    def run(drop=(), **season):
        settings = load({"input": {**reading, "drop": drop}, "season": season})
        scanned = scan(files, settings.input, settings.region)
        Catalogue.of(scanned, files, settings.input, settings.season).write(tmp_path / "stored")
        reader = Reader(Catalogue.read(tmp_path / "stored", with_table=True))
        record = read_season(reader, settings.season.months)
        hub = to_hub_height(reader.catalogue, record, settings.hub)
        flags, _, account = screen(reader.catalogue, record, hub, False)
        speed = replace(record, flags=flags).read(0, slice(0, 2))
        wind = pd.DataFrame(speed, pd.to_datetime(record.seconds, unit="s"), ["A", "B"])
        return wind, account, check_months(reader, hub, flags, settings.season.months)

    return run


def assert_same(wind, expected):
    assert list(wind.index) == list(expected.index)
    np.testing.assert_allclose(wind, expected, rtol=1e-5)


def test_listed_values_and_spans_are_dropped_and_counted(study):
    drop = [
        {"time": "2001-07-03 06:00", "lon": 40.25, "lat": 30},
        {"time": "2002-06-30", "until": "2002-07", "lon": 40, "lat": 30},
        {"time": 2004},
    ]
    wind, account, _ = study(drop, months=list(range(1, 13)))
    expected = WIND.copy()
    expected.loc["2001-07-03 06:00", "B"] = np.nan
    expected.loc["2002-06-30":"2002-07", "A"] = np.nan
    expected.loc["2004"] = np.nan
    assert_same(wind, expected)
    listed = sum(entry.unused.get("listed in `input.drop`", 0) for entry in account.entries)
    assert listed == expected.isna().sum().sum()
    assert sum(entry.used for entry in account.entries) == expected.count().sum()


@pytest.mark.parametrize(
    ("months", "first", "last"), [([6, 7, 8], "2002", "2003"), ([12, 1, 2], "2002-12", "2004-02")]
)
def test_only_the_seasons_that_begin_in_the_years_are_studied(study, months, first, last):
    wind, account, finding = study(months=months, years=[2002, 2003])
    expected = WIND[TIMES.month.isin(months)][first:last]
    assert_same(wind, expected)
    assert sum(entry.used for entry in account.entries) == expected.size
    assert "`season.years`" in account.summary("used")["Left out"]
    assert "months_not_covered" not in [notice.code for notice in finding.notices]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"years": [1990, 2000]}, "leaves no season.*begin in 2001 to 2005"),
        ({"years": [2005, 2009], "months": [12, 1, 2]}, "leaves only 0.34 of a season"),
        ({"drop": [{"time": "2001-07-03 07:00"}]}, "no step then.*2001-07-03 06:00"),
        ({"drop": [{"time": "2003", "until": "2002"}]}, "no step then"),
        ({"drop": [{"time": "2001-02-30"}]}, "none in the record's calendar"),
        ({"drop": [{"time": "3 July 2001"}]}, "Write it as"),
        ({"drop": [{"time": "2001", "station": "C"}]}, "`input.drop` at 2001"),
    ],
)
def test_a_choice_that_misses_the_record_is_refused(study, keys, message):
    with pytest.raises(WindtailError, match=message):
        study(**keys)
