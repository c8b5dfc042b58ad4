"""The climate section's folder: its figures and what the page needs."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windtail.climate import evaluation
from windtail.climate.days import Records, halves
from windtail.climate.revenue import SEASONS
from windtail.common import storage
from windtail.common.storage import PathLike
from windtail.records.frame import Frame
from windtail.report import sections
from windtail.report.climate.charts import MEASURES, draw_boxes, draw_taylor
from windtail.report.maps.colours import DANGER, PLAIN, change_scale, fit_scale
from windtail.report.maps.drawing import Layer, draw_maps
from windtail.report.maps.geometry import locate
from windtail.report.study import Study, read_study
from windtail.report.style import figure_style, footer, save, shorten
from windtail.results import netcdf

Rows = list[list[Layer]]
_SEASON_NAMES = dict(zip(SEASONS, ("Dec–Feb", "Mar–May", "Jun–Aug", "Sep–Nov"), strict=True))
_MAPPED, _MOST_ROWS = ("mean", "q95", "return_level"), 5


def _biases(records: Records, frame: Study) -> Rows:
    """The reference's fields, and each model's difference from them."""
    true = evaluation.fields(records.reference)
    runs = {
        name: evaluation.fields(days)
        for name, days in list(records.historical.items())[:_MOST_ROWS]
    }
    columns = []
    for measure in _MAPPED:
        base = frame.spread(records.spread(true[measure]))
        gaps = {
            name: frame.spread(records.spread(own[measure])) - base for name, own in runs.items()
        }
        key = change_scale("Model less reference (m/s)", list(gaps.values()))
        first = Layer(
            f"Reference: {MEASURES[measure].lower()}", base, fit_scale("m/s", PLAIN, [base])
        )
        columns.append([first, *(Layer(shorten(name, 30), gap, key) for name, gap in gaps.items())])
    return [list(row) for row in zip(*columns, strict=True)]


def _power(value: Study) -> Rows:
    pairs = {
        title: [value[f"power_density_{season}_{period}"] for period in ("present", "future")]
        for season, title in _SEASON_NAMES.items()
        if f"power_density_{season}_present" in value
    }
    changes = {title: 100 * (future / now - 1) for title, (now, future) in pairs.items()}
    level = fit_scale(
        "Wind power density (W/m²)", PLAIN, [field for pair in pairs.values() for field in pair]
    )
    change = change_scale("Change (%)", list(changes.values()), gain=True)
    return [
        [
            Layer(f"{title}, present", now, level),
            Layer("Future", future, level),
            Layer("Change", changes[title], change),
        ]
        for title, (now, future) in pairs.items()
    ]


def _revenue(value: Study) -> Rows:
    wind, money = value["wind_future"] - value["wind_present"], value["revenue_change"]
    unit, sd = "Per turbine and day, in the tariff's currency", value["revenue_change_sd"]
    return [
        [
            Layer(
                "Change in the mean wind at the hub", wind, change_scale("m/s", [wind], gain=True)
            ),
            Layer("Change in daily revenue", money, change_scale(unit, [money], gain=True)),
            Layer("Its standard deviation", sd, fit_scale(unit, DANGER, [sd], include=[0])),
        ]
    ]


def _read(path: PathLike, names: str) -> pd.DataFrame:
    return pd.read_csv(path, converters={names: str})


def write_section(
    records: Records,
    files: Mapping[str, Any],
    choice: tuple[str, str],
    settings: dict[str, Any],
    digest: str,
    directory: Path,
) -> None:
    """`files` are the outputs of the climate rules; those of the future may be absent."""
    directory.mkdir()
    cells, models = storage.read_columns(files["catalogue"]), _read(files["models"], "run")
    models["run"] = np.repeat(list(records.historical), len(MEASURES))
    dataset = netcdf.on_frame(Frame.read(files["catalogue"]), {"cell": np.arange(records.size)})
    frame = Study(dataset.assign_attrs(simulated=int(records.simulated)))
    boxes = evaluation.regional_boxes(records, cells, settings["regions"])
    content: dict[str, Any] = {"future": None}
    warnings = list(records.warnings)
    with figure_style():
        figures = {
            "biases": draw_maps(locate(frame), _biases(records, frame)),
            "taylor": draw_taylor(models),
            "cycles": draw_boxes(boxes, ["Reference", *records.historical], records.months),
        }
        if files.get("revenue"):
            geometry = locate(value := read_study(files["revenue"]))
            figures["power_density"] = draw_maps(geometry, _power(value))
            figures["revenue"] = draw_maps(geometry, _revenue(value))
            content = {
                "future": records.future[choice[0]].span,
                "sites": _read(files["table"], "site"),
                "mean_wind_source": value.dataset.attrs.get("mean_wind_source", ""),
            }
            warnings += storage.warnings(files["revenue"])
            content["mean"] = {
                k: float(np.nanmean(value[k])) for k in map(str, value.dataset.data_vars)
            }
        for name, figure in figures.items():
            save(figure, directory / f"{name}.png", footer(settings["name"], records.simulated))
    read = [json.loads(storage.attribute(path, "record")) for path in files["days"]]
    sections.write_section(
        directory,
        ("climate", digest),
        **content,
        **dict(zip(("run", "method"), choice, strict=True)),
        models=models,
        measures=MEASURES,
        scores=pd.read_csv(files["scores"]),
        present=records.reference.span,
        halves=[half.span for half in halves(records.reference)],
        warnings=warnings,
        records=read,
        settings=settings,
    )
