"""The data behind the report's interactive map, packed small enough to embed."""

import base64
import math
import zlib
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import to_hex

from windtail.common import storage
from windtail.common.storage import PathLike
from windtail.report.maps.atlas import explorer_layers
from windtail.report.maps.colours import NO_ESTIMATE, Scale
from windtail.report.maps.drawing import Layer
from windtail.report.maps.geometry import Geometry, locate
from windtail.report.study import Study
from windtail.risk.limits import CURVE_PERIODS

MOST_CELLS = 100_000  # of more, an even sample is shown
_ALL_PEAKS, _MOST_PEAKS = 2_000_000, 150  # in the page, and at a cell
_CELLS_AT_ONCE = 4096


class Details(NamedTuple):
    curves: np.ndarray  # (periods, quantiles, cells)
    peaks: np.ndarray  # (ranks, cells), the largest first; NaN where a cell has no more


def read_details(peaks_path: PathLike, curves_path: PathLike) -> Details:
    with storage.open_stored(peaks_path) as file:
        count = file["n_peaks"][:]
        ranks = int(min(_ALL_PEAKS // min(len(count), MOST_CELLS), _MOST_PEAKS, count.max()))
        start, top = np.append(0, np.cumsum(count)), np.full((ranks, len(count)), np.nan, "f4")
        for first in range(0, len(count), _CELLS_AT_ONCE):
            own = count[first : first + _CELLS_AT_ONCE]
            padded = np.full((len(own), max(own.max(), ranks)), np.nan, "f4")
            speed = file["speed"][start[first] : start[first + len(own)]]
            padded[np.arange(padded.shape[1]) < own[:, None]] = speed
            top[:, first : first + len(own)] = -np.sort(-padded)[:, :ranks].T
    with storage.open_stored(curves_path) as file:
        return Details(file["curve"][:], top)


def pack(values: np.ndarray, decimals: int) -> dict[str, Any]:
    """Rows of rounded values, as deflated byte planes of zigzag-coded differences.

    Neighbouring cells and successive rows are alike, so most differences fit in a few bits. NaN is
    marked apart, and repeats its neighbour meanwhile.
    """
    values = np.atleast_2d(values)
    known = np.isfinite(values)
    last = np.maximum.accumulate(np.arange(values.size) * known.ravel())
    whole = np.rint(np.nan_to_num(values.ravel()[last], posinf=0).astype(float) * 10**decimals)
    steps = np.clip(whole, -(2**28), 2**28).astype(np.int32).reshape(values.shape)
    steps = np.diff(np.diff(steps, axis=0, prepend=0), axis=1, prepend=0).astype(np.int32)
    planes = ((steps << 1) ^ (steps >> 31)).astype("<i4").reshape(-1, 1).view(np.uint8).T
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    data = packer.compress(planes.tobytes() + known.tobytes()) + packer.flush()
    return {"rows": len(values), "decimals": decimals, "data": base64.b64encode(data).decode()}


def _figures(study: Study) -> list[tuple[str, str, float, int, str]]:
    """A label, a field, a factor, decimals and units for each line of a cell's table."""
    wind, config = f"{study.lifetime}-year wind{study.only_months}", study.config
    level = f"level_{study.lifetime}"
    rows = [
        (wind, f"{level}_q50_adjusted", 1, 1, " m/s"),
        ("90% interval, from", f"{level}_q05_adjusted", 1, 1, " m/s"),
        ("90% interval, to", f"{level}_q95_adjusted", 1, 1, " m/s"),
        ("Risk", "risk_adjusted", 100, 1, "%"),
        ("Risk, unadjusted", "risk", 100, 1, "%"),
        (f"Time above {config['risk']['good_wind']:g} m/s", "good_wind_fraction", 100, 1, "%"),
        ("Power density", "power_density", 1, 0, " W/m²"),
        ("Net capacity factor", "net_capacity_factor", 100, 1, "%"),
        ("Shutdowns a season", "shutdowns", 1, 1, ""),
        ("Energy lost a season", "energy_lost", 1, 1, " MWh"),
        ("Storm peaks", "n_peaks", 1, 0, ""),
    ]
    if study.has_iec_classes:
        rows.insert(-1, ("IEC class II suffices (screening)", "iec_class_ii", 100, 0, "%"))
    return [row for row in rows if row[1] in study]


def _layer(layer: Layer, places: np.ndarray) -> dict[str, Any]:
    key, values = layer.key, layer.values[places]
    if isinstance(key, Scale):
        colours = [to_hex(tuple(colour)) for colour in key.colormap(np.linspace(0, 1, 32))]
        values = np.clip(31 * (values - key.low) / (key.high - key.low), 0, 31)
        labels = [f"{key.low:.3g}", key.label, f"{key.high:.3g}"]
    else:
        colours, labels = list(key.colours), list(key.labels)
    about = {"title": layer.title, "colours": colours, "labels": labels}
    return about | {"classes": not isinstance(key, Scale), "index": pack(values, 0)}


def _cell_size(geometry: Geometry) -> list[float]:
    """In degrees of longitude and of latitude."""
    if mesh := geometry.mesh:
        spans = ([np.abs(np.diff(c, axis=a)).mean() for a in (0, 1)] for c in (mesh.lon, mesh.lat))
        return [float(sum(span)) for span in spans]
    return [geometry.spacing * geometry.stretch, geometry.spacing]


def explorer_data(study: Study, details: Details) -> dict[str, Any]:
    geometry, places = locate(study), np.flatnonzero(study.inside)
    stride = math.ceil(len(places) / MOST_CELLS)
    places = places[::stride]
    cells = study["cell"][places].astype(int)
    figures = [
        {"label": label, "units": units, "values": pack(factor * study[name][places], decimals)}
        for label, name, factor, decimals, units in _figures(study)
    ]
    return {
        "extent": [float(edge) for edge in geometry.extent],
        "aspect": float(geometry.height_over_width),
        "size": [size * stride**0.5 for size in _cell_size(geometry)],
        "discs": geometry.mesh is None and len(places) <= 1000,
        "stride": stride,
        "lon": pack(geometry.lon[places], 3),
        "lat": pack(geometry.lat[places], 3),
        "stations": study.dataset["station"].values[places].tolist() if "station" in study else [],
        "outlines": [pack(line.T, 3) for line in geometry.outlines.values() if len(line)],
        "layers": [_layer(layer, places) for layer in explorer_layers(study)],
        "blank": NO_ESTIMATE,
        "figures": figures,
        "years": pack(study["years"][places], 2),
        "threshold": pack(study["threshold"][places], 1),
        "cutOut": study.config["risk"]["cut_out"],
        "intervals": [-1 / math.log1p(-1 / period) for period in CURVE_PERIODS],
        "curves": [pack(curve[:, cells], 1) for curve in details.curves.swapaxes(0, 1)],
        "peaks": pack(details.peaks[:, cells], 1),
    }
