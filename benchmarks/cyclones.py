"""The cost of cyclones in the west Pacific, with a table as large as the whole of IBTrACS.

    python benchmarks/cyclones.py BEST_TRACKS.csv.gz [--scale 0.1]

The plain table's real tracks are laid out as IBTrACS's CSV, every three hours, and padded to its
size with copies in earlier years. The draws are made up.
"""

import argparse
import resource
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from windtail.common.arrays import blocks
from windtail.common.scores import Stream, normal_scores
from windtail.cyclones import join
from windtail.cyclones.curves import curves_at
from windtail.cyclones.doubt import cyclone_doubt
from windtail.cyclones.fixes import as_times
from windtail.cyclones.hazard import Hazard
from windtail.cyclones.readers.files import read_fixes
from windtail.cyclones.steps import short_way
from windtail.cyclones.tracks import load_tracks
from windtail.settings.loading import load

ROWS = 720_000
COLUMNS = 174
CELLS = 84_000
DRAWS = 1000
_SHIFT = 45 * 525_960  # minutes, between copies


def write_ibtracs(source: str, path: Path) -> None:
    fixes, _ = read_fixes([source])
    legs = np.flatnonzero((np.diff(fixes.storm) == 0) & (np.diff(fixes.minute) == 360))
    storm = np.append(fixes.storm, fixes.storm[legs])
    minute = np.append(fixes.minute, fixes.minute[legs] + 180)
    lon = np.append(fixes.lon, fixes.lon[legs] + short_way(np.diff(fixes.lon))[legs] / 2)
    lat, knots = (np.append(v, (v[legs] + v[legs + 1]) / 2) for v in (fixes.lat, fixes.knots))
    headings = ["SID", "NAME", "ISO_TIME", "LAT", "LON", "TRACK_TYPE", "USA_WIND"]
    others = COLUMNS - len(headings)
    padding = ",1000" * 25 + ", " * (others - 25)
    order = np.lexsort((minute, storm))
    with path.open("w") as file:
        print(*headings, *(f"OTHER_{number}" for number in range(others)), sep=",", file=file)
        print(" , , ,degrees_north,degrees_east, ,kts" + ", " * others, file=file)
        for row in range(ROWS):
            copy, place = divmod(row, len(order))
            fix = order[place]
            when = str(as_times(minute[fix] - copy * _SHIFT)).replace("T", " ")
            file.write(
                f"{fixes.ids[storm[fix]]}{copy},UNNAMED,{when}:00,{lat[fix]:.4f},{lon[fix]:.4f},"
                f"main,{knots[fix]:.0f}{padding}\n"
            )


@contextmanager
def timed(what: str) -> Iterator[None]:
    started = time.process_time()
    yield
    print(f"{what}: {time.process_time() - started:.1f} core-seconds", flush=True)


def join_draws(hazard: Hazard) -> None:
    generator = np.random.default_rng(0)
    size = (250, DRAWS)
    moments = (30, 1), (3, 0.3), (-0.05, 0.08)
    gev = [generator.normal(*pair, size).astype(np.float32) for pair in moments]
    multiplier = np.broadcast_to(np.exp(0.13 * normal_scores(DRAWS, 0, Stream.RECORD)), size)
    for cells in blocks(len(hazard.factor), size[0]):
        rows = cells.stop - cells.start
        block = hazard.rows(cells), [part[:rows] for part in gev], multiplier[:rows]
        join.joined_levels(*block, period=50, seed=0)
        join.joined_rates(*block, speed=50, seed=0)
        join.coefficient_of_variation(*block[:2], factor=np.ones(rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tracks", help="real best tracks of 1980 to 2024")
    parser.add_argument("--scale", type=float, default=1, help="the share of the cells")
    arguments = parser.parse_args()
    settings = load({})
    # The busiest sea, from Luzon to Okinawa, at about 6 km.
    grid = np.meshgrid(np.linspace(118, 136, 300), np.linspace(12, 28, CELLS // 300))
    lon, lat = (axis.ravel()[: round(CELLS * arguments.scale)] for axis in grid)

    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "ibtracs.csv")
        write_ibtracs(arguments.tracks, table)
        print(f"{len(lon):,} cells, and a table of {table.stat().st_size / 1e6:.0f} MB")
        with timed("In all"):
            with timed("Reading"):
                tracks = load_tracks([str(table)], (1980, 2024), range(1, 13))
            with timed("Curves"):
                curves = curves_at(tracks, lon, lat)
                cyclone_doubt({"lon": lon, "lat": lat}, False, curves)
            with timed("Joining"):
                join_draws(Hazard.at_hub(curves, 100, None, settings.cyclones, 0.03))
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024e-6:.0f} MB")


if __name__ == "__main__":
    main()
