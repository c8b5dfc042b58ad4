"""Layouts as engineers keep them give the same sites, and absurd ones a remedy that works."""

import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapefile
from pyproj import CRS, Transformer

from windtail import WindtailError
from windtail.farm import layout
from windtail.settings.loading import load
from windtail.settings.sections import LayoutSettings

UTM = "EPSG:32632"
HEADER = ["name", "easting", "northing", "hub_height", "elevation", "turbine"]
ROWS = [
    ["01", 500000, 6151447.5, 120, 1234, "V117/3450"],
    ["02", 423974.25, 6150891, 105.5, None, "V117/3450"],
]
CLEAN = (
    "name,easting,northing,hub_height,elevation,turbine\n"
    "01,500000,6151447.5,120,1234,V117/3450\n02,423974.25,6150891,105.5,,V117/3450\n"
)


@pytest.fixture
def read(tmp_path):
    def read_text(text, crs=UTM):
        (tmp_path / "farm.csv").write_text(text, encoding="utf-8")
        return layout.read(LayoutSettings(str(tmp_path / "farm.csv"), crs))

    return read_text


def test_a_clean_layout(read):
    first, second = read(CLEAN)
    assert first.turbines == second.turbines == 1
    # The zone's middle is 9°E, and WGS 84's meridian arc, times 0.9996, gives the northing.
    angles = np.linspace(0, np.radians(first.lat), 10_001)
    radius = 6378137 * (1 - 0.00669438) / (1 - 0.00669438 * np.sin(angles) ** 2) ** 1.5
    assert 0.9996 * np.trapezoid(radius, angles) == pytest.approx(6151447.5, abs=0.05)
    assert (first.name, first.lon, first.hub_height, first.elevation) == ("01", 9, 120, 1234)
    assert (second.hub_height, second.elevation, second.turbine) == (105.5, None, "V117/3450")


@pytest.mark.parametrize(
    "text",
    [
        "Windpark Süd;;;;;\n\nWEA;Rechtswert;Hochwert;Nabenhöhe [m];Geländehöhe;Anlagentyp\n"
        "01;500.000,00;6.151.447,50;120,0;1.234;V117/3450\n"
        "02;423.974,25;6.150.891,00;105,5;;V117/3450\nStand: Mai 2024;;;;;\n",
        'Turbine,Y (m),X (m),Hub height,Z,Model\n01,"6,151,447.5","500,000",120 m,"1,234",'
        'V117/3450\n02,"6,150,891","423,974.25",105.5m,n/a,V117/3450\n',
        "No.\tWTG\tUTM32 East\tUTM32 North\tHH\tAltitude\tType\n\t\t[m]\t[m]\t[m]\t[m]\t\n"
        "1\t'01\t500 000\t6 151 447,5\t120\t1 234\tV117/3450\n"
        "2\t'02\t423 974,25\t6 150 891\t105,5\t\tV117/3450\n",
        CLEAN.replace("\n", "\n-,-,-,-,-,-\n", 1) + "Total,923974.25,12302338.5,225.5,1234,\n",
        "id;x [km];y [km];hub (ft);elev;turbine\n01;500;6151.4475;393.7008;1234;V117/3450\n"
        "02;423.97425;6150.891;346.1286;;V117/3450\n",
    ],
)
def test_spellings_give_the_same_sites(read, text):
    assert read(text) == read(CLEAN)


def test_no_turbine_is_taken_for_a_comment_or_a_remark(read):
    sites = read("name,x,y\n#1,500000,6151447\n# moved in May\n#2,500500,6151447\n")
    assert [site.name for site in sites] == ["#1", "#2"]
    with pytest.raises(WindtailError, match=r"line 3.*no coordinate"):
        read("name,x,y\nWTG 1,500000,6151447\nWTG 2,,\n")


def test_thousands_that_could_be_decimals(read):
    assert read("id;x;y\nA;155.000;463.000", "EPSG:28992") == read(
        "id;x;y\nA;155000;463000", "EPSG:28992"
    )


def test_degrees_in_any_form(read):
    (site,) = read("name;Latitude;Longitude\nA;55°31'12\"N;7° 48,6' W\n", None)
    assert (site.lon, site.lat) == (-7.81, 55.52)


def test_other_formats_give_the_same_sites(read, tmp_path):
    book = openpyxl.Workbook()
    for row in [["Layout B, EPSG:32632"], [], HEADER, *ROWS]:
        book.active.append(row)
    book.create_sheet("Notes").append(["Checked in May"])
    book.save(tmp_path / "farm.xlsx")

    to_degrees = Transformer.from_crs(UTM, 4326, always_xy=True).transform
    features = [
        {
            "properties": dict(zip(HEADER, row, strict=True)),
            "geometry": {"type": "Point", "coordinates": to_degrees(*row[1:3])},
        }
        for row in ROWS
    ]
    (tmp_path / "farm.geojson").write_text(json.dumps({"features": features}))

    with shapefile.Writer(tmp_path / "shape") as writer:
        for name, kind in zip(HEADER, "CNNNNC", strict=True):
            writer.field(name, kind, decimal=2 if kind == "N" else 0)
        for row in ROWS:
            writer.point(*row[1:3])
            writer.record(*row)
    (tmp_path / "shape.prj").write_text(CRS(UTM).to_wkt("WKT1_ESRI"))
    with zipfile.ZipFile(tmp_path / "farm.zip", "w") as archive:
        for part in tmp_path.glob("shape.*"):
            archive.write(part, part.name)

    for name in "farm.xlsx", "farm.geojson", "shape.shp", "farm.zip":
        assert layout.read(LayoutSettings(str(tmp_path / name), None)) == read(CLEAN), name
    frame = pd.DataFrame(ROWS, columns=HEADER)
    assert layout.from_frame(frame, UTM) == read(CLEAN)
    assert layout.from_frame(frame.set_index("name").rename_axis(None), UTM) == read(CLEAN)


GOOD = "name,x,y\nA,423974,6151447\n"
DEGREES = "name,x,y\nA,7.796,55.503\n"


@pytest.mark.parametrize(
    ("text", "crs", "cause", "mended_text", "mended_crs"),
    [
        (GOOD, None, "Set `layout.crs`.*32632", GOOD, UTM),
        (DEGREES, None, "Set `layout.crs`.*4326", DEGREES, "EPSG:4326"),
        (DEGREES, UTM, "in degrees.*4326", DEGREES, "EPSG:4326"),
        (GOOD, "EPSG:4326", "seem to be metres", GOOD, UTM),
        (GOOD.replace("x,y", "lon,lat"), None, "be metres", GOOD.replace("x,y", "lon,lat"), UTM),
        (GOOD, "UTM thirty-two", "no known coordinate system", GOOD, UTM),
        (GOOD.replace("x,y", "y,x"), UTM, "swapped", GOOD, UTM),
        (GOOD.replace("A,", "A,32"), UTM, "zone's number", GOOD, UTM),
        (GOOD + "B,423974,61514470\n", UTM, "line 3.*slip", GOOD, UTM),
        (GOOD + "A,424500,6151447\n", UTM, "line 3.*earlier turbine", GOOD, UTM),
        (f"{UTM}\n{GOOD}", "EPSG:32633", "Remove `layout.crs`", f"{UTM}\n{GOOD}", None),
        ("x,y\n423974,6151447\n", UTM, "Head one `name`", GOOD, UTM),
        (GOOD.replace("x,y", "a,b"), UTM, "Head their columns", GOOD, UTM),
        ("name,x,y\nA,423974,0,6151447,0\n", UTM, "semicolons", GOOD.replace(",", ";"), UTM),
    ],
)
def test_refusals_and_their_remedies(read, text, crs, cause, mended_text, mended_crs):
    with pytest.raises(WindtailError, match=cause):
        read(text, crs)
    (site,) = read(mended_text, mended_crs)
    assert (site.lon, site.lat) == pytest.approx((7.796, 55.503), abs=1e-3)


@pytest.mark.parametrize(
    ("heading", "value", "cause"),
    [("Height", "120", "not clear"), ("hub", "1200", "10 to 500"), ("z", "1.234", "thousands")],
)
def test_doubtful_heights_are_refused(read, heading, value, cause):
    with pytest.raises(WindtailError, match=cause):
        read(f"name,x,y,{heading}\nA,423974,6151447,{value}\n")
    assert read("name,x,y,hub_height\nA,423974,6151447,120\n")[0].hub_height == 120


def test_turbines_join_the_sites_once():
    frame = pd.DataFrame({"name": ["A"], "lon": [7.8], "lat": [55.5]})
    settings = load({"sites": [{"name": "Mast", "lon": 8, "lat": 55}]})
    joined = layout.with_turbines(layout.with_turbines(settings, frame), frame)
    assert [site.name for site in joined.sites] == ["Mast", "A"]
    with pytest.raises(WindtailError, match="Rename or remove"):
        layout.with_turbines(settings, frame.assign(name="Mast"))


@pytest.mark.parametrize(
    ("lon", "lat", "is_swapped"), [(55.5, 7.8, True), (7.8, 55.5, False), (20, 40, False)]
)
def test_the_record_shows_a_swap(lon, lat, is_swapped):
    cells = {"lon": np.array([7.75, 8.0]), "lat": np.array([55.5, 55.5])}
    frame = pd.DataFrame({"name": ["A"], "lon": [lon], "lat": [lat]})
    assert ("swapped" in layout.swap_hint(load({}), cells, frame)) == is_swapped


@pytest.mark.parametrize(
    "heading",
    [
        *("Altura buje", "Altura do cubo (m)", "Altezza mozzo", "Wysokość piasty", "Napakorkeus"),
        *("轮毂高度", "Height [m a.g.l.]", "Height AGL", "Nacelle height", "t_hh", "height:hub"),
    ],
)
def test_a_hub_is_found_under_its_usual_headings(read, heading):
    (site,) = read(f"name;x;y;{heading}\nA;423974;6151447;166\n")
    assert site.hub_height == 166


@pytest.mark.parametrize(
    "heading",
    ["Tower height", "Ht. [m]", "Hauteur mât", "Masthöhe", "Altura", "TurbineHeight", "[m]"],
)
def test_no_height_that_may_be_the_hubs_is_passed_over(read, heading):
    with pytest.raises(WindtailError, match="not clear"):
        read(f"name;x;y;{heading}\nA;423974;6151447;166\n")


@pytest.mark.parametrize("heading", ["Tip height", "Gesamthöhe", "Weight", "Right of way"])
def test_what_cannot_be_the_hub_is_passed_over(read, heading):
    (site,) = read(f"name;x;y;{heading};Höhe ü. NN\nA;423974;6151447;166;40\n")
    assert (site.hub_height, site.elevation) == (None, 40)


def test_feet_at_the_end_of_a_heading(read):
    (site,) = read("name,x,y,HubHeightFt,ELEVFT\nA,423974,6151447,300,1000\n")
    assert (site.hub_height, site.elevation) == (91.44, 304.8)


def test_headings_in_two_rows(read):
    """A spreadsheet keeps the text of merged cells in the upper one."""
    assert read(CLEAN) == read(
        "Layout B;;;;;\nWTG;UTM 32N;;Hub height;Elevation;Type\n;Easting;Northing;;[m];\n"
        "01;500000;6151447,5;120;1234;V117/3450\n02;423974,25;6150891;105,5;;V117/3450\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        ";Easting;Northing;Hub height\n7;423974;6151447;91,5\n",
        "System label;User label;Easting;Northing;Hub height\n7;;423974;6151447;91,5\n",
        "Site description;X-location [m];Y-location [m];Height [m a.g.l.]\n7;423974;6151447;91.5\n",
        "Site ID,Site x [m],Site y [m],hub\n7,423974,6151447,91.5\n",
        "X,Y,fid,HH\n423974,6151447,7,91.5\n",
        "Nombre;Coordenada X;Coordenada Y;Altura de buje\n7;423974;6151447;91,5\n",
    ],
    ids=["windPRO", "windPRO's objects", "WAsP", "WAsP's report", "QGIS", "Spanish"],
)
def test_other_programs_exports(read, text):
    assert read(text) == read("name,x,y,hub_height\n7,423974,6151447,91.5\n")


def test_a_row_in_degrees_and_minutes_is_not_taken_for_the_header(read):
    sites = read(";Latitud;Longitud\nE1;55°30'N;7°45'E\nE2;55°30'N;7°48'E\n", None)
    assert [(site.name, site.lon) for site in sites] == [("E1", 7.75), ("E2", 7.8)]


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y,lon,lat\nA,423974,6151447,7.8,55.5\n",
        "name,x,y,UTM zone\nA,423974,6151447,32U\n",
        "name,Easting (UTM 32N),Northing (UTM 32N)\nA,423974,6151447\n",
    ],
)
def test_a_wrong_zone_is_refused_where_the_file_shows_it(read, text):
    with pytest.raises(WindtailError, match=r"layout\.crs"):
        read(text, "EPSG:32633")
    assert read(text) == read(GOOD)


def test_degrees_that_are_missing_or_rounded_leave_the_eastings_alone(read):
    assert read("name,x,y,lon,lat\nA,423974,6151447,,\n") == read(GOOD)
    assert read("name,x,y,lon,lat\nA,423974,6151447,8,56\n") == read(GOOD)


@pytest.mark.parametrize(
    ("encoding", "code_page"), [("cp1252", None), ("latin-1", "88591"), ("utf-8", "65001")]
)
def test_a_shapefiles_names_in_any_encoding(tmp_path, encoding, code_page):
    with shapefile.Writer(tmp_path / "farm", encoding=encoding) as writer:
        writer.field("name", "C")
        writer.point(423974, 6151447)
        writer.record("Ørsted 1")
    if code_page:
        (tmp_path / "farm.cpg").write_text(code_page)
    (site,) = layout.read(LayoutSettings(str(tmp_path / "farm.shp"), UTM))
    assert site.name == "Ørsted 1"


@pytest.mark.parametrize("name", ["farm.kml", "farm.KMZ", "farm.gpkg"])
def test_a_map_of_another_format_gets_the_formats_that_serve(tmp_path, name):
    (tmp_path / name).write_text('<?xml version="1.0"?><kml></kml>')
    with pytest.raises(WindtailError, match=r"Export .* GeoJSON"):
        layout.read(LayoutSettings(str(tmp_path / name), None))


def test_a_frame_with_several_levels_in_its_index():
    frame = pd.DataFrame({"phase": [1], "name": ["A"], "lon": [7.8], "lat": [55.5]})
    assert layout.from_frame(frame.set_index(["phase", "name"])) == layout.from_frame(frame)
