"""The sensitivity section's folder: its maps, its tables and what the page needs of them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windtail.common import storage
from windtail.common.storage import PathLike
from windtail.report import sections
from windtail.report.maps.colours import (
    DANGER,
    PLAIN,
    Classes,
    change_scale,
    cluster_classes,
    fit_scale,
)
from windtail.report.maps.drawing import Layer, draw_maps
from windtail.report.maps.geometry import Geometry, locate
from windtail.report.overview.figures import footer_of
from windtail.report.study import Study, read_study
from windtail.report.style import figure_style, save
from windtail.sensitivity.clusterings import RELIABLE_PEAKS
from windtail.sensitivity.peak_checks import FEWEST_PEAKS
from windtail.sensitivity.scenarios import Scenario, summarise_checks

Rows = list[list[Layer]]
_MOST_ROWS = 8  # of maps in one figure
_AGREEMENT = Classes(
    ["#e9e4d4", "#f0a04b", "#4477aa", "#00795c"],
    ["In neither", "Only in the main study", "Only in this scenario", "In both"],
)
_TREND_VERDICT = Classes(["#e9e4d4", "#f0a04b"], ["None found", "Trend"])


def _changes(study: Study, scenarios: Sequence[Scenario]) -> Rows:
    """Each other scenario's level, risk and best sites against the main study's."""
    main = study.config.clusters.k, study.config.peaks.quantile
    others = [s for s in scenarios if (s.k, s.quantile) != main][:_MOST_ROWS]
    results, level = [storage.read_columns(s.risk) for s in others], f"level_{study.lifetime}_mean"
    levels = [study.spread(result[level]) - study[level] for result in results]
    risks = [100 * (study.spread(result["risk"]) - study["risk"]) for result in results]
    level_key, risk_key = (
        change_scale(label, fields)
        for label, fields in (("Change (m/s)", levels), ("Change (percentage points)", risks))
    )
    return [
        [
            Layer(f"k = {s.k}, quantile {s.quantile:g}: {study.lifetime}-year wind", up, level_key),
            Layer("Risk", risk, risk_key),
            Layer(
                "Best sites", study["best_site"] + 2 * study.spread(own["best_site"]), _AGREEMENT
            ),
        ]
        for s, own, up, risk in zip(others, results, levels, risks, strict=True)
    ]


def _checks(study: Study, quantiles: Sequence[float], paths: Sequence[PathLike]) -> dict[str, Rows]:
    checks = [storage.read_columns(path) for path in paths[:_MOST_ROWS]]

    def rows(*columns: tuple[str, str, str, Any]) -> Rows:
        layers = []
        for name, title, label, colours in columns:
            fields = [study.spread(check[name]) for check in checks]
            key, named = fit_scale(label, colours, fields), zip(quantiles, fields, strict=False)
            layers.append([Layer(f"{title}, quantile {q:g}", field, key) for q, field in named])
        return [list(row) for row in zip(*layers, strict=True)]

    return {
        "thresholds": rows(
            ("threshold", "Threshold", "Wind speed (m/s)", PLAIN),
            ("kl", "Misfit of the GPD", "KL divergence (nats)", DANGER),
        ),
        "independence": rows(
            ("autocorrelation", "Autocorrelation", "At lag one", PLAIN),
            ("ljung_box_p", "Ljung–Box", "p-value", DANGER.reversed()),
            ("adf", "Dickey–Fuller", "Statistic (lower: less like a random walk)", DANGER),
        ),
    }


def _trends(study: Study, quantiles: Sequence[float], paths: Sequence[PathLike]) -> Rows:
    """A row per threshold: the trends in the storms' strength and number, and the verdict."""
    checks = [storage.read_columns(path) for path in paths[:_MOST_ROWS]]
    untested = np.full(len(checks[0]["threshold"]), np.nan)

    def fields(name: str) -> list[np.ndarray]:
        return [study.spread(check.get(name, untested)) for check in checks]

    strengths = fields("strength_trend")
    frequencies = fields("frequency_trend")
    verdicts = [np.where(np.isnan(p), np.nan, p < 0.05) for p in fields("trend_p")]
    strength_key = change_scale("Change per decade (m/s)", strengths)
    frequency_key = change_scale("Change per decade (storms a season)", frequencies)
    return [
        [
            Layer(f"Strength of storms, quantile {quantile:g}", strengths[row], strength_key),
            Layer(f"Number of storms, quantile {quantile:g}", frequencies[row], frequency_key),
            Layer(f"Test for trend, quantile {quantile:g}", verdicts[row], _TREND_VERDICT),
        ]
        for row, quantile in enumerate(quantiles[:_MOST_ROWS])
    ]


def _clusterings(study: Study, geometry: Geometry, table: pd.DataFrame, labels: np.ndarray) -> Rows:
    layers = []
    for row, label in zip(table.to_dict("records"), map(study.spread, labels), strict=True):
        title = "k = {k}, weights {weight_lon:g}, {weight_lat:g}, {weight_shape:g}".format_map(row)
        if row["fewest_peaks"]:
            title = "k = {k}, cells with {fewest_peaks} peaks or more".format_map(row)
        layers.append(Layer(title, label, cluster_classes(geometry.positions, label)))
    return [layers[first : first + 3] for first in range(0, len(layers), 3)][:_MOST_ROWS]


def write_section(
    risk: PathLike,
    table: PathLike,
    scenarios: Sequence[Scenario],
    checks: Sequence[PathLike],
    clusterings: PathLike,
    digest: str,
    directory: Path,
) -> None:
    """`checks` has a file per quantile, in ascending order."""
    study, quantiles = read_study(risk), sorted({scenario.quantile for scenario in scenarios})
    geometry = locate(study)
    with storage.open_stored(clusterings) as file:
        variants, labels = pd.DataFrame(storage.columns(file, "variant")), file["cluster"][:]
    figures = {
        "changes": _changes(study, scenarios),
        **_checks(study, quantiles, checks),
        "trends": _trends(study, quantiles, checks),
        "clusters": _clusterings(study, geometry, variants, labels),
    }
    directory.mkdir()
    with figure_style():
        for name, rows in figures.items():
            if rows:
                save(draw_maps(geometry, rows), directory / f"{name}.png", footer_of(study))
    tables = {"thresholds": summarise_checks(quantiles, checks), "clusters": variants}
    for name, values in tables.items():
        values.to_csv(directory / f"{name}.csv", index=False, float_format="%.6g")
    tables["scenarios"] = pd.read_csv(table)
    limits = {"fewest_peaks": FEWEST_PEAKS, "reliable_peaks": RELIABLE_PEAKS}
    shown = {"has_changes": bool(figures["changes"]), "most_rows": _MOST_ROWS}
    sections.write_section(directory, ("sensitivity", digest), **tables, **limits, **shown)
