"""Arrays made small enough to embed in a page. templates/explorer/data.js undoes each step."""

import base64
import zlib
from typing import TypedDict

import numpy as np

_LARGEST = 2**28  # so that differences of differences fit in 32 bits


class Packed(TypedDict):
    rows: int
    decimals: int
    data: str


def pack(values: np.ndarray, decimals: int) -> Packed:
    """Rows of rounded values, as deflated byte planes of zigzag-coded differences.

    Neighbouring cells and successive rows are alike, so most differences fit in a few bits. NaN is
    marked apart, and repeats its neighbour meanwhile.
    """
    values = np.atleast_2d(values)
    finite = np.isfinite(values)
    rounded = np.rint(_carry_forward(values, finite) * 10**decimals)
    whole = np.clip(rounded, -_LARGEST, _LARGEST).astype(np.int32)
    from_row_above = np.diff(whole, axis=0, prepend=0)
    differences = np.diff(from_row_above, axis=1, prepend=0).astype(np.int32)

    compressor = zlib.compressobj(strategy=zlib.Z_RLE)
    payload = _byte_planes(_zigzag(differences)) + finite.tobytes()
    deflated = compressor.compress(payload) + compressor.flush()
    return Packed(rows=len(values), decimals=decimals, data=base64.b64encode(deflated).decode())


def _carry_forward(values: np.ndarray, finite: np.ndarray) -> np.ndarray:
    """Each value that is not finite becomes the last one that was, in row order."""
    index_where_finite = np.where(finite.ravel(), np.arange(values.size), 0)
    last_finite = np.maximum.accumulate(index_where_finite)
    filled = np.nan_to_num(values.ravel()[last_finite], posinf=0)
    return filled.astype(float).reshape(values.shape)


def _zigzag(numbers: np.ndarray) -> np.ndarray:
    """0, −1, 1, −2... become 0, 1, 2, 3..., so that small numbers have empty high bytes."""
    return (numbers << 1) ^ (numbers >> 31)


def _byte_planes(numbers: np.ndarray) -> bytes:
    """The lowest byte of every number, then the second of every number, and so on."""
    return numbers.astype("<i4").reshape(-1, 1).view(np.uint8).T.tobytes()
