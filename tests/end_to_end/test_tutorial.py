"""Follow docs/tutorial.md, with a stand-in on loopback for the Climate Data Store.

The stand-in serves the real record where the tests have it, and a simulated one elsewhere. Only
the real one can check the page's figures. test_package.py tries the install.
"""

import os
import re
import subprocess

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from data_store_stand_in import StandIn
from pypdf import PdfReader
from scipy.signal import lfilter
from support import ENVIRONMENT, ROOT, SHARED

HORNS_REV = SHARED / "data/era5-hornsrev"
PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
AFTER_INSTALL = PAGE[PAGE.index("## 2. ") :]
BLOCKS = re.findall(r"^```(\w+)\n(.*?)^```", AFTER_INSTALL, re.DOTALL | re.MULTILINE)
COMMANDS = [text for language, text in BLOCKS if language == "sh"]
SAVED_AS = {"csv": "farm.csv", "yaml": "farm.yaml"}
SPEED = r"\d+\.\d"
FIT_ENDED = "Fitting the spatial model: done"
ROUNDING_AND_SAMPLING = 0.04


def as_script():
    """The commands, with the files that the reader saves between them."""
    script = []
    for language, text in BLOCKS:
        if language == "sh":
            script.append(text)
        elif language != "text":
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


def run(script, folder, server):
    """What the commands print."""
    done = subprocess.run(
        ["bash", "-exc", script],
        cwd=folder,
        env=os.environ | ENVIRONMENT | server.environment | {"PYTHONPATH": str(ROOT / "src")},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-6000:]
    return done.stdout


def assert_the_shown_answers_were_printed(said):
    for shown in (text for language, text in BLOCKS if language == "text"):
        printed = re.search(f"({SPEED})".join(map(re.escape, re.split(SPEED, shown))), said)
        assert printed, shown
        speeds = [float(speed) for speed in re.findall(SPEED, shown)]
        assert [*map(float, printed.groups())] == pytest.approx(speeds, rel=ROUNDING_AND_SAMPLING)


@pytest.mark.slow
def test_the_tutorials_commands_give_its_figures(tmp_path):
    is_real = HORNS_REV.is_dir()
    study = tmp_path / "hornsrev"
    results = study / "results/hornsrev"
    with StandIn(real_record() if is_real else simulated_record()) as server:
        said = run(as_script(), tmp_path, server)
        assert len(COMMANDS[0].splitlines()) == 3 and len(server.requests) == 1
        assert (study / "results/study/report.html").exists()
        assert said.count(FIT_ENDED) == 2  # once for each hub height

        table = pd.read_csv(results / "design/table.csv", index_col="site")
        (cell,) = pd.read_csv(results / "cells.csv").to_dict("records")
        storms = pd.read_csv(results / "design/storms.csv").query("site == 'T04'")
        pages = [page.extract_text() for page in PdfReader(results / "design/summary.pdf").pages]
        assert "T04" in (results / "report.html").read_text(encoding="utf-8")

        layout = study / "farm.csv"
        layout.write_text(layout.read_text().replace("T06", "T07"))
        assert FIT_ENDED not in run(COMMANDS[-1], study, server)
        assert "T07" in (results / "design/table.csv").read_text(encoding="utf-8")

    assert list(table.hub_height) == [100] * 3 + [120] * 3
    assert np.allclose(table[["lon", "lat"]], [7.81, 55.5], atol=0.02)
    assert len(pages) == 3 and "The governing turbine: T04" in pages[0]
    site = table.loc["T04"]
    computed = {**cell, **site}
    stated = dict(re.findall(r"^\| `(\w+)` \| (\S+) \|", PAGE, re.MULTILINE))
    assert len(stated) == 14
    assert all(pd.notna(computed[column]) for column in stated)
    assert site.v50_q05 < site.v50 < site.v50_q95
    if is_real:
        assert_the_shown_answers_were_printed(said)
        assert site["class"] == stated.pop("class")
        assert site.warning_codes == "design_thin_margin"
        assert list(storms.time.str[:10][:2]) == ["2005-01-08", "1999-12-03"]
        numbers = {column: float(text.replace(",", "")) for column, text in stated.items()}
        ours = {column: computed[column] for column in numbers}
        assert ours == pytest.approx(numbers, rel=ROUNDING_AND_SAMPLING)
