"""The time and memory that `Study.open` needs for one place's curve, at the paper's size.

    python benchmarks/one_place.py FOLDER

It runs the workflow on 20 cells of simulated wind, and repeats their files over 84,000 cells in 200
clusters, with 1,000 draws each. That takes 1.2 GB in FOLDER. Of the season's wind, only the tile
that holds the place is written. Each measurement is made in a new process.
"""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr
import yaml

import windtail
from windtail.common import storage
from windtail.spatial.draws import Parameters, each_stored

ROWS = 280
COLUMNS = 300
CELLS = ROWS * COLUMNS
K = 200
ADJUST_PARTS = 8
SEASON_PARTS = 12
TILE = 316  # cells of the season that are stored together
LON = 36 + 0.045 * np.arange(COLUMNS)
LAT = 32 - 0.045 * np.arange(ROWS)
ROW, COLUMN = np.divmod(np.arange(CELLS), COLUMNS)
CLUSTER = np.arange(CELLS) // (CELLS // K)
PLACE = CELLS - 450
SMALL_CELLS = 20
SOURCE = np.arange(CELLS) % SMALL_CELLS  # the small study's cell that each repeats
SMALL_STUDY = {
    "name": "small",
    "simulate": {"rows": 4, "columns": 5},
    "clusters": {"k": 1},
    "mcmc": {"iterations": 1500, "burn_in": 500, "keep_draws": 1000},
}
MEASUREMENT = """
import json, resource, sys, time
from contextlib import contextmanager

found = {}

@contextmanager
def timed(name):
    wall, core = time.perf_counter(), time.process_time()
    yield
    found[name] = f"{time.perf_counter() - wall:.2f} s ({time.process_time() - core:.2f} of a core)"

with timed("import"):
    from windtail import Study
for name in ("open and first curve", "open and curve again"):
    with timed(name):
        place = Study.open(sys.argv[1]).at(lon=float(sys.argv[2]), lat=float(sys.argv[3]))
        levels = place.levels([2, 10, 50, 100])
    found.setdefault("megabytes", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
found["v50"] = levels.sel(period=50, quantile=0.5).item()
print(json.dumps(found))
"""


def run_small_study(folder: Path) -> Path:
    (folder / "small.yaml").write_text(yaml.safe_dump(SMALL_STUDY))
    command = ["snakemake", "results/small/risk.nc", "--snakefile", str(windtail.snakefile())]
    options = ["--cores", "1", "--configfile", "small.yaml"]
    subprocess.run([*command, *options], cwd=folder, check=True, capture_output=True)
    return folder / "results/small"


def repeat_group(
    small: netCDF4.Dataset, large: netCDF4.Dataset, cells: np.ndarray, own: dict[str, np.ndarray]
) -> None:
    """With the variables on `cell` repeated, but for those that have values of their `own`."""
    large.setncatts(small.__dict__)
    for name, variable in small.variables.items():
        values = variable[:]
        if "cell" in variable.dimensions:
            repeated = values.take(SOURCE[cells], variable.dimensions.index("cell"))
            values = own.get(name, repeated)
        elif small.name == "grid":
            values = {"lon": LON, "lat": LAT}[name]
        storage.put(large, " ".join(variable.dimensions), {name: values})
    for name, group in small.groups.items():
        repeat_group(group, large.createGroup(name), cells, own)


def repeat_file(small: Path, large: Path, cells: np.ndarray, **own: np.ndarray) -> None:
    large.parent.mkdir(parents=True, exist_ok=True)
    with storage.open_stored(small) as source, storage.create(large) as file:
        repeat_group(source, file, cells, own)


def write_draws(small: Path, folder: Path) -> None:
    folder.mkdir(parents=True)
    for draws in each_stored([small]):
        thinned = [cube[:] for cube in draws.thinned]
        trace = Parameters(*(cube[:] for cube in draws.trace))
        for cluster in range(K):
            cells = np.flatnonzero(cluster == CLUSTER)
            repeated = replace(
                draws,
                cluster=cluster,
                labels={"cell": cells, "lon": LON[COLUMN[cells]], "lat": LAT[ROW[cells]]},
                thinned=Parameters(*(cube[:, :, SOURCE[cells]] for cube in thinned)),
                summary={name: values[SOURCE[cells]] for name, values in draws.summary.items()},
                trace=trace,
            )
            repeated.write(folder / f"{cluster}.nc")


def write_season(small: Path, folder: Path) -> None:
    folder.mkdir()
    with storage.open_stored(small) as source:
        speed = source["speed"][:]
        months = source.months
    first = PLACE // TILE * TILE
    tile = slice(first, first + TILE)
    for number, part in enumerate(np.array_split(speed, SEASON_PARTS, axis=1)):
        levels, steps, _ = part.shape
        with storage.create(folder / f"{number}.nc", tile=TILE, months=months) as file:
            sizes = {"level": levels, "time": steps, "cell": CELLS}
            for name, size in sizes.items():
                file.createDimension(name, size)
            variable = file.createVariable("speed", "f4", list(sizes), chunksizes=(1, steps, TILE))
            variable[:, :, tile] = part[:, :, SOURCE[tile]]


def write_results(small: Path, large: Path) -> None:
    results = windtail.open_results(small)
    row, column = np.unravel_index(np.argsort(results["cell"].values, axis=None), (4, 5))
    on_grid = SOURCE.reshape(ROWS, COLUMNS)
    picked = {"lat": row[on_grid], "lon": column[on_grid]}
    repeated = results.isel({name: xr.Variable(("y", "x"), at) for name, at in picked.items()})
    repeated = repeated.drop_vars(["lon", "lat"]).rename(y="lat", x="lon")
    repeated = repeated.assign_coords(lon=LON, lat=LAT)
    repeated["cell"].values = np.arange(CELLS, dtype=float).reshape(ROWS, COLUMNS)
    repeated["cluster"].values = CLUSTER.astype(float).reshape(ROWS, COLUMNS)
    configuration = json.loads(results.configuration)
    configuration["clusters"]["k"] = K
    repeated.assign_attrs(configuration=json.dumps(configuration)).to_netcdf(large / "risk.nc")


def enlarge(small: Path, large: Path) -> None:
    cells = np.arange(CELLS)
    places = {"lon": LON[COLUMN], "lat": LAT[ROW], "row": ROW, "column": COLUMN}
    catalogue = "work/catalogue.nc"
    repeat_file(small / catalogue, large / catalogue, cells, **places, y=ROW, x=COLUMN)
    for name in ("hub", "calibration", "q0.95/gmle"):
        repeat_file(small / f"work/{name}.nc", large / f"work/{name}.nc", cells)
    for name in ("flags", "other_months"):
        shutil.copy(small / f"work/{name}.nc", large / "work")
    scenario = large / f"work/q0.95/k{K}"
    repeat_file(small / "work/q0.95/k1/risk.nc", scenario / "risk.nc", cells)
    for part in range(ADJUST_PARTS):
        share = np.flatnonzero(part == CLUSTER % ADJUST_PARTS)
        adjustment = small / "work/q0.95/k1/adjust/0.nc"
        repeat_file(adjustment, scenario / f"adjust/{part}.nc", share, cell=share)
    write_draws(small / "draws/q0.95/k1/0.nc", large / f"draws/q0.95/k{K}")
    write_season(small / "work/season/0.nc", large / "work/season")
    write_results(small, large)


def measure(large: Path) -> dict[str, object]:
    position = [str(LON[COLUMN[PLACE]]), str(LAT[ROW[PLACE]])]
    command = [sys.executable, "-c", MEASUREMENT, str(large), *position]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def main(folder: Path) -> None:
    large = folder / "results/large"
    if not (large / "risk.nc").exists():
        folder.mkdir(parents=True, exist_ok=True)
        shutil.rmtree(large, ignore_errors=True)
        enlarge(run_small_study(folder), large)
    with xr.open_dataset(large / "risk.nc") as results:
        print("The stored v50 there:", results["v50"][ROW[PLACE], COLUMN[PLACE]].item())
    for _ in range(3):
        print(measure(large))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
