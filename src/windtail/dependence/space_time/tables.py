"""The tables of the target `dependence`."""

from pathlib import Path

import numpy as np
import pandas as pd

from windtail.common.durations import HOUR
from windtail.dependence.space_time.fitting import PARAMETERS, RANGES, CorrelationFit
from windtail.dependence.space_time.study import COLUMN_NAMES, Dependence
from windtail.geostatistics.space_time import SpaceTime
from windtail.results.writing import as_text, write_csv

_ZERO_UNLESS_FITTED = ("beta", "travelling_share")


def _column(parameter: str) -> str:
    return COLUMN_NAMES.get(parameter, parameter)


def correlation_table(dependence: Dependence) -> pd.DataFrame:
    observed = dependence.correlations
    ids = as_text(pd.Series(dependence.ids.astype(str))).to_numpy()
    return pd.DataFrame(
        {
            "place_a": ids[observed.first],
            "place_b": ids[observed.second],
            "lag_hours": observed.lag * dependence.clock.step / HOUR,
            "distance_km": observed.separation.distance,
            "n": observed.count.astype(int),
            "correlation": observed.value,
            **{fit.name: fit.model(observed.separation) for fit in dependence.fits},
        }
    )


def _model_row(fit: CorrelationFit) -> dict[str, float | str]:
    shown = {*PARAMETERS[fit.name], *_ZERO_UNLESS_FITTED}
    values = {
        _column(name): getattr(fit.model, name) if name in shown else np.nan for name in RANGES
    }
    at_bound = " ".join(map(_column, fit.at_bound))
    return {"model": fit.name, **values, "loss": fit.loss, "at_bound": at_bound}


def model_table(dependence: Dependence) -> pd.DataFrame:
    return pd.DataFrame([_model_row(fit) for fit in dependence.fits])


def structure_table(dependence: Dependence) -> pd.DataFrame:
    structure = dependence.structure
    tests = {"symmetry": structure.symmetry, "separability": structure.separability}
    rows = [
        {"test": name, "statistic": test.statistic, "p_value": test.p_value}
        for name, test in tests.items()
    ]
    return pd.DataFrame(rows).assign(blocks=len(structure.blocks))


def normality_table(dependence: Dependence) -> pd.DataFrame:
    results = dependence.normality.items()
    return pd.DataFrame([{"transform": name, **result.rows()[0]} for name, result in results])


def write_tables(dependence: Dependence, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    write_csv(correlation_table(dependence), folder / "correlations.csv")
    write_csv(model_table(dependence), folder / "models.csv")
    write_csv(structure_table(dependence), folder / "tests.csv")
    write_csv(normality_table(dependence), folder / "normality.csv")


def read_advected(folder: Path) -> SpaceTime:
    """The fullest model, from what `write_tables` wrote."""
    row = pd.read_csv(folder / "models.csv", index_col="model").loc["advected"]
    return SpaceTime(**{name: float(row[_column(name)]) for name in RANGES})
