"""Every file that a configuration names reruns what depends on it when it changes."""

import contextlib
import os
import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import shapefile
import xarray as xr
import zarr
from support import QUICK_MCMC, Study, era5
from track_support import write_climate

from windtail.common import files
from windtail.design.records import path_in
from windtail.settings import loading as config
from windtail.workflow.design import other_draws
from windtail.workflow.masts import flow_files
from windtail.workflow.plan import Plan

LON = 40 + 0.25 * np.arange(4)
LAT = 30 - 0.25 * np.arange(3)
TARGETS = ("all", "sites", "climate")
MAIN_STUDY = {"catalogue", "season", "peaks", "mcmc", "tables", "site", "report"}
CLIMATE_STUDY = {"climate_daily", "climate_scores", "climate_value", "climate_section", "report"}

# Each key that names a file: the part of it that is changed, and the rules that must then rerun.
FILE_KEYS = {
    "input.files": ("wind.zarr", MAIN_STUDY),
    "input.static": ("static.nc", MAIN_STUDY),
    "input.locations": ("stations.csv", MAIN_STUDY),
    "region.polygon": ("lease.shp", MAIN_STUDY | CLIMATE_STUDY),
    "turbine.power_curve": ("curve.csv", {"operation", "tables", "climate_value", "report"}),
    "masts.files": ("mast.csv", {"calibrate", "risk", "tables", "report"}),
    "masts.flow.table": ("speed_ups.csv", {"site_rows", "report"}),
    "cyclones.tracks": ("tracks.csv", {"cyclone_tracks", "cyclone_curves", "risk", "report"}),
    "layout.file": ("farm.csv", {"site", "site_rows", "report"}),
    "climate.reference.files": ("reference.nc", CLIMATE_STUDY),
    "climate.reference.static": ("reference_static.nc", CLIMATE_STUDY),
    "climate.reference.locations": ("reference_stations.csv", CLIMATE_STUDY),
    "climate.models.historical": ("historical.nc", CLIMATE_STUDY),
    "climate.models.future": ("future.nc", CLIMATE_STUDY),
    "climate.models.static": ("model_static.nc", CLIMATE_STUDY),
    "climate.models.locations": ("model_stations.csv", CLIMATE_STUDY),
    "climate.regions.polygon": ("north.geojson", {"climate_section", "report"}),
    "climate.fine_grid": ("fine.csv", {"climate_value", "climate_section", "report"}),
}
# These go into the stamp that `masts.flow.table` does, as a test below shows.
DESIGN_FILE_KEYS = {"masts.flow.at_mast", "masts.flow.at_sites", "design.other_studies"}
PLAIN_TEXT = {
    "crs",
    "sd",
    "turbine",
    "until",
    "name",
    "variables",
    "time",
    "stations",
    "units",
    "encoding",
    "station",
    "donors",
    "trust",
}


def text_keys(node, path=()):
    if "string" in node.get("type", []):
        yield ".".join(path)
    for key, child in node.get("properties", {}).items():
        yield from text_keys(child, (*path, key))
    for child in [*node.get("anyOf", []), *([node["items"]] if "items" in node else [])]:
        yield from text_keys(child, path)


def test_no_key_that_names_a_file_is_missing_from_this_test():
    keys = set(text_keys(config.schema()))
    of_files = {key for key in keys if key.split(".")[-1] not in PLAIN_TEXT}
    assert of_files == FILE_KEYS.keys() | DESIGN_FILE_KEYS


def test_the_design_watches_flow_files_and_other_studies(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    draws = path_in("other")
    draws.parent.mkdir(parents=True)
    for path in (draws, Path("mast.wrg"), Path("sites.rsf")):
        path.touch()
    flow = {"crs": "EPSG:32637", "at_mast": "mast.wrg", "at_sites": "sites.rsf"}
    mast = {"name": "M", "lon": 40, "lat": 30, "flow": flow}
    plan = Plan({"simulate": {}, "masts": [mast], "design": {"other_studies": ["other"]}})
    assert set(flow_files(plan.masts)) == {"mast.wrg", "sites.rsf"}
    assert other_draws(plan.settings) == [str(draws)]


def wind(seed, first_year, step):
    times = pd.date_range(f"{first_year}-01-01", f"{first_year + 5}-12-31", freq=step)
    speed = 7 * np.random.default_rng(seed).weibull(2, (len(times), len(LAT), len(LON)))
    return era5(speed, times, LON, LAT)


def write_shapefile(path, east):
    for part in path.parent.glob(f"{path.stem}.*"):
        part.unlink()  # the writer would add to the old table
    with shapefile.Writer(path) as writer:
        writer.field("name")
        writer.poly([[(39, 28), (39, 31), (east, 31), (east, 28), (39, 28)]])
        writer.record("lease")


def write_inputs(folder):
    wind(0, 2001, "6h").to_zarr(folder / "wind.zarr", consolidated=False)
    wind(1, 2001, "D").to_netcdf(folder / "reference.nc")
    wind(2, 2001, "D").to_netcdf(folder / "historical.nc")
    wind(3, 2051, "D").to_netcdf(folder / "future.nc")
    ground = (("latitude", "longitude"), np.arange(12.0).reshape(3, 4), {"units": "m"})
    static = xr.Dataset({"elevation": ground}, {"latitude": LAT, "longitude": LON})
    for prefix in ("", "reference_", "model_"):
        static.to_netcdf(folder / f"{prefix}static.nc")
        (folder / f"{prefix}stations.csv").write_text("id,lon,lat\nA,40.1,29.8\n")
    times = pd.date_range("2001-06-01", periods=1000, freq="10min")
    mast = {
        "time": times,
        "speed_80m (m/s)": (8 * np.random.default_rng(4).weibull(2, 1000)).round(2),
    }
    pd.DataFrame(mast).to_csv(folder / "mast.csv", index=False)
    write_shapefile(folder / "lease.shp", east=42)
    write_climate(folder / "tracks.csv", 40, 30)
    (folder / "farm.csv").write_text("name,lon,lat\nT1,40.28,29.75\n")
    speed_ups = "".join(f"A,{direction},1.08\n" for direction in range(0, 360, 30))
    (folder / "speed_ups.csv").write_text(f"site,direction,speed_up\n{speed_ups}")
    (folder / "fine.csv").write_text("id,lon,lat\nA,40.1,29.8\nB,40.3,29.9\n")
    (folder / "curve.csv").write_text("wind speed (m/s),power (kW)\n3,0\n8,900\n12,2000\n25,2000\n")
    ring = "[[39, 29.6], [42, 29.6], [42, 31.8], [39, 31.8], [39, 29.6]]"
    (folder / "north.geojson").write_text(f'{{"type": "Polygon", "coordinates": [{ring}]}}')


def change(path):
    """Give a file other content in place."""
    if path.suffix == ".zarr":
        for name in ("u10", "v10"):
            zarr.open_array(path / name)[:] *= 2
    elif path.suffix == ".nc":
        with netCDF4.Dataset(path, "a") as file:
            file["u10" if "u10" in file.variables else "elevation"][0] += 1
    elif path.suffix == ".shp":
        write_shapefile(path, east=40.6)
    elif path.name == "mast.csv":
        path.write_text(path.read_text().replace(".8", ".7"))
    elif path.name == "tracks.csv":
        path.write_text(path.read_text().replace(",110", ",120"))
    elif path.name == "speed_ups.csv":
        path.write_text(path.read_text().replace(".08", ".07"))
    else:
        path.write_text(path.read_text().replace("8", "7"))


@contextlib.contextmanager
def changed_unseen(path, spare):
    """Change an input, but give all its parts their old times back; afterwards undo it."""
    beside = list(path.parent.glob(f"{path.stem}.*"))
    parts = beside + list(path.rglob("*"))
    times = {part: part.stat().st_mtime_ns for part in parts}
    copies = {part: spare / str(number) for number, part in enumerate(parts) if part.is_file()}
    for part, copy in copies.items():
        shutil.copyfile(part, copy)

    def restore_times():
        for part, time in times.items():
            os.utime(part, ns=(time, time))

    change(path)
    restore_times()
    yield
    for part, copy in copies.items():
        shutil.copyfile(copy, part)
    restore_times()


@pytest.mark.slow
def test_each_changed_file_reruns_what_depends_on_it(tmp_path):
    study = Study(tmp_path / "study")
    study.directory.mkdir()
    write_inputs(study.directory)

    def beside(prefix):
        return {"static": [f"{prefix}static.nc"], "locations": f"{prefix}stations.csv"}

    flow = {"table": "speed_ups.csv"}
    model = {"name": "A", "historical": ["historical.nc"], "future": ["future.nc"]}
    study.configure(
        input={"files": ["wind.zarr"], **beside("")},
        region={"polygon": "lease.shp"},
        turbine={"power_curve": "curve.csv"},
        masts=[{"name": "M", "lon": 40.25, "lat": 29.75, "files": ["mast.csv"], "flow": flow}],
        cyclones={"tracks": ["tracks.csv"]},
        layout={"file": "farm.csv"},
        clusters={"k": 1},
        mcmc=QUICK_MCMC,
        sites=[{"name": "A", "lon": 40.25, "lat": 29.75, "donors": 0}],
        climate={
            "reference": {"files": ["reference.nc"], **beside("reference_")},
            "models": [model | beside("model_")],
            "regions": [{"name": "North", "polygon": "north.geojson"}],
            "fine_grid": "fine.csv",
        },
    )
    study.run(*TARGETS)
    missed = {}
    for key, (name, dependent_rules) in FILE_KEYS.items():
        with changed_unseen(study.directory / name, tmp_path):
            rerun = set(study.jobs(*TARGETS))
        if not dependent_rules <= rerun:
            missed[key] = dependent_rules - rerun
        assert "mcmc" in dependent_rules or "mcmc" not in rerun, key
    assert missed == {}
    assert study.jobs(*TARGETS) == {}

    threshold = study.table("marginal.csv").threshold
    with changed_unseen(study.directory / "wind.zarr", tmp_path):
        study.run("marginal")
    assert np.allclose(study.table("marginal.csv").threshold, 2 * threshold)


def test_a_large_store_is_stamped_by_the_time_of_every_part(tmp_path):
    chunk = Path(tmp_path, "wind.zarr/u10/c/0")
    chunk.parent.mkdir(parents=True)
    with chunk.open("wb") as file:
        file.truncate(10**9)
    store = [str(tmp_path / "wind.zarr")]
    before = files.stamp(store)
    assert files.stamp(store) == before
    os.utime(chunk, ns=(0, chunk.stat().st_mtime_ns - 10**6))
    assert files.stamp(store) != before
