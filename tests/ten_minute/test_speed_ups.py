"""Flow models' files and tables of speed-ups."""

import math

import numpy as np
import pyproj
import pytest

from windtail import WindtailError
from windtail.settings.sections import Flow, Mast
from windtail.ten_minute.speed_ups import SitePlace, SpeedUps, read_speed_ups

CRS = "EPSG:32632"
X, Y = 500_000, 5_500_000


def place(name, x, y, crs=CRS):
    lon, lat = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    return SitePlace(name, lon, lat, 0, 100)


def speed_ups(at, places, exponent=1 / 7, **flow):
    paths = {key: str(value) for key, value in flow.items()}
    mast = Mast("M", at.lon, at.lat, 0, 0, flow=Flow(**{"crs": CRS} | paths))
    return read_speed_ups(mast, 100, exponent, places)


def line(x, y, scale, height=100, sectors=4, shape=200, name="GridPoint"):
    start = f"{name:10}{x:10.1f}{y:10.1f}{20:8}{height:5.1f}{8:5.2f}{2:6.3f}{400:15.4f}{sectors:3}"
    return start + "".join(f"{250:4}{scale + 10 * n:4}{shape:5}" for n in range(sectors))


def write(path, lines):
    path.write_text("\n".join(lines) + "\n")
    return path


def test_the_real_flow_models(shared):
    folder = shared / "data/flow-models"
    hawaii = speed_ups(
        SitePlace("M", -155.87944, 20.254698, 0, 100),
        [SitePlace("T01", -155.875721, 20.260537, 0, 100)],
        crs="EPSG:32605",
        at_mast=folder / "hawaii_mast_100m.wrg",
        at_sites=folder / "hawaii_turbines_100m.rsf",
    )
    assert hawaii["T01"].at([0, 90, 240]) == pytest.approx([0.938, 0.970, 0.957], abs=0.002)
    mast = place("M", 264058.9, 6505891, "EPSG:32719")
    site = place("A", 263655, 6506601, "EPSG:32719")
    ridge = speed_ups(mast, [site], crs="EPSG:32719", at_sites=folder / "ridge_30m.wrg")
    assert ridge["A"].at([0, 90, 240]) == pytest.approx([1.012, 0.776, 1.149], abs=0.002)


def test_a_plane_is_interpolated_exactly_whatever_the_order_of_lines(tmp_path):
    rng = np.random.default_rng(0)
    nodes = [line(X + 200 * i, Y + 200 * j, 60 + 7 * i + 3 * j) for i in range(4) for j in range(3)]
    path = write(tmp_path / "a.wrg", [f"4 3 {X} {Y} 200", *rng.permutation(nodes)])
    steps = rng.uniform(0, [3, 2], (10, 2))
    inside = [place(str(n), X + 200 * i, Y + 200 * j) for n, (i, j) in enumerate(steps)]
    found = speed_ups(place("M", X, Y), [*inside, place("out", X - 60, Y)], at_sites=path)
    assert "out" not in found
    northerly = [found[site.name].factors[0] for site in inside]
    assert northerly == pytest.approx((60 + steps @ [7, 3]) / 60)


def test_a_points_shape_and_height_count(tmp_path):
    lines = [line(X, Y, 80), line(X + 500, Y, 80, height=125, shape=100, name="Süd 1 2")]
    path = write(tmp_path / "a.rsf", lines)
    found = speed_ups(place("M", X, Y), [place("A", X + 540, Y)], 0.2, at_sites=path)["A"]
    assert found.factors == pytest.approx(0.8**0.2 / math.gamma(1.5))
    assert found.height == 125


@pytest.mark.parametrize(
    ("lines", "keys", "reason"),
    [
        ([line(X, Y, 80), line(X + 500, Y, 80, sectors=8)], {}, r"a\.rsf, line 2 has 8 sectors"),
        ([line(X, Y, 80), line(X + 500, Y, 80)[:-7]], {}, r"a\.rsf, line 2 is no point"),
        ([line(X, Y, 80), line(X + 500, Y, 0)], {}, "line 2: .* A or k, is not positive"),
        ([line(X, Y, 80), line(X + 560, Y, 80)], {}, "covers no site"),
        ([line(X + 500, Y, 80)], {}, "does not cover the mast"),
        ([line(X, Y, 80)], {"crs": "EPSG:4326"}, "its `crs`"),
        ([line(X, Y, 80)], {"crs": "nonsense"}, "its `crs`"),
        ([], {}, "has no points"),
    ],
)
def test_a_bad_flow_model_is_refused(tmp_path, lines, keys, reason):
    path = write(tmp_path / "a.rsf", lines)
    with pytest.raises(WindtailError, match=f"the `flow` of 'M'.*{reason}"):
        speed_ups(place("M", X, Y), [place("A", X + 500, Y)], at_sites=path, **keys)


def test_a_table_as_a_spreadsheet_saves_it(tmp_path):
    rows = ["Site;Direction (°);Speed-up", "1;180;0,9", "1;360;1,1", "1;90;1", "1;270;1,2"]
    site = place("01", X, Y)
    found = speed_ups(site, [site], table=write(tmp_path / "s.csv", rows))["01"]
    assert found.at([350, 44, 45, 200, np.nan]).tolist() == [1.1, 1.1, 1, 0.9, 1.2]


def test_sectors_need_not_start_at_north():
    assert SpeedUps(np.array([1.0, 2.0]), 90).at([1, 179, 181, 359]).tolist() == [1, 1, 2, 2]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (["A,0,1", "C,0,1"], "line 3.*'C' is none of the sites"),
        (["A,0,1", "A,30,1", "A,180,1"], "line 2: 'A' has the directions 0, 30, 180"),
        (["A,0,1", "A,180,1", "B,0,1"], "line 4: 'B' has the directions 0"),
        (["A,240,1.2"], "has the directions 240"),
        (["A,0,1", "A,180,105"], "line 3.*not from 0.1 to 3"),
        (["A,0,1", "A,180,"], "line 3.*not from 0.1 to 3"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, rows, reason):
    path = write(tmp_path / "s.csv", ["site,direction,speed_up", *rows])
    sites = [place(name, X, Y) for name in "AB"]
    with pytest.raises(WindtailError, match=reason):
        speed_ups(sites[0], sites, table=path)


def test_a_table_in_percent_is_refused_and_its_ratios_are_read(tmp_path):
    site = place("A", X, Y)
    path = write(tmp_path / "s.csv", ["site,direction,Speed-up [%]", "A,0,0.6", "A,180,0.9"])
    with pytest.raises(WindtailError, match=r"s\.csv.*percent.*1\.05"):
        speed_ups(site, [site], table=path)
    write(path, ["site,direction,Speed-up", "A,0,1.006", "A,180,1.009"])
    assert speed_ups(site, [site], table=path)["A"].factors.tolist() == [1.006, 1.009]


@pytest.mark.parametrize(
    ("least", "spacing"),
    [(-12.5 / 2, 12.5), (0, 12), (0, 13)],
    ids=["the corner of the first cell", "spacing cut short", "spacing rounded up"],
)
def test_a_grid_is_interpolated_between_its_own_nodes(tmp_path, least, spacing):
    steps = [(i, j) for i in range(20) for j in range(3)]
    nodes = [line(X + 12.5 * i, Y + 12.5 * j, 60 + 7 * i + 3 * j) for i, j in steps]
    path = write(tmp_path / "a.wrg", [f"20 3 {X + least} {Y + least} {spacing}", *nodes])
    site = place("A", X + 12.5 * 15.4, Y + 12.5 * 0.4)
    found = speed_ups(place("M", X, Y), [site], at_sites=path)["A"]
    assert found.factors[0] == pytest.approx((60 + 7 * 15.4 + 3 * 0.4) / 60)


@pytest.mark.parametrize(
    "name", ["T1", "T", "WT01", "WTG 01", "Turbine_north_01", "Turbine 1 north", "風車一"]
)
def test_a_name_that_is_not_padded_to_ten_characters_takes_no_digits_of_x(tmp_path, name):
    unpadded = f"{name} {' '.join(line(X + 500, Y, 88, height=99).split()[1:])}"
    path = tmp_path / "a.rsf"
    path.write_text(f"{line(X, Y, 80, height=99)}\n{unpadded}\n", "utf-8")
    found = speed_ups(place("M", X, Y), [place("A", X + 500, Y)], at_sites=path)
    assert found["A"].factors[0] == pytest.approx(1.1)


@pytest.mark.parametrize(
    "at_mast",
    [line(X, Y, 80, height=99)[:-1], line(X, Y, 8, shape=2)],
    ids=["cut within its last number", "with plain A and k"],
)
def test_a_shape_that_no_wind_has_is_refused(tmp_path, at_mast):
    path = write(tmp_path / "a.rsf", [line(X + 500, Y, 80), at_mast])
    with pytest.raises(WindtailError, match=r"a\.rsf, line 2: a sector's k is 0\.0?2,"):
        speed_ups(place("M", X, Y), [place("A", X + 500, Y)], at_sites=path)


def test_a_name_that_is_padded_to_ten_bytes_is_read(tmp_path):
    by_bytes = line(X + 500, Y, 88, name="Höhe Süd").replace("Süd  ", "Süd")
    path = tmp_path / "a.rsf"
    path.write_text(f"{line(X, Y, 80)}\n{by_bytes}\n", "utf-8")
    found = speed_ups(place("M", X, Y), [place("A", X + 500, Y)], at_sites=path)
    assert found["A"].factors[0] == pytest.approx(1.1)


def test_the_number_in_a_name_does_not_stand_in_for_a_lost_field(tmp_path):
    lost = line(X + 500, Y, 88, height=99, name="Turbine 12").replace(f"{Y:10.1f}", "")
    path = write(tmp_path / "a.rsf", [line(X, Y, 80), lost])
    with pytest.raises(WindtailError, match="line 2 is no point"):
        speed_ups(place("M", X, Y), [place("A", X, Y)], at_sites=path)
