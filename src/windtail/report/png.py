"""Writing a figure as PNG.

matplotlib leaves that to Pillow, which tries several filters on each row of pixels. For these
figures that takes over twice as long as libdeflate with no filter, and gives larger files.
"""

import struct
import zlib
from pathlib import Path

import deflate
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS_PER_CHANNEL = 8
_COLOUR_AND_ALPHA = 6
_UNIT_IS_METRE = 1
_INCH = 0.0254
_COMPRESSION_LEVEL = 3


def _chunk(kind: bytes, content: bytes) -> bytes:
    checksum = zlib.crc32(content, zlib.crc32(kind))
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", checksum)


def write_png(figure: Figure, path: Path, dpi: float) -> None:
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + pixels[0].size), np.uint8)  # each begins with its filter, none
    rows[:, 1:] = pixels.reshape(height, -1)

    header = struct.pack(">IIBB3x", width, height, _BITS_PER_CHANNEL, _COLOUR_AND_ALPHA)
    per_metre = round(dpi / _INCH)
    chunks = (
        _chunk(b"IHDR", header),
        _chunk(b"pHYs", struct.pack(">IIB", per_metre, per_metre, _UNIT_IS_METRE)),
        _chunk(b"IDAT", bytes(deflate.zlib_compress(rows, _COMPRESSION_LEVEL))),
        _chunk(b"IEND", b""),
    )
    path.write_bytes(_SIGNATURE + b"".join(chunks))
