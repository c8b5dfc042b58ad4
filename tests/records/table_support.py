"""One simulated record, and a quick way to read tables that hold it."""

from pathlib import Path

import numpy as np
import pandas as pd

from windtail.records import scanning
from windtail.settings.loading import load

TIMES = pd.date_range("2001-06-10", periods=120, freq="h")
SPEED = (1 + 8 * np.random.default_rng(0).weibull(2, len(TIMES))).round(1)  # m/s
KNOT = 1852 / 3600
ONE_MAST = "id,lon,lat\nmast,8,53\n"


def rows(template, times=TIMES, speed=SPEED):
    """A line for each time. The template has `{t:%H}` for the time, and `{v}` for the speed."""
    return "".join(template.format(t=t, v=v) + "\n" for t, v in zip(times, speed, strict=True))


def scan(folder, files, places=ONE_MAST, **keys):
    """The record of {name: text or bytes}, or of one text under the name `mast.csv`."""
    paths = []
    for name, content in (files if isinstance(files, dict) else {"mast.csv": files}).items():
        path = Path(folder, name)
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        paths.append(str(path))
    if places:
        keys["locations"] = str(Path(folder, "places.csv"))
        Path(keys["locations"]).write_text(places, encoding="utf-8")
    settings = load({"input": keys})
    return scanning.scan(paths, settings.input, settings.region)


def assert_holds(record, height=10, speed=SPEED, times=TIMES, station=0):
    """The record's valid times and speeds are these."""
    values = record.table[f"speed_{height:g}"][:, station]
    valid = ~np.isnan(values)
    expected = ~np.isnan(speed)
    stamps = record.timeline.seconds[valid].astype("datetime64[s]")
    np.testing.assert_array_equal(stamps, times[expected].to_numpy("datetime64[s]"))
    np.testing.assert_allclose(values[valid], speed[expected], rtol=1e-5)


def said(record):
    notes = record.notes
    return " ".join([*notes.assumed, *notes.warnings, *notes.left_out, *notes.left_out.values()])


def without(*positions):
    speed = SPEED.copy()
    speed[list(positions)] = np.nan
    return speed


def with_cells(cells, speed=SPEED):
    """The speeds as objects, with {position: text} in place of some."""
    return [cells.get(position, value) for position, value in enumerate(speed)]
