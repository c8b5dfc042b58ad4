"""Forecasts, stored by their start and their step, as a record with one axis of time."""

import re
from typing import Any

import numpy as np
import xarray as xr
from xarray.core import indexing

from windtail.common.durations import DAY, HOUR
from windtail.errors import WindtailError
from windtail.records import limits
from windtail.records.grids import times
from windtail.records.grids.attributes import attribute
from windtail.records.grids.producers.era5 import TIME
from windtail.records.timeline import UNITS

OVERLAPPED = "windtail_forecasts_overlap"  # an attribute of the new axis
RANK = "windtail_forecast_rank"  # a coordinate on it: of two values for a time, the lower is read
_START_NAMES = re.compile(
    r"time|(forecast_)?(ref(erence)?|init(ial|ialization)?|run)(_?time)?(\d_hours)?"
)
_STEP_NAMES = re.compile(
    r"step|lead(_?time)?|f(ore)?(cast)?_?(period|hour|step|time\d?|offset)|prediction_timedelta"
)
_SECONDS_IN = {
    **{"nanosecond": 1e-9, "s": 1, "second": 1, "min": 60, "minute": 60},
    **{"h": HOUR, "hr": HOUR, "hour": HOUR, "d": DAY, "day": DAY},
}
LATEST_IS_READ = "Where forecasts overlap, the latest that is past its first step is read."


def _axis(data: xr.Dataset, standard_name: str, names: re.Pattern[str]) -> list[str]:
    """The variables that may be the starts, or the steps."""
    return [
        str(name)
        for name, variable in data.variables.items()
        if variable.ndim <= 1
        and (attribute(variable, "standard_name") == standard_name or names.fullmatch(str(name)))
    ]


def _lead_seconds(step: xr.Variable) -> xr.Variable | None:
    if step.dtype.kind == "m":
        return xr.Variable(step.dims, step.values / np.timedelta64(1, "s"))
    unit = attribute(step, "units").strip().lower()
    seconds = _SECONDS_IN.get(unit) or _SECONDS_IN.get(unit.removesuffix("s"))
    return xr.Variable(step.dims, step.values * float(seconds)) if seconds else None


def _with_valid_times(path: str, data: xr.Dataset) -> xr.Dataset:
    """Some files give only each forecast's start and its steps."""
    stated = times.find(data)
    starts = _axis(data, "forecast_reference_time", _START_NAMES)
    starts = [name for name in starts if " since " in attribute(data[name], "units")]
    steps = _axis(data, "forecast_period", _STEP_NAMES)
    if not starts or not steps or stated not in (None, starts[0]):
        return data
    start = data.variables[starts[0]]
    lead = _lead_seconds(data.variables[steps[0]])
    is_marked = attribute(start, "standard_name") == "forecast_reference_time"
    if lead is None or not (is_marked or set(lead.dims) - set(start.dims)):
        return data
    limits.check_steps(path, start.size * (1 if lead.dims == start.dims else lead.size))
    begun = times.decode(path, data, starts[0])
    valid = xr.Variable(start.dims, begun.seconds) + lead
    valid.attrs = {"units": UNITS, "calendar": begun.calendar}
    return data.assign_coords({TIME: valid})


class _ByValidTime(xr.backends.BackendArray):
    """A variable whose first two dimensions are read as one, at the pairs `start` and `step`."""

    def __init__(self, stored: xr.Variable, dims: tuple[str, str], pairs: np.ndarray) -> None:
        self._stored = stored
        self._dims = dims
        self._pairs = pairs
        self.other_dims = [dim for dim in stored.dims if dim not in dims]
        self.shape = (pairs.shape[1], *(stored.sizes[dim] for dim in self.other_dims))
        self.dtype = stored.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._values)

    def _values(self, key: tuple[Any, ...]) -> np.ndarray:
        pairs = self._pairs[:, key[0]]
        if pairs.size == 0:
            return np.broadcast_to(np.zeros((), self.dtype), self.shape)[key]
        window = dict(zip(self.other_dims, key[1:], strict=True))
        for dim, indices in zip(self._dims, pairs, strict=True):
            window[dim] = slice(int(indices.min()), int(indices.max()) + 1)
        block = self._stored.isel(window).load().transpose(*self._dims, ...).values
        start, step = pairs
        return np.asarray(block[start - start.min(), step - step.min()])


def _ranks(valid: np.ndarray) -> np.ndarray:
    """The latest forecast goes first, but not its very start, which holds no gust or mean."""
    steps_before = np.argsort(np.argsort(valid, axis=-1), axis=-1)
    return np.where(steps_before == 0, np.inf, steps_before)


def _rank_of_only_step(data: xr.Dataset) -> float | None:
    """Where each step has a file of its own, the shortest goes first, and the very start last."""
    for name in _axis(data, "forecast_period", _STEP_NAMES):
        step = data.variables[name]
        if step.size == 1 and (lead := _lead_seconds(step)) is not None:
            return float(lead.values.item()) or np.inf
    return None


def ranks_in(data: xr.Dataset, time: str) -> np.ndarray | None:
    """For each time of a file of one forecast or of several; None for any other file."""
    if RANK in data.variables:
        return data[RANK].values
    are_valid_times = time == TIME or attribute(data[time], "standard_name") == "time"
    if are_valid_times and (rank := _rank_of_only_step(data)) is not None:
        return np.full(data[time].size, rank)
    steps = _axis(data, "forecast_period", _STEP_NAMES)
    starts = _axis(data, "forecast_reference_time", _START_NAMES)
    has_one_start = any(data[start].ndim == 0 for start in starts)
    if has_one_start and any(data[step].dims == data[time].dims for step in steps):
        return _ranks(data[time].values)
    return None


def _chosen_pairs(valid: np.ndarray) -> np.ndarray:
    """(2, times): the start and the step that give each time, in order of time."""
    order = np.lexsort((_ranks(valid).ravel(), valid.ravel()))
    _, first = np.unique(valid.ravel()[order], return_index=True)
    return np.array(np.unravel_index(order[first], valid.shape))


def _flattened(variable: xr.Variable, dims: tuple[str, str], pairs: np.ndarray) -> xr.Variable:
    present = [dim for dim in dims if dim in variable.dims]
    if not present:
        return variable
    if len(present) == 1:
        return variable.isel({present[0]: xr.Variable(TIME, pairs[dims.index(present[0])])})
    array = _ByValidTime(variable, dims, pairs)
    encoding = dict(variable.encoding)
    if chunks := encoding.get("preferred_chunks"):
        per_start = max(pairs.shape[1] // variable.sizes[dims[0]], 1)
        encoding["preferred_chunks"] = {**chunks, TIME: chunks.get(dims[0], 1) * per_start}
    lazy = indexing.LazilyIndexedArray(array)
    return xr.Variable((TIME, *array.other_dims), lazy, variable.attrs, encoding)


def _start_and_step(data: xr.Dataset, name: str) -> tuple[str, str]:
    """The dimensions of the valid times. That of the starts has dates of its own."""
    first, second = map(str, data[name].dims)
    steps = _axis(data, "forecast_period", _STEP_NAMES)
    is_step = any(data[step].dims == (first,) for step in steps)
    return (second, first) if is_step else (first, second)


def on_one_axis(path: str, data: xr.Dataset) -> xr.Dataset:
    """Lazy values stay lazy. A dataset that has one axis of time already is left as it is."""
    data = _with_valid_times(path, data)
    name = times.find(data)
    if name is None or data[name].ndim != 2:
        return data
    dims = _start_and_step(data, name)
    limits.check_steps(path, data[name].size)
    valid = data.variables[name].transpose(*dims).values
    if valid.size == 0 or not np.isfinite(valid).all():
        raise WindtailError(f"{path}: some times in {name!r} are missing. Fetch it again.")
    pairs = _chosen_pairs(valid)
    variables = {
        key: _flattened(variable, dims, pairs)
        for key, variable in data.variables.items()
        if key not in (name, *dims)
    }
    attributes = data[name].attrs | {OVERLAPPED: int(pairs.shape[1] < valid.size)}
    coordinates = {key: variables.pop(key) for key in data.coords if key in variables}
    coordinates[TIME] = xr.Variable(TIME, valid[tuple(pairs)], attributes)
    only_rank = _rank_of_only_step(data)
    ranks = _ranks(valid) if only_rank is None else np.full(valid.shape, only_rank)
    coordinates[RANK] = xr.Variable(TIME, ranks[tuple(pairs)])
    return xr.Dataset(variables, coordinates, data.attrs)
