"""The tables of the target `fill`."""

from pathlib import Path

import numpy as np
import pandas as pd

from windtail.dependence.common.wind import place_ids
from windtail.dependence.fill.study import Filling
from windtail.dependence.fill.trial import METHODS
from windtail.records.tables.filled import FILLED_BY
from windtail.results.writing import write_csv


def _ids(filling: Filling, cells: list[int] | np.ndarray) -> np.ndarray:
    return place_ids(filling.catalogue_cells)[cells].astype(str).astype(object)


def filled_table(filling: Filling) -> pd.DataFrame:
    places = filling.places
    ids = _ids(filling, [place.cell for place in places])
    rows, positions = np.unique(np.hstack([place.rows for place in places]), return_inverse=True)
    clock = filling.speeds.clock
    times = np.array([str(clock.timeline.date(second)) for second in clock.seconds[rows]], object)
    return pd.DataFrame(
        {
            "station": np.repeat(ids, [len(place.rows) for place in places]),
            "time": times[positions],
            **{name: values.round(3) for name, values in filling.estimate._asdict().items()},
            FILLED_BY: filling.method,
        }
    )


def station_table(filling: Filling) -> pd.DataFrame:
    places = filling.places
    return pd.DataFrame(
        {
            "station": _ids(filling, [place.cell for place in places]),
            "missing": [place.gaps.missing for place in places],
            "filled": [len(place.rows) for place in places],
            "mean_observed": [place.mean_observed for place in places],
            "mean_filled": [
                place.estimate.speed.mean() if len(place.rows) else np.nan for place in places
            ],
        }
    )


def score_table(filling: Filling) -> pd.DataFrame:
    """The scores of all the stations together come first."""
    trial = filling.trial
    ids = _ids(filling, filling.speeds.cells[[station.column for station in trial.stations]])
    overall = [
        {"method": method, "station": "all", **trial.score(method)._asdict()} for method in METHODS
    ]
    by_station = [
        {"method": method, "station": station, **score._asdict()}
        for method in METHODS
        for station, score in zip(ids, trial.scores_by_station(method), strict=True)
    ]
    return pd.DataFrame(overall + by_station)


def write_tables(filling: Filling, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    write_csv(filled_table(filling), folder / "filled.csv")
    write_csv(station_table(filling), folder / "stations.csv")
    write_csv(score_table(filling), folder / "scores.csv")
