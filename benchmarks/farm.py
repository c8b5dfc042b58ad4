"""The cost of `design` for 200 turbines at Horns Rev, and the size of their report.

python benchmarks/farm.py 'DATA/era5-hornsrev/*.nc'
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd
from timed_runs import TODAY, run

TURBINES = 200
_IN_A_ROW = 20
_METRES_APART = 560


def _layout(hub_heights: list[float]) -> pd.DataFrame:
    numbers = pd.RangeIndex(TURBINES)
    return pd.DataFrame(
        {
            "name": [f"T{number:03}" for number in numbers],
            "easting": 424_000 + _METRES_APART * (numbers % _IN_A_ROW),
            "northing": 6_151_000 + _METRES_APART * (numbers // _IN_A_ROW),
            "hub_height": [hub_heights[number % len(hub_heights)] for number in numbers],
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", help="a glob: ERA5 at Horns Rev")
    files = str(Path(parser.parse_args().files).absolute())
    farms = {"One hub height": [100.0], "A hub of its own each": [90 + n / 5 for n in range(200)]}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        study = {
            "input": {"files": [files]},
            "season": {"months": list(range(1, 13))},
            "hub": {"height": 100},
            "clusters": {"k": 1},
            "layout": {"file": str(folder / "farm.csv"), "crs": "EPSG:32632"},
        }
        for label, hub_heights in farms.items():
            _layout(hub_heights).to_csv(folder / "farm.csv", index=False)
            timed = run(TODAY, folder / "study", study, "design")
            seconds = timed.by_rule().core_s[["site_directions", "design_table"]].sum()
            megabytes = (timed.results / "report.html").stat().st_size / 1e6
            print(f"{label}: {seconds:.1f} core-seconds, and a report of {megabytes:.1f} MB")


if __name__ == "__main__":
    main()
