"""A layout's table, from a text file, a workbook, GeoJSON, a shapefile or a DataFrame."""

import io
import json
import re
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from windtail.common.files import parts_of
from windtail.errors import WindtailError
from windtail.farm import columns
from windtail.records import archives
from windtail.records.record import Notes
from windtail.records.tables import cells
from windtail.records.tables.packing import Body
from windtail.records.tables.pages import Page, pages_of
from windtail.records.tables.sheet import Sheet, listing

FRAME = "The layout's DataFrame"  # stands for a path
_SHAPEFILE = b"\x00\x00\x27\x0a"
_OTHER_MAP_FORMATS = (".kml", ".kmz", ".gpkg", ".gpx", ".dxf")
_EPSG = re.compile(r"(?i)EPSG\W{0,3}(\d{4,6})")
_POSITIONS = "|".join([columns.EASTING, columns.NORTHING, columns.LONGITUDE, columns.LATITUDE])
_TOTALS = ("total", "totals", "sum", "summe", "gesamt")
_UNITS = {"", "m", "km", "ft", "feet", "°", "deg", "mw", "kw", "m/s", "unit", "units"}
_REMEDY = "Head their columns `easting` and `northing`, or `lon` and `lat`."

Feature = tuple[Mapping[str, Any], Mapping[str, Any] | None]  # its properties and its geometry


class Source(NamedTuple):
    sheet: Sheet
    crs: str | None = None  # as the file states it
    usual_crs: str | None = None  # what the format means if nobody says otherwise
    has_typed_numbers: bool = False  # then a point is the decimal mark


def _sheet(name: str, header: list[str], rows: Mapping[int, list[str]], title: str = "") -> Sheet:
    if not rows:
        raise WindtailError(f"{name} lists no turbine. Add a row for each.")
    return Sheet(name, title, header, Body.of(rows.values(), list(rows), len(header)))


def _stated_crs(sheet: Sheet) -> str | None:
    """An EPSG code in the title, in a heading, or in a column of its own."""
    codes = set(_EPSG.findall("\n".join([sheet.preamble, *sheet.header])))
    column = sheet.column("crs", "epsg", "epsgcode", "srid")
    if column is not None:
        codes |= set(re.findall(r"\b\d{4,6}\b", " ".join(sheet.text(column))))
    if len(codes) > 1:
        raise WindtailError(
            f"{sheet.path} names the coordinate systems {listing(sorted(codes))}. Give all "
            "turbines in one, and name only that."
        )
    return f"EPSG:{codes.pop()}" if codes else None


def _stem(name: str) -> str:
    return re.sub(r"\d+", "", name.strip())


def _without_remarks(rows: dict[int, list[str]]) -> dict[int, list[str]]:
    """A lone text is a remark, unless it could be the name of a turbine that lacks a position."""
    filled = {line: [cell for cell in row if cell.strip()] for line, row in rows.items()}
    stems = {_stem(cell) for texts in filled.values() if len(texts) > 1 for cell in texts}

    def is_remark(texts: list[str]) -> bool:
        if cells.plain(texts[0]) in _TOTALS:
            return True
        if texts[0].startswith("#") and not re.search(r"\d{2}", "".join(texts[1:])):
            return _stem(texts[0]) not in stems or not re.search(r"\d", texts[0])
        return len(texts) == 1 and " " in texts[0].strip() and _stem(texts[0]) not in stems

    return {line: rows[line] for line, texts in filled.items() if texts and not is_remark(texts)}


def _is_units(row: list[str]) -> bool:
    return {cell.strip("-()[] ").lower() for cell in row} <= _UNITS


def _header(page: Page, top: int) -> list[str]:
    """A heading that spans two rows of a spreadsheet is stored in the upper one."""
    header = [" ".join(cell.split()) for cell in page.rows[top]]
    header[0] = header[0].lstrip("# ") or header[0].replace("#", "no")
    above = page.rows[top - 1] if top else []
    for column, upper in enumerate(above[: len(header)]):
        if _is_units([header[column]]) and columns.is_known(upper):
            header[column] = " ".join([*upper.split(), *header[column].split()])
    return header


def _cut(name: str, page: Page, top: int) -> Sheet:
    """Unlike a record's table, this may have rows that begin with `#`, or have no plain number."""
    header = _header(page, top)
    below = enumerate(page.rows[top + 1 :], page.first_line + top + 1)
    rows = _without_remarks({line: row for line, row in below if row != page.rows[top]})
    if rows and _is_units(rows[min(rows)]):
        for column, unit in enumerate(rows.pop(min(rows))[: len(header)]):
            header[column] += f" [{unit.strip('()[] ')}]" if unit.strip() else ""
    width = len(header)
    for line, row in rows.items():
        if "".join(row[width:]).strip() or (page.by_blanks and len(row) != width):
            raise WindtailError(
                f"{name}, line {line} has {len(row)} fields, but the header has {width}. Save it "
                "with semicolons between the columns."
            )
    even = {line: (row + [""] * width)[:width] for line, row in rows.items()}
    return _sheet(name, header, even, "\n".join(" ".join(row) for row in page.rows[:top]))


def _header_row(page: Page) -> int | None:
    """The widest, since a title may name the coordinates too."""
    rows = [number for number, row in enumerate(page.rows[:200]) if columns.has_position(row)]
    return max(rows, key=lambda number: sum(map(bool, page.rows[number])), default=None)


def _table(document: archives.Document) -> Source:
    pages = pages_of(document, None, Notes())
    tables = [(page, top) for page in pages if (top := _header_row(page)) is not None]
    if not tables:
        raise WindtailError(f"{document.name} has no header row with two coordinates. {_REMEDY}")
    if len(tables) > 1:
        raise WindtailError(
            f"{document.name} has {len(tables)} sheets with a layout. Save the one to study apart."
        )
    sheet = _cut(document.name, *tables[0])
    is_workbook = document.content.startswith(archives.ZIP)
    return Source(sheet, _stated_crs(sheet), has_typed_numbers=is_workbook)


def _text(value: Any) -> str:
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    is_whole = isinstance(value, float) and value.is_integer()
    return str(int(value) if is_whole else value).replace("\0", "")


def _point(name: str, number: int, geometry: Mapping[str, Any] | None) -> list[str]:
    kind = geometry["type"] if geometry else "empty"
    if geometry and kind == "Point":
        x, y, *_ = geometry["coordinates"]
    elif geometry and kind == "MultiPoint" and len(geometry["coordinates"]) == 1:
        x, y, *_ = geometry["coordinates"][0]
    else:
        raise WindtailError(
            f"{name}: feature {number} is {kind}, and no point. Keep only the turbines' points."
        )
    return [f"{float(x):.10f}", f"{float(y):.10f}"]


def _of_features(name: str, features: Sequence[Feature], crs: str | None) -> Source:
    """The geometry gives the position. Coordinates among the properties may be out of date."""
    keys = dict.fromkeys(key for properties, _ in features for key in properties)
    kept = [key for key in keys if not re.fullmatch(_POSITIONS, cells.plain(key))]
    rows = {
        number: [*_point(name, number, geometry), *(_text(properties.get(key)) for key in kept)]
        for number, (properties, geometry) in enumerate(features, 1)
    }
    return Source(_sheet(name, ["x", "y", *kept], rows), crs, has_typed_numbers=True)


def _geojson(document: archives.Document) -> Source:
    try:
        content = json.loads(document.content)
        features = [
            ({"id": item["id"]} if "id" in item else {}, item)
            for item in content.get("features", [content])
        ]
        pairs = [(own | (item.get("properties") or {}), item["geometry"]) for own, item in features]
        crs = content["crs"]["properties"]["name"] if content.get("crs") else None
        return _of_features(document.name, pairs, crs)._replace(usual_crs="EPSG:4326")
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise WindtailError(
            f"{document.name} cannot be read as GeoJSON features ({error!r}). Export it again."
        ) from None


def _encoding(parts: Mapping[str, bytes]) -> str:
    """ArcGIS names it by a bare number. Without a name, what is not UTF-8 is taken for Western."""
    stated = parts.get(".cpg", b"").decode("ascii", "ignore").strip().removeprefix("ANSI ")
    if stated.startswith("8859"):
        return f"iso8859-{stated[4:].strip('-_')}"
    if stated:
        return f"cp{stated}" if stated.isdigit() else stated
    header_bytes = int.from_bytes(parts[".dbf"][8:10], "little")
    records = parts[".dbf"][header_bytes:]
    return "cp1252" if "\ufffd" in records.decode("utf-8", "replace") else "utf-8"


def _shapefile(name: str, parts: Mapping[str, bytes]) -> Source:
    """`parts` are by their suffixes."""
    import shapefile

    if ".dbf" not in parts:
        raise WindtailError(f"{name} lacks its .dbf file, with the names. Put that beside it.")
    files = {key: io.BytesIO(parts[f".{key}"]) for key in ("shp", "dbf")}
    try:
        with shapefile.Reader(
            **files, encoding=_encoding(parts), encodingErrors="replace"
        ) as reader:
            features = [
                (item.record.as_dict(), item.shape.__geo_interface__ if item.shape.points else None)
                for item in reader.iterShapeRecords()
            ]
    except Exception as error:  # the library has many ways to refuse a file
        raise WindtailError(
            f"{name} cannot be read as a shapefile ({error}). Export it again."
        ) from None
    return _of_features(name, features, parts.get(".prj", b"").decode("latin-1").strip() or None)


def read(path: str) -> Source:
    if Path(path).suffix.lower() in _OTHER_MAP_FORMATS:
        raise WindtailError(
            f"{path} is in a format that windtail does not read. Export its points as GeoJSON, a "
            "shapefile or CSV, as QGIS can."
        )
    head = archives.head_of(path)
    if head.startswith(_SHAPEFILE):
        return _shapefile(path, {part.suffix.lower(): part.read_bytes() for part in parts_of(path)})
    documents = list(archives.documents(path))
    suffixes = [Path(document.name).suffix.lower() for document in documents]
    if zipfile.is_zipfile(path) and suffixes.count(".shp") == 1:
        contents = [document.content for document in documents]
        return _shapefile(path, dict(zip(suffixes, contents, strict=True)))
    if len(documents) != 1:
        raise WindtailError(f"{path} holds {len(documents)} files. Unpack it, and name one.")
    is_json = documents[0].content.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
    return _geojson(documents[0]) if is_json else _table(documents[0])


def of_frame(frame: pd.DataFrame) -> Source:
    """The names are in a column, or else in the index. A GeoDataFrame gives its points."""
    if frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index):
        names = [str(name or "id") for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    header = [str(name) for name in frame.columns]
    values = list(frame.itertuples(index=False, name=None))
    if "geometry" in header:
        rows = [dict(zip(header, row, strict=True)) for row in values]
        features = [(row, getattr(row.pop("geometry"), "__geo_interface__", None)) for row in rows]
        crs = None if "crs" in header else getattr(frame, "crs", None)
        return _of_features(FRAME, features, crs and str(crs))
    if not columns.has_position(header):
        raise WindtailError(f"{FRAME} has no coordinates among {listing(header)}. {_REMEDY}")
    texts = {line: list(map(_text, row)) for line, row in enumerate(values, 1)}
    sheet = _sheet(FRAME, header, texts)
    return Source(sheet, _stated_crs(sheet), has_typed_numbers=True)
