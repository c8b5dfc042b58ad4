"""Follow docs/tutorial.md, with a stand-in for the Climate Data Store.

The stand-in serves the real record where the tests have it, and a simulated one elsewhere. Only
the real one can check the page's figures. test_package.py tries the install.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.signal import lfilter
from support import ENVIRONMENT, ROOT, SHARED

HORNS_REV = SHARED / "data/era5-hornsrev"
PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
AFTER_INSTALL = PAGE[PAGE.index("## 2. ") :]
SAVED_AS = {"python": "download.py", "yaml": "my.yaml"}
ROUNDING_AND_SAMPLING = 0.04


def blocks():
    """The language and the text of each block of code."""
    return re.findall(r"^```(\w+)\n(.*?)^```", AFTER_INSTALL, re.DOTALL | re.MULTILINE)


def as_script():
    """The commands, with the files that the reader saves and the lines that they check between."""
    script = []
    for language, text in blocks():
        if language == "sh":
            script.append(text)
        elif language == "text":
            script += [f"grep -xF '{line}' my.yaml\n" for line in text.splitlines()]
        else:
            script.append(f"cat > {SAVED_AS[language]} <<'END'\n{text}END\n")
    return "".join(script)


def real_record():
    parts = [xr.load_dataset(path) for path in sorted(HORNS_REV.glob("*.nc"))]
    return xr.concat(parts, "time").reset_coords(drop=True).rename(time="valid_time")


def simulated_record():
    """Two Gaussian components that last about a day, mostly shared by the four cells."""
    rng = np.random.default_rng(0)
    times = pd.date_range("1997", "2009", freq="h", inclusive="left")
    coords = {"valid_time": times, "latitude": [55.75, 55.5], "longitude": [7.75, 8.0]}
    persistence = 0.96
    variables = {}
    for component in "uv":
        noise = rng.normal(size=(len(times), 1, 1)) + 0.3 * rng.normal(size=(len(times), 2, 2))
        weather = lfilter([1], [1, -persistence], noise, axis=0)
        for height, spread in (10, 5.5), (100, 7.0):
            wind = (spread * weather / weather.std()).astype("f4")
            variables[f"{component}{height}"] = (tuple(coords), wind, {"units": "m s**-1"})
    return xr.Dataset(variables, coords)


def follow_the_page(folder, record):
    """The results' folder."""
    stand_in = folder / "stand_in"
    stand_in.mkdir()
    shutil.copy(Path(__file__).with_name("cds_stand_in.py"), stand_in / "cdsapi.py")
    record.to_netcdf(stand_in / "era5.nc")
    environment = {
        "PYTHONPATH": os.pathsep.join([str(stand_in), str(ROOT / "src")]),
        "WINDTAIL_TEST_ERA5": str(stand_in / "era5.nc"),
    }
    done = subprocess.run(
        ["bash", "-exc", as_script()],
        cwd=folder,
        env=os.environ | ENVIRONMENT | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-6000:]
    assert done.stdout.count("Fitting the spatial model: done") == 1
    return folder / "hornsrev/results/hornsrev"


@pytest.mark.slow
def test_the_tutorials_commands_give_its_figures(tmp_path):
    is_real = HORNS_REV.is_dir()
    results = follow_the_page(tmp_path, real_record() if is_real else simulated_record())

    assert "Horns Rev" in (results / "report.html").read_text(encoding="utf-8")
    site = pd.read_csv(results / "design/table.csv").iloc[0]
    cell = pd.read_csv(results / "cells.csv").set_index(["lon", "lat"]).loc[7.75, 55.5]
    computed = {**cell, **site}
    stated = dict(re.findall(r"^\| `(\w+)` \| (\S+) \|", PAGE, re.MULTILINE))
    assert len(stated) == 10
    assert all(pd.notna(computed[column]) for column in stated)
    assert site.v50_q05 < site.v50 < site.v50_q95
    if is_real:
        assert site["class"] == stated.pop("class")
        numbers = {column: float(text.replace(",", "")) for column, text in stated.items()}
        ours = {column: computed[column] for column in numbers}
        assert ours == pytest.approx(numbers, rel=ROUNDING_AND_SAMPLING)
