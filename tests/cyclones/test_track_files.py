"""Made-up files in each format, good and bad."""

import gzip
import re
from collections import Counter

import fuzz_tracks
import netCDF4
import numpy as np
import pytest
from track_support import ALL_YEAR, write_climate

from windtail import WindtailError
from windtail.cyclones.curves import Curves, curves_at
from windtail.cyclones.doubt import cyclone_doubt
from windtail.cyclones.readers.files import read_fixes
from windtail.cyclones.tracks import Tracks, load_tracks

TABLE = """track_id,time,lat,lon,wind_kt_1min,basin
A,2005-08-29 00:00,-20.5,-55.5,100,NA
A,2005-08-29 06:00,-21.0,-56.0,110,NA
A,2005-08-29 12:00,-22.0,-57.0,,NA
"""
IBTRACS = """SID,BASIN,NAME,ISO_TIME,LAT,LON,WMO_WIND,TRACK_TYPE,USA_WIND,STORM_DIR
 , , , ,degrees_north,degrees_east,kts, ,kts,degrees
A,NA,IDA,2005-08-29 00:00:00,-20.5,-55.5,80,PROVISIONAL,100,10
A,NA,IDA,2005-08-29 06:00:00,-21.0,-56.0,80,PROVISIONAL,110,10
A,NA,IDA,2005-08-29 12:00:00,-22.0,-57.0,80,PROVISIONAL, ,10
B,NA,IDA,2005-08-29 12:00:00,-22.0,-57.0,80,PROVISIONAL_SPUR,90,10
"""
HURDAT2 = """AL092005,                IDA,      3,
20050829, 0000,  , HU, 20.5S,  55.5W, 100,  950,
20050829, 0600, L, HU, 21.0S,  56.0W, 110, -999,
20050829, 1200,  , EX, 22.0S,  57.0W, -99, -999,
"""


def written(folder, content, name="tracks.txt"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return str(folder / name)


def netcdf(folder, wind=110, file_format="NETCDF4"):
    """As IBTrACS lays it out, with a spur track second."""
    path = folder / "tracks.nc"
    texts = {"sid": ["A", "B"], "track_type": ["main", "spur-merge"]}
    numbers = {
        "time": [53611 + 4e-10, 53611.25 - 4e-10, 53611.5, -9999],
        "lat": [-20.5, -21, -22, -9999],
        "lon": [304.5, 304, 303, -9999],
        "usa_wind": [100, wind, -9999, -9999],
    }
    with netCDF4.Dataset(path, "w", format=file_format) as file:
        for name, size in {"storm": 2, "date_time": 4, "letter": 12}.items():
            file.createDimension(name, size)
        for name, values in texts.items():
            letters = np.array(values, "S12").view("S1").reshape(2, 12)
            file.createVariable(name, "S1", ("storm", "letter"))[:] = letters
        for name, values in numbers.items():
            variable = file.createVariable(name, "f8", ("storm", "date_time"), fill_value=-9999)
            variable[:] = [values, values]
        file["time"].units = "days since 1858-11-17 00:00:00"
        file["usa_wind"].valid_max = 250.0
    return str(path)


def assert_is_the_storm(paths):
    fixes, _ = read_fixes(paths)
    assert len(fixes.ids) == 1
    times = fixes.minute.astype("datetime64[m]").astype(str)
    assert times.tolist() == ["2005-08-29T00:00", "2005-08-29T06:00"]
    found = np.array([fixes.lon % 360, fixes.lat, fixes.knots])
    assert found.tolist() == [[304.5, 304], [-20.5, -21], [100, 110]]


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        IBTRACS,
        HURDAT2,
        gzip.compress(HURDAT2.encode(), mtime=0),
        IBTRACS.replace("\n", "\r\n").encode("utf-8-sig"),
        IBTRACS.replace(IBTRACS.splitlines(True)[1], ""),
        TABLE.replace(",", ";").replace(".", ",").encode("utf-16"),
        TABLE.replace("00:00", "02:00+02:00").replace(" 06:00", "T06:00:00Z"),
        "\n".join([TABLE.splitlines()[0], *TABLE.splitlines()[:0:-1]]),
    ],
    ids=range(9),
)
def test_every_spelling_gives_the_same_storm(tmp_path, content):
    assert_is_the_storm([written(tmp_path, content)])


@pytest.mark.parametrize("file_format", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf_is_read_whole_or_not_at_all(tmp_path, file_format):
    assert_is_the_storm([netcdf(tmp_path, file_format=file_format)])
    cut = written(tmp_path, (tmp_path / "tracks.nc").read_bytes()[:-60], "cut.nc")
    with pytest.raises(WindtailError, match=r"cut\.nc.* damaged"):
        read_fixes([cut])


def test_netcdfs_valid_range_hides_no_bad_wind(tmp_path):
    with pytest.raises(WindtailError, match=r"tracks\.nc: at storm 1 .* fix 2, .*over 250"):
        read_fixes([netcdf(tmp_path, wind=300)])


def test_overlapping_files_count_a_fix_once(tmp_path):
    assert_is_the_storm([written(tmp_path, IBTRACS, name) for name in "ab"])


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "empty"),
        ("hello\n", "format is unknown"),
        (" 0.0," * 12 + "738.3\n", "STORM"),
        (TABLE.splitlines()[0], "no storm"),
        (TABLE.replace("wind_kt_1min", "wind"), "line 1: the column `wind_kt_1min` is missing"),
        (IBTRACS.replace("USA_WIND", "TOKYO_WIND"), "`USA_WIND` is missing"),
        (IBTRACS.replace(",100,", ", ,").replace(",110,", ", ,"), "never used"),
        (TABLE.replace("2005-08-29 06", "29/08/2005 06"), "line 3: the time"),
        (TABLE.replace("2005-08-29 06:00", "200508290600"), "line 3: the time"),
        (TABLE.replace("-21.0", "-91"), "line 3: the latitude -91"),
        (TABLE.replace("-21.0", ""), "line 3: the latitude or the longitude is missing"),
        (TABLE.replace("-56.0", "-999"), "line 3: the longitude"),
        (TABLE.replace("110", "251"), "line 3: the wind of 251"),
        (TABLE.replace("110", "strong"), "line 3: the wind 'strong'"),
        (IBTRACS[:-8], "line 6: .*cut short"),
        (HURDAT2[:-9], "line 4: .*cut short"),
        ("".join(HURDAT2.splitlines(True)[:3]), "cut short: AL092005 lacks 1"),
        (HURDAT2.replace("  3,", "  4,") * 2, "line 5: a new storm"),
        (HURDAT2.replace("21.0S", "21.0"), "line 3: the latitude"),
        (gzip.compress(TABLE.encode(), mtime=0)[:-9], "cut short"),
    ],
    ids=range(20),
)
def test_bad_files_are_refused_by_name(tmp_path, content, said):
    with pytest.raises(WindtailError, match=rf"tracks\.txt.*{said}"):
        read_fixes([written(tmp_path, content)])


def test_mixed_formats_folders_and_absent_files_are_refused(tmp_path):
    written(tmp_path, TABLE, "a.csv")
    written(tmp_path, HURDAT2, "b.txt")
    cases = {"*": r"b\.txt: it is HURDAT2, but .*a\.csv", "": "cannot be opened", "c": "nothing"}
    for pattern, said in cases.items():
        with pytest.raises(WindtailError, match=f"`cyclones.tracks`.*{said}"):
            load_tracks([str(tmp_path / pattern)], None, ALL_YEAR)


def test_the_years(tmp_path):
    path = tmp_path / "made_up.csv"
    files = [write_climate(path, 0, 20)]
    assert load_tracks(files, None, ALL_YEAR).origin.years == (1990, 2019)
    for years, said in {
        (1989, 2020): "outside",
        (1990, 2021): "outside",
        (2002, 2020): "19",
    }.items():
        with pytest.raises(WindtailError, match=f"`cyclones.years`.*{said}.*made_up.csv"):
            load_tracks(files, years, ALL_YEAR)

    path.write_text(path.read_text().replace("1990-", "1970-"))
    assert load_tracks(files, None, ALL_YEAR).origin.years == (1980, 2019)
    tracks = load_tracks(files, (1970, 2020), (8,))
    warned = [notice.code for notice in tracks.origin.notices if notice.is_warning]
    assert warned == ["early_tracks", "years_without_tracks"]

    tracks.write(tmp_path / "stored.nc")
    stored = Tracks.read(tmp_path / "stored.nc")
    assert (stored.origin, stored.months) == (tracks.origin, (8,))
    np.testing.assert_array_equal(stored.steps, tracks.steps)


def test_damaged_files_are_read_or_refused(tmp_path):
    samples = [text.encode() for text in (TABLE, IBTRACS, HURDAT2)]
    ends = Counter(fuzz_tracks.try_one(samples, seed, tmp_path) for seed in range(400))
    assert min(ends["read"], ends["refused"]) > 20


def warned_of(tracks):
    return [notice.code for notice in tracks.origin.notices if notice.is_warning]


def test_an_id_that_returns_in_another_year_is_another_storm(tmp_path):
    path = tmp_path / "made_up.csv"
    apart = load_tracks([write_climate(path, 0, 20)], None, ALL_YEAR)
    path.write_text(re.sub(r"S\d{4},", "01,", path.read_text()))
    reused = load_tracks([str(path)], None, ALL_YEAR)
    expected, found = (curves_at(tracks, [0], [20]) for tracks in (apart, reused))
    assert found.storms == expected.storms > 20
    assert (found.rate == expected.rate).all()
    assert set(reused.fixes.names) == {""}  # since it is not known whose the name is


def test_positions_too_far_apart_to_follow_are_warned_of(tmp_path):
    path = tmp_path / "made_up.csv"
    assert warned_of(load_tracks([write_climate(path, 0, 20)], None, ALL_YEAR)) == []
    header, *lines = path.read_text().splitlines(keepends=True)
    daily_at_first = [line for line in lines if "T00:00" in line or not line.startswith("S199")]
    path.write_text("".join([header, *daily_at_first]))
    tracks = load_tracks([str(path)], None, ALL_YEAR)
    assert warned_of(tracks) == ["sparse_tracks"]
    assert "30 of the 210 positions" in tracks.origin.notices[-1].text  # 10 × 3, and 20 × 9


def test_a_basin_whose_file_lacks_years_is_warned_of_at_its_own_cells(tmp_path):
    pacific = write_climate(tmp_path / "pacific.csv", 125, 20)
    atlantic = tmp_path / "atlantic.csv"
    write_climate(atlantic, -70, 20)
    atlantic.write_text(re.sub(r"S199.*\n", "", atlantic.read_text()).replace("S2", "A2"))
    cells = {"lon": np.array([125.0, -70]), "lat": np.array([20.0, 20]), "land": np.zeros(2)}

    def notices(years):
        tracks = load_tracks([pacific, str(atlantic)], years, ALL_YEAR)
        curves_at(tracks, cells["lon"], cells["lat"]).write(tmp_path / "curves.nc")
        doubt = cyclone_doubt(cells, False, Curves.read([tmp_path / "curves.nc"]))
        return [notice for notice in doubt.notices if notice.code == "years_without_tracks"]

    (notice,) = notices(None)
    assert notice.cells == (1,)
    assert "1990 to 1999" in notice.text
    assert notices((2000, 2020)) == []
