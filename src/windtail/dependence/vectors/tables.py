"""The files of `vectors`. `u` and `v` are the first variable and the second, whatever they are."""

from pathlib import Path

import cftime
import numpy as np
import pandas as pd

from windtail.dependence.vectors.assessment import Candidate, Vectors
from windtail.records.timeline import UNITS
from windtail.results.writing import as_text, write_csv

_RMSES = ("rmse_u", "rmse_v", "rmse_vector")


def _scores(candidate: Candidate, is_wind: bool) -> dict[str, str | float]:
    return {
        "model": candidate.fit.model.name,
        "loss": candidate.fit.loss,
        **{name: getattr(candidate.score, name) for name in _RMSES},
        **{f"{name}_alone": getattr(candidate.alone, name) for name in _RMSES},
        "speed_bias": candidate.score.speed_bias if is_wind else np.nan,
        "coverage": candidate.score.coverage,
        **dict(zip(("sd_factor_u", "sd_factor_v"), candidate.score.sd_factors, strict=True)),
        "worst_coverage": candidate.score.worst_coverage,
    }


def _parameters(vectors: Vectors) -> pd.DataFrame:
    models = [candidate.fit.model for candidate in vectors.candidates]
    rows = [(model.name, *item) for model in models for item in model.parameters.items()]
    return pd.DataFrame(rows, columns=["model", "parameter", "value"])


def _write_series(vectors: Vectors, path: Path) -> None:
    """A site at a time, so that the table is never whole in memory."""
    dates = cftime.num2date(vectors.clock.seconds, UNITS, vectors.clock.calendar)
    times = [str(date) for date in dates]
    columns = ["u", "v", "u_sd", "v_sd"]
    if vectors.variables.is_wind:
        columns += ["speed", "direction"]
    names = as_text(pd.Series([site.name for site in vectors.series]))
    with open(path, "w", encoding="utf-8", newline="") as file:
        for name, site in zip(names, vectors.series, strict=True):
            values = {column: getattr(site, column) for column in columns}
            table = pd.DataFrame({"site": name, "time": times, **values})
            table.to_csv(file, index=False, header=file.tell() == 0, lineterminator="\n")


def write_tables(vectors: Vectors, directory: Path) -> None:
    directory.mkdir(exist_ok=True)
    is_wind = vectors.variables.is_wind
    scores = pd.DataFrame([_scores(candidate, is_wind) for candidate in vectors.candidates])
    normality = pd.DataFrame(vectors.normality.rows())
    normality.insert(0, "variable", ["u", "v"])
    write_csv(vectors.bins, directory / "variogram.csv")
    write_csv(_parameters(vectors), directory / "models.csv")
    write_csv(scores, directory / "scores.csv")
    write_csv(normality, directory / "normality.csv")
    _write_series(vectors, directory / "series.csv")
