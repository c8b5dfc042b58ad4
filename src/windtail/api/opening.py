"""The results that the workflow stored."""

import os
from pathlib import Path

import xarray as xr

from windtail.common import storage
from windtail.errors import WindtailError

_RESULTS_FILE = "risk.nc"


def _not_found(folder: Path) -> WindtailError:
    studies = sorted(str(file.parent) for file in folder.glob(f"*/{_RESULTS_FILE}"))
    if studies:
        return WindtailError(f"{folder} holds studies. Open one: {', '.join(studies)}.")
    return WindtailError(
        f"{folder} has no {_RESULTS_FILE}. Name a study's folder, such as results/study, once "
        "the workflow has finished there."
    )


def results_file(path: str | os.PathLike[str]) -> Path:
    """A study's `risk.nc`, from its folder or from the file itself."""
    location = Path(path).expanduser()
    file = location if location.is_file() else location / _RESULTS_FILE
    if not file.is_file():
        raise _not_found(location)
    try:
        with storage.open_stored(file) as stored:
            is_results = "configuration" in stored.ncattrs() and "risk" in stored.variables
    except OSError as error:
        raise WindtailError(f"{file} is no NetCDF file, or is damaged ({error}).") from None
    if not is_results:
        raise WindtailError(f"{file} is not a study's {_RESULTS_FILE}. Name the study's folder.")
    return file


def open_results(path: str | os.PathLike[str]) -> xr.Dataset:
    """The Dataset of a study's `risk.nc`, in memory. That of any release opens.

    Args:
        path: The study's folder, such as `results/study`, or the file itself.

    Raises:
        WindtailError: If there is no finished study.
    """
    return xr.load_dataset(results_file(path), decode_times=False, decode_timedelta=False)
