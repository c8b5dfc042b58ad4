"""Columns of values, and runs of unequal length that lie end to end."""

from collections.abc import Iterable, Mapping

import numpy as np

Columns = dict[str, np.ndarray]  # arrays of one length, by name

_ALL_BUT_SIGN_BIT = 0x7FFFFFFF
_SHORT_GAP = 32768  # values; reading through them costs less than another call to netCDF4


def chosen_rows(columns: Mapping[str, np.ndarray], rows: np.ndarray | slice) -> Columns:
    return {name: values[rows] for name, values in columns.items()}


def end_to_end(pieces: Iterable[Columns]) -> Columns:
    """Pieces with the same names, joined. No pieces give no columns."""
    listed = list(pieces)
    names = listed[0] if listed else ()
    return {name: np.concatenate([piece[name] for piece in listed]) for name in names}


def fill_in(whole: Columns, size: int, rows: np.ndarray, part: Mapping[str, np.ndarray]) -> None:
    """Put `part` at `rows` of `whole`. A column that is new there is NaN elsewhere."""
    for name, values in part.items():
        if name not in whole:
            whole[name] = np.full(size, np.nan)
        whole[name][rows] = values


def blocks(size: int, length: int) -> list[slice]:
    """`range(size)` in slices of `length`, of which the last may be shorter."""
    return [slice(first, min(first + length, size)) for first in range(0, size, length)]


def even_length(size: int, longest: int) -> int:
    """The length that cuts `size` into the fewest, most even pieces of at most `longest`."""
    pieces = max(-(-size // max(longest, 1)), 1)
    return max(-(-size // pieces), 1)


def argsort_rows(values: np.ndarray) -> np.ndarray:
    """For float32. Sorting each value and its place as one integer beats argsort several times."""
    bits = values.view(np.int32)
    # Read as integers, negative floats are in reverse order until their other bits are flipped.
    flip_if_negative = (bits >> 31) & _ALL_BUT_SIGN_BIT
    in_upper_half = (bits ^ flip_if_negative).astype(np.int64) << 32
    keys = in_upper_half | np.arange(values.shape[1])
    keys.sort(axis=1)
    return keys.astype(np.int32)  # the lower half: the places


def run_starts(lengths: np.ndarray) -> np.ndarray:
    """Where each run starts, and last where they end."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def read_rows(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """`values[rows]` for ascending rows. Of an array on disk, only their span is read."""
    if values.size == 0:
        return np.empty((len(rows), *values.shape[1:]))
    return values[rows[0] : rows[-1] + 1][rows - rows[0]]


def read_runs(values: np.ndarray, lengths: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The runs that belong to ascending `rows`, read a stretch of nearby rows at a time."""
    starts = run_starts(lengths)
    is_wanted = np.zeros(len(lengths), bool)
    is_wanted[rows] = True
    gaps = starts[rows[1:]] - starts[rows[:-1] + 1]
    pieces = []
    for stretch in np.split(rows, np.flatnonzero(gaps > _SHORT_GAP) + 1):
        span = slice(stretch[0], stretch[-1] + 1)
        piece = values[starts[span.start] : starts[span.stop]]
        pieces.append(piece[np.repeat(is_wanted[span], lengths[span])])
    return np.concatenate(pieces)
