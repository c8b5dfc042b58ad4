"""The data behind the report's interactive map, packed small enough to embed.

templates/explorer/data.js undoes each step of the packing.
"""

import base64
import math
import zlib
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple, TypedDict

import numpy as np
from matplotlib.colors import to_hex

from windtail.report.doubts import DOUBTS, advice, reasons
from windtail.report.maps.atlas import explorer_layers
from windtail.report.maps.colours import NO_ESTIMATE, Classes, Scale
from windtail.report.maps.details import MOST_CELLS, Details
from windtail.report.maps.drawing import MOST_DISCS, Layer
from windtail.report.maps.geometry import Geometry, locate
from windtail.report.study import Floats, Study
from windtail.report.ten_minute.places import SiteAnswer
from windtail.risk import classes
from windtail.risk.limits import CURVE_PERIODS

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


_SHADES = 32  # of a continuous key
_DEGREE_DECIMALS = 5


class _Line(NamedTuple):
    """A line of a cell's table."""

    label: str
    field: str
    units: str = ""
    decimals: int = 1

    def packed(self, study: Study, places: np.ndarray) -> dict[str, Any]:
        is_class = self.field.startswith("class")
        is_chance = self.field.startswith("risk")
        factor = 100 if self.units == "%" else 1
        return {
            "field": self.field,
            "label": self.label,
            "units": self.units,
            "isChance": is_chance,
            "names": classes.NAMES if is_class else (),
            "values": pack(factor * study[self.field][places], 2 if is_chance else self.decimals),
        }


class _PackedLayer(TypedDict):
    title: str
    colours: list[str]
    labels: list[str]  # of the classes, or else the scale's low end, its label and its high end
    classes: bool
    index: Packed  # of each place's colour


def _lines(study: Study) -> list[_Line]:
    level = f"level_{study.lifetime}"
    months = study.only_months
    of_class = [_Line("Turbine class", "class"), _Line("At the interval's upper end", "class_q95")]
    year = study.config.trend.year
    ten_minute = [
        _Line(f"Ten-minute 50-year wind{months}", "v50", " m/s"),
        _Line("90% interval, from", "v50_q05", " m/s"),
        _Line("90% interval, to", "v50_q95", " m/s"),
        _Line("Guarded upper limit", "v50_upper", " m/s"),
        *(of_class if study.has_classes else []),
        _Line("Of cyclones alone", "v50_cyclones", " m/s"),
        _Line(f"In {year}, by the trend", "v50_in_year", " m/s"),
        _Line("90% interval, from", "v50_in_year_q05", " m/s"),
        _Line("90% interval, to", "v50_in_year_q95", " m/s"),
        _Line("Risk at cut-out", "risk_ten_minute", "%"),
        _Line("Factor from the record to ten minutes", "ten_minute_factor", decimals=2),
    ]
    lines = [
        *(ten_minute if study.has_ten_minute else []),
        _Line(f"Record's {study.lifetime}-year wind{months}", f"{level}_q50_adjusted", " m/s"),
        _Line("90% interval, from", f"{level}_q05_adjusted", " m/s"),
        _Line("90% interval, to", f"{level}_q95_adjusted", " m/s"),
        _Line("Risk by the record's wind", "risk_adjusted", "%"),
        _Line("The same, unadjusted", "risk", "%"),
        _Line(f"Time above {study.config.risk.good_wind:g} m/s", "good_wind_fraction", "%"),
        _Line("Power density", "power_density", " W/m²", decimals=0),
        _Line("Net capacity factor", "net_capacity_factor", "%"),
        _Line("Shutdowns a season, counted", "shutdowns"),
        _Line("Shutdowns a season, expected", "shutdowns_expected", decimals=2),
        _Line("The same in the ten-minute wind", "shutdowns_ten_minute", decimals=2),
        _Line("Energy lost a season, counted", "energy_lost", " MWh"),
        _Line("Energy lost a season, expected", "energy_lost_expected", " MWh"),
        _Line("Storm peaks", "n_peaks", decimals=0),
    ]
    return [line for line in lines if line.field in study]


def _key_labels(key: Scale) -> list[str]:
    """An end beyond which values lie says so."""
    decimals = max(0, 2 - math.floor(math.log10(key.high - key.low)))
    low, high = (f"{round(end, decimals) + 0:,.{decimals}f}" for end in (key.low, key.high))
    return [
        f"{low} or less" if key.extend in ("min", "both") else low,
        key.label,
        f"{high} or more" if key.extend in ("max", "both") else high,
    ]


def _doubt_codes(study: Study) -> np.ndarray:
    """A bit for each doubt."""
    return np.sum([study.flagged(doubt.column) << bit for bit, doubt in enumerate(DOUBTS)], axis=0)


def _doubt_text(code: int) -> str:
    doubts = [doubt for bit, doubt in enumerate(DOUBTS) if code >> bit & 1]
    return f"In doubt: {reasons(doubts)}. {advice(doubts)}".replace("`", "") if doubts else ""


def _site(site: SiteAnswer, study: Study, geometry: Geometry) -> dict[str, Any]:
    lon, lat = site.position(study)
    return {"name": site.name, "lon": float(geometry.extent.beside(np.array(lon))), "lat": lat}


def _layer(layer: Layer, places: np.ndarray) -> _PackedLayer:
    key = layer.key
    values = layer.values[places]
    if isinstance(key, Classes):
        colours = list(key.colours)
        labels = list(key.labels)
        index = values
    else:
        colours = [to_hex(tuple(colour)) for colour in key.colormap(np.linspace(0, 1, _SHADES))]
        labels = _key_labels(key)
        last_shade = _SHADES - 1
        index = np.clip(last_shade * (values - key.low) / (key.high - key.low), 0, last_shade)
    return _PackedLayer(
        title=layer.title,
        colours=colours,
        labels=labels,
        classes=isinstance(key, Classes),
        index=pack(index, 0),
    )


def _mean_span(corners: Floats) -> float:
    """How far a quadrilateral reaches in one coordinate, even if the grid is rotated."""
    return float(sum(np.abs(np.diff(corners, axis=axis)).mean() for axis in (0, 1)))


def _cell_size(geometry: Geometry) -> list[float]:
    """In degrees of longitude and of latitude."""
    if mesh := geometry.mesh:
        return [_mean_span(mesh.lon), _mean_span(mesh.lat)]
    return [geometry.spacing * geometry.stretch, geometry.spacing]


def _sides(geometry: Geometry) -> Floats:
    """(4, places): the longitude and latitude across a cell from row to row, then by column."""
    sides = np.zeros((4, geometry.lon.size))
    mesh = geometry.mesh
    if mesh is None:
        width, height = _cell_size(geometry)
        return sides + np.array([[0], [height], [width], [0]])
    for side, (axis, corners) in zip(sides, product((0, 1), (mesh.lon, mesh.lat)), strict=True):
        side[mesh.places] = np.diff(corners, axis=axis)[: len(corners) - 1, : corners.shape[1] - 1]
    return sides


def explorer_data(
    study: Study,
    details: Details,
    sites: Sequence[SiteAnswer] = (),
    first_cell: int | None = None,
    linked_cells: Sequence[int] = (),
) -> dict[str, Any]:
    """The JSON that templates/explorer reads. The map opens at `first_cell`, or in the middle.

    A map that shows only a sample of the cells keeps that one, the sites' and the `linked_cells`.
    """
    geometry = locate(study)
    inside = np.flatnonzero(study.inside)
    if first_cell is None:
        estimated = study["cell"][study.estimated]
        first_cell = int(estimated[len(estimated) // 2])
    placed = [(site, site.cell) for site in sites if site.cell is not None]
    stride = math.ceil(len(inside) / MOST_CELLS)
    named = np.isin(study["cell"], [first_cell, *linked_cells, *(cell for _, cell in placed)])
    places = np.union1d(inside[::stride], np.flatnonzero(named))
    cells = study["cell"][places].astype(int)
    position_of = {cell: position for position, cell in enumerate(cells.tolist())}
    return {
        "extent": [float(edge) for edge in geometry.extent],
        "aspect": float(geometry.height_over_width),
        "size": [size * stride**0.5 for size in _cell_size(geometry)],
        "discs": geometry.mesh is None and len(places) <= MOST_DISCS,
        "stride": stride,
        "lon": pack(geometry.lon[places], _DEGREE_DECIMALS),
        "lat": pack(geometry.lat[places], _DEGREE_DECIMALS),
        "sides": pack(_sides(geometry)[:, places] * stride**0.5, _DEGREE_DECIMALS),
        "sites": [
            _site(site, study, geometry) | {"cell": position_of[cell]} for site, cell in placed
        ],
        "firstPick": position_of[first_cell],
        "stations": study.dataset["station"].values[places].tolist() if "station" in study else [],
        "outlines": [pack(line.T, 3) for line in geometry.outlines.values() if len(line)],
        "layers": [_layer(layer, places) for layer in explorer_layers(study)],
        "blank": NO_ESTIMATE,
        "figures": [line.packed(study, places) for line in _lines(study)],
        "doubt": pack(_doubt_codes(study)[places], 0),
        "doubtTexts": [_doubt_text(code) for code in range(2 ** len(DOUBTS))],
        "years": pack(study["years"][places], 2),
        "threshold": pack(study["threshold"][places], 1),
        "cutOut": study.config.risk.cut_out,
        "intervals": [-1 / math.log1p(-1 / period) for period in CURVE_PERIODS],
        "curves": [pack(curve[:, cells], 1) for curve in details.curves.swapaxes(0, 1)],
        "peaks": pack(details.peaks[:, cells], 1),
    }
