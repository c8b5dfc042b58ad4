"""How long a grid past each limit takes to be refused, in a fresh process with 2 GB of memory."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import netCDF4
import numpy as np

CAP = 2 * 2**30
WORLD = [-180, -90, 180, 90]
SCAN = """
import sys
from windtail import WindtailError
from windtail.records.scanning import scan
from windtail.settings.loading import load

settings = load({{"region": {{"bounds": {bounds}}}}})
try:
    scan(sys.argv[1:], settings.input, settings.region)
except WindtailError as error:
    print(error)
"""


def write(path: Path, steps: int, side: int, curved: bool = False, year: int = 2000) -> str:
    """Times and coordinates are written if they are few enough to be read. Wind never is."""
    with netCDF4.Dataset(path, "w") as file:
        for dim, size in {"time": steps, "y": side, "x": side}.items():
            file.createDimension(dim, size)
        file.createVariable("ws10", "f4", ("time", "y", "x"), zlib=True).units = "m/s"
        times = file.createVariable("time", "f8", "time", zlib=True)
        times.units = f"minutes since {year}-01-01"
        if steps < 10**7:
            times[:] = 10 * np.arange(steps)
        degrees = np.linspace(10, 60, side)
        for name, dim, values in (("lat", "y", degrees[:, None]), ("lon", "x", degrees[None, :])):
            variable = file.createVariable(name, "f4", ("y", "x") if curved else dim)
            variable[:] = np.broadcast_to(values, (side, side)) if curved else degrees
    return str(path)


def measure(case: str, paths: list[str], bounds: list[int] | None = None) -> None:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    start = time.perf_counter()
    result = subprocess.run(
        [sys.executable, "-c", SCAN.format(bounds=bounds), *paths],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
        capture_output=True,
        text=True,
    )
    elapsed = time.perf_counter() - start
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    busy = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    said = (result.stdout or result.stderr).strip()[-110:]
    print(f"{case}: {elapsed:.1f} s, {busy:.1f} s of a core. {said}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wind.nc")
        measure("6 million steps", [write(path, 6 * 10**6, 2)])
        measure("1,000 million steps", [write(path, 10**9, 2)])
        parts = [write(Path(folder, f"{y}.nc"), 3 * 10**6, 2, year=y) for y in (1900, 2000)]
        measure("6 million steps in two files", parts)
        measure("25 million places", [write(path, 9, 5000)], WORLD)
        measure("19 million cells", [write(path, 9, 4400)])
        measure("19 million cells within bounds", [str(path)], WORLD)
        measure("The same on a curved grid", [write(path, 9, 4400, curved=True)], WORLD)


if __name__ == "__main__":
    main()
