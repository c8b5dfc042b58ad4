"""The manual's pages on Python run as they are written, on simulated wind."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from support import ROOT, era5, ordinary_wind

import windtail
from windtail import sites

LON = np.array([7.75, 8.0])
LAT = np.array([55.75, 55.5])


def blocks_of(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(r"```python\n(.*?)```", text, re.DOTALL)


@pytest.fixture
def simulated_speed(tmp_path, monkeypatch):
    """At one cell of the files that the pages open, in a folder of their own."""
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("Agg")
    (tmp_path / "data").mkdir()
    times, speed = ordinary_wind(years=3, step="6h", shape=(2, 2))
    for year, wind in era5(speed, times, LON, LAT).groupby("valid_time.year"):
        wind.to_netcdf(f"data/era5_{year}.nc")
    return pd.Series(speed[:, 1, 0], times, name="speed").rename_axis("time")


def test_the_page_on_python_runs(simulated_speed, tmp_path):
    rng = np.random.default_rng(1)
    stations = pd.DataFrame({name: rng.permutation(simulated_speed) for name in "ABC"})
    stations.set_axis(simulated_speed.index).to_csv("wind.csv")
    (tmp_path / "stations.csv").write_text("id,lon,lat\nA,5,52\nB,6,53\nC,4,51\n")
    (1.4 * simulated_speed.resample("h").interpolate()).to_csv("mast.csv")
    (tmp_path / "results/study").mkdir(parents=True)

    first, *others = blocks_of("python.md")
    assert len([line for line in first.splitlines() if line]) <= 10
    names = {}
    exec(first, names)
    names["study"].results.to_netcdf("results/study/risk.nc")
    for block in others:
        exec(block, names)
    assert sorted(names["at_stations"].results.station.values) == list("ABC")
    assert names["farm"].design().mast.tolist() == ["M1", "M1"]
    assert "50-year wind" in plt.gca().get_title(loc="left")


@pytest.mark.slow
def test_the_notebook_runs(simulated_speed, tmp_path):
    names = {}
    for block in blocks_of("notebook.md"):
        exec(block, names)
    assert len(plt.get_fignums()) == 4
    assert names["storms"].time[0] == simulated_speed.idxmax()
    assert names["design"].v50.item() == pytest.approx(names["draws"].v50.median().item(), rel=1e-6)
    assert "Horns Rev" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_reference_has_every_public_name():
    text = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    public = {f"{part.__name__}.{name}" for part in (windtail, sites) for name in part.__all__}
    assert set(re.findall(r"^::: (\S+)", text, re.MULTILINE)) == public - {"windtail.__version__"}
