"""The simulated files that the timed studies read. Those that exist already are kept."""

import math
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np
import yaml
from timed_runs import TODAY, Configuration

from windtail.common import storage
from windtail.settings.loading import load
from windtail.simulate import hourly
from windtail.simulate.files import create_wind_file

_HOURS_A_DAY = 24
_CELLS_PER_CLUSTER = 420
_GRID = "latitude longitude"


def _write_unless_there(path: Path, write: Callable[[Path], None]) -> None:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        write(path.with_suffix(".partial"))
        path.with_suffix(".partial").replace(path)


def _write_all(writers: dict[Path, Callable[[Path], None]]) -> list[str]:
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(_write_unless_there, writers, writers.values()))
    return [str(path) for path in writers]


def _simulated_files(directory: Path, name: str, simulate: Configuration) -> list[str]:
    simulation = load({"simulate": simulate}).simulate
    folder = directory / "results" / name / "simulated"
    years = range(simulation.first_year, simulation.first_year + simulation.years)
    writers = {
        folder / f"wind_{year}.nc": partial(hourly.write_year, simulation, year) for year in years
    }
    return _write_all(writers)


def paper_study(directory: Path, scale: float) -> Configuration:
    """config/paper.yaml with `scale` times the cells and clusters, and its wind as files."""
    configuration = yaml.safe_load((TODAY / "config/paper.yaml").read_text())
    for side in ("rows", "columns"):
        configuration["simulate"][side] = round(configuration["simulate"][side] * math.sqrt(scale))
    configuration["clusters"]["k"] = max(round(configuration["clusters"]["k"] * scale), 1)
    simulate = configuration.pop("simulate")
    del configuration["climate"], configuration["sensitivity"]
    name = "paper" if scale == 1 else f"paper-{scale:g}"
    return configuration | {"input": {"files": _simulated_files(directory, name, simulate)}}


def whole_years_study(directory: Path, cells: int, years: int) -> Configuration:
    """Hours all year round, with clusters of the paper's size."""
    rows = round(math.sqrt(0.8 * cells))
    months = list(range(1, 13))
    simulate = {"rows": rows, "columns": round(cells / rows), "years": years, "months": months}
    return {
        "input": {"files": _simulated_files(directory, f"{cells}-by-{years}", simulate)},
        "season": {"months": months},
        "clusters": {"k": math.ceil(cells / _CELLS_PER_CLUSTER)},
    }


def _mirrored(field: np.ndarray, copies: tuple[int, int]) -> np.ndarray:
    """Copies of a map side by side, each the mirror image of the last, so that no seam shows."""
    padding = [(0, side * (number - 1)) for side, number in zip(field.shape, copies, strict=True)]
    return np.pad(field, padding, "symmetric")


def _write_daily(source: str, copies: tuple[int, int], path: Path) -> None:
    """The daily maxima of an hourly file, on `copies` of its grid down and across."""
    with netCDF4.Dataset(source) as hours, create_wind_file(path) as days:
        hours.set_auto_maskandscale(False)
        for name, number in zip(_GRID.split(), copies, strict=True):
            first, second = hours[name][:2]
            axis = first + (second - first) * np.arange(number * len(hours[name]))
            storage.put(days, name, {name: axis})
        for name in ("elevation", "lsm"):
            storage.put(days, _GRID, {name: _mirrored(hours[name][:], copies)})
        storage.put(days, "valid_time", {"valid_time": hours["valid_time"][::_HOURS_A_DAY]})
        for name, variable in days.variables.items():
            variable.setncatts(hours[name].__dict__)

        speed = days.createVariable("speed", "f4", ("valid_time", *_GRID.split()))
        speed.setncatts({"units": "m/s", "standard_name": "wind_speed"})
        for day in range(len(speed)):
            steps = slice(day * _HOURS_A_DAY, (day + 1) * _HOURS_A_DAY)
            squares = hours["u10"][steps] ** 2 + hours["v10"][steps] ** 2
            speed[day] = _mirrored(np.sqrt(squares.max(axis=0)), copies)


def daily_study(hourly_study: Configuration, copies: tuple[int, int]) -> Configuration:
    """The same study with a value a day, and as many times the cells and clusters as `copies`."""
    times = math.prod(copies)
    writers = {
        Path(source).parent / f"daily-{times}" / Path(source).name: partial(
            _write_daily, source, copies
        )
        for source in hourly_study["input"]["files"]
    }
    return hourly_study | {
        "input": {"files": _write_all(writers), "height": 10},
        "clusters": hourly_study["clusters"] | {"k": times * hourly_study["clusters"]["k"]},
    }
