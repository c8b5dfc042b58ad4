"""One file may be opened by several readers of a process."""

import subprocess
import sys

import numpy as np
import xarray as xr

from windtail.records.grids.opening import open_dataset

AT_RANDOM = """
import random, sys
from windtail.records.grids.opening import open_dataset

chance = random.Random(2)
opened = []
for _ in range(300):
    action = chance.choice(["open", "close", "read"]) if opened else "open"
    if action == "open":
        opened.append(open_dataset(sys.argv[1]))
    elif action == "close":
        opened.pop(chance.randrange(len(opened))).close()
    else:
        assert chance.choice(opened).expver.values.tolist() == ["0001"] * 5
"""


def write(path, speed):
    versions = np.array(["0001"] * 5, object)
    xr.Dataset({"speed": ("t", np.full(5, speed))}, {"expver": ("t", versions)}).to_netcdf(path)
    return str(path)


def test_a_file_with_text_is_opened_read_and_closed_in_any_order(tmp_path):
    """In a process of its own, since the NetCDF library's fault is a crash."""
    command = [sys.executable, "-c", AT_RANDOM, write(tmp_path / "era5.nc", 7.0)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


def test_a_file_that_took_the_name_of_an_open_one_gives_its_own_values(tmp_path):
    path = write(tmp_path / "era5.nc", 7.0)
    with open_dataset(path) as earlier:
        write(tmp_path / "new.nc", 9.0)
        (tmp_path / "new.nc").replace(path)
        with open_dataset(path) as later:
            assert (earlier.speed.values[0], later.speed.values[0]) == (7, 9)
