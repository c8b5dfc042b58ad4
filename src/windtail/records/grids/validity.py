"""What NetCDF's rules call missing and xarray does not: values out of range, and unwritten ones.

The rules speak of the stored numbers (CF 2.5.1). They are applied here to the unpacked ones, so
that they hold as well for a Dataset that its caller has opened.
"""

from dataclasses import dataclass
from typing import NamedTuple

import netCDF4
import numpy as np
import xarray as xr

from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records.grids.attributes import attribute
from windtail.records.record import Notes
from windtail.records.units import speed_factor

_UNWRITTEN = 1e30  # the default fill of floats lies above this
_NARROWEST = 20.0  # m/s; a range that is narrower would cut off every storm
_WIDEST = 200.0  # m/s; one that reaches further is no range of speeds
_SEVERE_STORM = 40.0  # m/s
_LARGEST_SHORT = 2**16
_ROUNDING = 1e-6  # of single precision
_OFF_LATTICE = 0.1  # of a step of the packing

_LOW_VALID_RANGE = Kind(
    "low_valid_range",
    Severity.DOUBT,
    "The file declares storm speeds invalid, so the levels may be too low.",
)
_PACKED_VALID_RANGE = Kind(
    "packed_valid_range",
    Severity.WARNING,
    "A valid range seems meant for packed numbers, and cannot be applied.",
)


class Range(NamedTuple):
    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low

    @property
    def reach(self) -> float:
        """The size of its largest finite end."""
        return max((abs(end) for end in self if np.isfinite(end)), default=0.0)


_ANY = Range(-np.inf, np.inf)


@dataclass(frozen=True)
class Packing:
    dtype: np.dtype
    scale: float
    offset: float

    @classmethod
    def of(cls, variable: xr.Variable) -> "Packing":
        encoding = variable.encoding
        dtype = np.dtype(encoding.get("dtype", variable.dtype))
        if dtype.kind == "i" and str(encoding.get("_Unsigned")).lower() == "true":
            dtype = np.dtype(f"u{dtype.itemsize}")
        scale = np.ravel(encoding.get("scale_factor", 1))[0]
        offset = np.ravel(encoding.get("add_offset", 0))[0]
        return cls(dtype, float(scale), float(offset))

    @property
    def is_whole(self) -> bool:
        return self.dtype.kind in "iu"

    @property
    def count(self) -> float:
        """How many whole numbers the type can hold."""
        return 2.0 ** (8 * self.dtype.itemsize)

    def unpack(self, number: float) -> float:
        return number * self.scale + self.offset

    def unpack_range(self, stored: Range) -> Range:
        return Range(*sorted(map(self.unpack, stored)))

    def could_give(self, values: np.ndarray) -> bool:
        numbers = (values.astype(float) - self.offset) / self.scale
        return bool((np.abs(numbers - np.rint(numbers)) < _OFF_LATTICE).all())


def _declared(variable: xr.Variable) -> tuple[Range, bool]:
    """The range as it is written, and whether that is in whole numbers."""
    attrs = variable.attrs
    ends = {
        end: np.ravel(attrs[f"valid_{end}"]) for end in ("min", "max") if f"valid_{end}" in attrs
    }
    if np.size(attrs.get("valid_range", ())) == 2:
        low, high = np.ravel(attrs["valid_range"]).reshape(2, 1)
        ends = {"min": low, "max": high}
    numbers = {end: values[0] for end, values in ends.items() if values.dtype.kind in "iuf"}
    declared = Range(float(numbers.get("min", -np.inf)), float(numbers.get("max", np.inf)))
    return declared, all(number.dtype.kind in "iu" for number in numbers.values())


def _is_packed(declared: Range, is_whole: bool, packing: Packing, factor: float) -> bool:
    """CF says that a range is packed, but many files give it unpacked, and then as floats.

    `factor` leads from the variable's units to m/s.
    """
    unpacked = packing.unpack_range(declared)
    storm_room = unpacked.high - max(unpacked.low, 0)
    if storm_room * factor < _NARROWEST <= declared.width * factor:
        return False
    return is_whole or not packing.is_whole or declared.reach * factor > _WIDEST


def _default_fill(variable: xr.Variable, packing: Packing) -> float | None:
    """Unpacked. Bytes have none, and a declared fill takes its place."""
    has_own_fill = variable.encoding.get("_FillValue") is not None
    if has_own_fill or not packing.is_whole or packing.dtype.itemsize == 1:
        return None
    return packing.unpack(float(netCDF4.default_fillvals[packing.dtype.str[1:]]))


@dataclass(frozen=True)
class Validity:
    """Which of a variable's unpacked values are real."""

    name: str
    packing: Packing
    valid: Range
    slack: float  # how far rounding may carry a valid value past an end
    default_fill: float | None
    is_unsigned: bool  # by its range alone, so that xarray took its upper half for negative

    @classmethod
    def of(cls, name: str, variable: xr.Variable) -> "Validity":
        packing = Packing.of(variable)
        declared, is_whole = _declared(variable)
        if packing.dtype.kind == "u" and is_whole and -np.inf < declared.high < 0:
            declared = Range(declared.low, declared.high + packing.count)  # written as signed
        factor = speed_factor(attribute(variable, "units")) or 1.0
        is_packed = _is_packed(declared, is_whole, packing, factor)
        valid = packing.unpack_range(declared) if is_packed else declared
        passes_signed_range = declared.low >= 0 and packing.count / 2 <= declared.high < np.inf
        is_unsigned = is_packed and packing.dtype.kind == "i" and passes_signed_range
        return cls(
            name=name,
            packing=packing,
            valid=valid if valid.width > 0 else _ANY,
            slack=abs(packing.scale) / 2 if packing.is_whole else valid.reach * _ROUNDING,
            default_fill=None if is_unsigned else _default_fill(variable, packing),
            is_unsigned=is_unsigned,
        )

    def tell(self, factor: float, notes: Notes) -> None:
        """`factor` leads to m/s."""
        highest = self.valid.high * factor
        if highest >= _WIDEST:
            return
        if highest < _SEVERE_STORM:
            notes.warn(
                _LOW_VALID_RANGE(
                    f"{self.name} declares values above {highest:.3g} m/s invalid, so they count "
                    "as missing. If storms were stronger, the levels are too low: correct its "
                    "valid range."
                )
            )
        else:
            notes.assume(f"{self.name} is missing above {highest:.4g} m/s, as its file declares.")

    def check_unpacked_by_caller(self, factor: float, notes: Notes) -> None:
        """Arithmetic on a Dataset keeps a packed range, and forgets the packing."""
        if self.packing.scale == 1 and _WIDEST < self.valid.high * factor < _LARGEST_SHORT:
            notes.warn(
                _PACKED_VALID_RANGE(
                    f"{self.name} has a valid range up to {self.valid.high:g}, which seems meant "
                    "for packed numbers, but its packing is lost. Mask its invalid values yourself."
                )
            )

    def _out_of_range(self, values: np.ndarray) -> np.ndarray:
        outside = (values < self.valid.low - self.slack) | (values > self.valid.high + self.slack)
        is_short = self.packing.is_whole and self.packing.dtype.itemsize <= 2
        if is_short and not self.packing.could_give(values[outside]):
            raise WindtailError(
                f"{self.name} has values outside its valid range that its packing cannot have "
                "given, as when files with different packing are joined. Mask each file before "
                "joining them, and remove the attribute, or name the files in `input.files`."
            )
        return outside

    def mask(self, values: np.ndarray) -> None:
        """Set what is missing to NaN, in place."""
        packing = self.packing
        if self.is_unsigned:
            wrapped = (values - packing.offset) / packing.scale < -0.5
            values[wrapped] += packing.count * packing.scale
        if self.default_fill is not None:
            tolerance = abs(packing.scale) * _OFF_LATTICE
            values[np.abs(values - np.float32(self.default_fill)) <= tolerance] = np.nan
        if self.valid != _ANY:
            values[self._out_of_range(values)] = np.nan
        if np.fmax.reduce(values, axis=None) > _UNWRITTEN:
            values[values > _UNWRITTEN] = np.nan
