"""One field as a GeoTIFF file (OGC GeoTIFF 1.1), with GDAL's tags for gaps and descriptions."""

from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import numpy as np
import tifffile
from pyproj import CRS

from windtail.results.gis.geokeys import keys_of
from windtail.results.gis.lattice import Lattice

# TIFF tags
_PIXEL_SCALE = 33550
_TIE_POINT = 33922
_KEY_DIRECTORY = 34735
_KEY_NUMBERS = 34736
_KEY_TEXTS = 34737
_GDAL_METADATA = 42112
_GDAL_NO_DATA = 42113
_DIRECTORY_VERSION = (1, 1, 0)

Tag = tuple[int, str, int, object]  # its number, type, count and value


def _system_tags(crs: CRS) -> list[Tag]:
    """An entry is its key, the tag that holds its value or 0, a count, and the value or offset."""
    keys = keys_of(crs)
    directory = [*_DIRECTORY_VERSION, len(keys)]
    numbers: list[float] = []
    texts = ""
    for key, value in sorted(keys.items()):
        if isinstance(value, str):
            directory += [key, _KEY_TEXTS, len(value) + 1, len(texts)]
            texts += f"{value}|"
        elif isinstance(value, float):
            directory += [key, _KEY_NUMBERS, 1, len(numbers)]
            numbers.append(value)
        else:
            directory += [key, 0, 1, value]
    tags: list[Tag] = [(_KEY_DIRECTORY, "H", len(directory), directory)]
    if numbers:
        tags.append((_KEY_NUMBERS, "d", len(numbers), numbers))
    if texts:
        tags.append((_KEY_TEXTS, "s", 0, texts))
    return tags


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
