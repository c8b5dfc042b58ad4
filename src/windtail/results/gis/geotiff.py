"""One field as a GeoTIFF file (OGC GeoTIFF 1.1), with GDAL's tags for gaps and descriptions."""

from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import numpy as np
import tifffile
from pyproj import CRS

from windtail.results.gis.lattice import Lattice

# TIFF tags
_PIXEL_SCALE = 33550
_TIE_POINT = 33922
_KEY_DIRECTORY = 34735
_KEY_TEXTS = 34737
_GDAL_METADATA = 42112
_GDAL_NO_DATA = 42113
# Keys of the directory
_MODEL_TYPE = 1024
_RASTER_TYPE = 1025
_GEOGRAPHIC_CODE = 2048
_PROJECTED_CODE = 3072
_PROJECTED_CITATION = 3073
# Their values
_PROJECTED = 1
_GEOGRAPHIC = 2
_USER_DEFINED = 32767
_PIXEL_IS_AREA = 1
_DIRECTORY_VERSION = (1, 1, 0)

Tag = tuple[int, str, int, object]  # its number, type, count and value


def _as_text(crs: CRS) -> str:
    """In ArcGIS's dialect, which GDAL reads too. That has no rotated pole and no datum shift."""
    has_dialect = crs.is_projected and not crs.is_bound
    text = crs.to_wkt("WKT1_ESRI") if has_dialect else crs.to_wkt()
    return text.encode("ascii", "replace").decode()


def _system_tags(crs: CRS) -> list[Tag]:
    """By its EPSG code if it carries one, or else spelt out, so that no side file is needed."""
    identifier = crs.to_json_dict().get("id", {})
    tags: list[Tag] = []
    if identifier.get("authority") == "EPSG":
        model = _PROJECTED if crs.is_projected else _GEOGRAPHIC
        code_key = _PROJECTED_CODE if crs.is_projected else _GEOGRAPHIC_CODE
        system = (code_key, 0, 1, int(identifier["code"]))
    else:
        model = _USER_DEFINED
        citation = f"ESRI PE String = {_as_text(crs)}|"
        system = (_PROJECTED_CITATION, _KEY_TEXTS, len(citation), 0)
        tags.append((_KEY_TEXTS, "s", 0, citation))
    # Each key is its number, the tag that holds its value or 0, a count, and the value or offset.
    keys = [(_MODEL_TYPE, 0, 1, model), (_RASTER_TYPE, 0, 1, _PIXEL_IS_AREA), system]
    directory = [*_DIRECTORY_VERSION, len(keys), *np.ravel(keys).tolist()]
    return [(_KEY_DIRECTORY, "H", len(directory), directory), *tags]


def _metadata(description: str, units: str, notes: Mapping[str, str]) -> bytes:
    """GDAL unescapes each text once more than XML does."""
    root = ElementTree.Element("GDALMetadata")
    for name, text in notes.items():
        ElementTree.SubElement(root, "Item", name=name).text = escape(text)
    for role, text in (("description", description), ("unittype", units)):
        band = {"name": role.upper(), "sample": "0", "role": role}
        ElementTree.SubElement(root, "Item", band).text = escape(text)
    return ElementTree.tostring(root)


def write(
    path: Path,
    field: np.ndarray,
    lattice: Lattice,
    description: str,
    units: str,
    notes: Mapping[str, str],
) -> None:
    """In single precision, with NaN where there is no value."""
    image = lattice.of_image
    tags = [
        (_PIXEL_SCALE, "d", 3, (image.x.step, -image.y.step, 0)),
        (_TIE_POINT, "d", 6, (0, 0, 0, image.x.edge, image.y.edge, 0)),
        *_system_tags(lattice.crs),
        (_GDAL_METADATA, "s", 0, _metadata(description, units, notes)),
        (_GDAL_NO_DATA, "s", 0, "nan"),
    ]
    tifffile.imwrite(
        path,
        lattice.north_up(field).astype(np.float32),
        photometric="minisblack",
        compression="zlib",
        metadata=None,
        software="windtail",
        maxworkers=1,
        extratags=[(*tag, True) for tag in tags],
    )
