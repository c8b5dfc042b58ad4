"""Plant false spikes in real records, and count those that the screen misses, and its false alarms.

Usage: planted_spikes.py FOLDER, the folder of real records that the tests read.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windtail.records import spikes
from windtail.records.catalogue import Catalogue
from windtail.records.lookup import around
from windtail.records.reader import Reader
from windtail.records.scanning import scan
from windtail.records.season import SeasonRecord
from windtail.records.season_reading import read_season
from windtail.settings.loading import load

PLANTED = 30  # of each kind, in each record
HEIGHTS = (3, 6)  # times the place's 99% quantile
RECORDS = {
    "era5-hornsrev/*.nc": {"height": 10},
    "era5-gulf/*.nc": {},
    "dwd-gusts/vmax_*": {"locations": "dwd-gusts/used_stations.csv", "height": 10, "units": "m/s"},
    "nasa-power/E_*": {},
}


class Shape(NamedTuple):
    steps: int = 1
    neighbours: int = 0
    share: float = 0.0  # of the spike, to which the neighbours are raised
    shoulders: float = 0.0  # its share in the steps before and after


SHAPES = {
    "alone": Shape(),
    "halo of a quarter": Shape(neighbours=8, share=0.25),
    "three in a row": Shape(steps=3),
    "at two places": Shape(neighbours=1, share=1),
    "between two of 0.4": Shape(shoulders=0.4),
}


def counts(catalogue: Catalogue, clean: np.ndarray, shape: Shape, seed: int = 0) -> str:
    random = np.random.default_rng(seed)
    speed = clean.copy()
    is_changed = np.zeros(speed.shape, bool)
    planted = []
    for step in random.choice(np.arange(10, len(speed) - 10, 10), PLANTED, replace=False):
        cell = random.integers(catalogue.size)
        value = min(random.uniform(*HEIGHTS) * np.nanquantile(clean[:, cell], 0.99), 140)
        steps = slice(step, step + shape.steps)
        nearest = np.argsort(around(catalogue.cells, cell))[: shape.neighbours + 1]
        speed[steps, nearest] = np.fmax(speed[steps, nearest], shape.share * value)
        speed[steps, cell] = value
        is_changed[steps, nearest] = True
        if shape.shoulders:
            beside = [step - 1, step + shape.steps]
            speed[beside, cell] = shape.shoulders * value
            is_changed[beside, cell] = True
        planted.append((step, cell))
    found = spikes.find(SeasonRecord.holding(catalogue.timeline, speed), 0, catalogue.cells)
    verdicts = {(row.step, row.cell): row.verdict for row in found.itertuples()}
    fates = [verdicts.get(value) for value in planted]
    false_alarms = np.count_nonzero(~is_changed[found["step"], found["cell"]])
    return (
        f"{fates.count('unsupported')} dropped, {fates.count('unchecked')} only listed, "
        f"{fates.count(None)} missed, {false_alarms} false alarms"
    )


def main(folder: Path) -> None:
    for pattern, keys in RECORDS.items():
        if "locations" in keys:
            keys = {**keys, "locations": str(folder / keys["locations"])}
        settings = load({"input": keys})
        files = sorted(map(str, folder.glob(pattern)))
        record = scan(files, settings.input, settings.region)
        catalogue = Catalogue.of(record, files, settings.input)
        clean = read_season(Reader(catalogue), range(1, 13)).read(0, slice(0, catalogue.size))
        for name, shape in SHAPES.items():
            if catalogue.size > 1 or not shape.neighbours:
                print(f"{pattern}, {name}: {counts(catalogue, clean, shape)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
