"""The NetCDF files that stages hand to each other, and their format version."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import netCDF4
import numpy as np

from windtail.common.arrays import Columns
from windtail.errors import WindtailError
from windtail.version import FORMAT_VERSION, __version__

STAMP = {"windtail_version": __version__, "format_version": FORMAT_VERSION}

PathLike = str | Path
Group = netCDF4.Dataset  # a file, or a group in one


def create(path: PathLike, **attributes: Any) -> Group:
    """A new, stamped file. Whoever adds a variable must write all of it."""
    file = netCDF4.Dataset(path, "w")
    file.set_fill_off()
    file.setncatts({**STAMP, **attributes})
    return file


def put(group: Group, dimensions: str, variables: Mapping[str, np.ndarray]) -> None:
    """Write arrays on the space-separated `dimensions`, making those too."""
    names = dimensions.split()
    for name, values in variables.items():
        for dimension, size in zip(names, values.shape, strict=True):
            if dimension not in group.dimensions:
                group.createDimension(dimension, size)
        is_text = values.dtype.kind in "UO"
        variable = group.createVariable(name, str if is_text else values.dtype, names)
        if values.size:
            variable[:] = values.astype(object) if is_text else values


def open_stored(path: PathLike) -> Group:
    """Open a file that windtail wrote, for plain arrays."""
    file = netCDF4.Dataset(path)
    file.set_auto_maskandscale(False)
    if getattr(file, "format_version", 0) > FORMAT_VERSION:
        writer = file.windtail_version
        file.close()
        raise WindtailError(
            f"{path} is in the newer format of windtail {writer}. Upgrade windtail."
        )
    return file


def on_disk(group: Group, name: str) -> np.ndarray:
    """A variable that stands in for an array. Slice it to read it; it allows nothing else."""
    return cast(np.ndarray, group[name])


def columns(group: Group, dimension: str = "cell") -> Columns:
    """Every variable that lies on `dimension` alone."""
    return {
        name: variable[:]
        for name, variable in group.variables.items()
        if variable.dimensions == (dimension,)
    }


def read_columns(path: PathLike, dimension: str = "cell") -> Columns:
    with open_stored(path) as file:
        return columns(file, dimension)


def write_columns(path: PathLike, values: Mapping[str, np.ndarray], **attributes: Any) -> None:
    with create(path, **attributes) as file:
        put(file, "cell", values)


def attribute(path: PathLike, name: str) -> Any:
    with open_stored(path) as file:
        return file.getncattr(name)
