"""A site's folder, with its tables, figures and page; and the page that lists the sites."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from windtail.records.months.coverage import qualifier
from windtail.report.html import SIMULATED, render
from windtail.report.sites import charts
from windtail.report.style import figure_style, footer, save
from windtail.results.writing import write_csv
from windtail.sites.selection import Places
from windtail.sites.study import SiteStudy

_SECTIONS = {
    "levels": "Return levels",
    "hours": "By hour and season",
    "fit": "Fit and checks",
    "record": "The record",
}
_MONTHS_UNKNOWN = "those of the given maxima"
_NAMES = {"methods": charts.METHODS, "models": charts.MODELS}


def write_site(
    study: SiteStudy, places: Places, spatial: pd.DataFrame, settings: dict[str, Any], folder: Path
) -> None:
    folder.mkdir()
    peaks = study.extremes.get("gpd")
    only_months = qualifier(places.months) if places.months else ""
    levels = study.tables["return_levels"].assign(months=places.months or _MONTHS_UNKNOWN)
    tables = study.tables | {"return_levels": levels}
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")
    with figure_style():
        figures = {
            "levels": charts.draw_levels(
                study.fits, tables["return_levels"], spatial, settings["cut_out"]
            ),
            "fit": charts.draw_fit(study.fits),
            "extremes": charts.draw_extremes(study.extremes.get("gev"), peaks),
        }
        if peaks and len(tables["thresholds"]):
            figures["thresholds"] = charts.draw_thresholds(tables["thresholds"], peaks.threshold)
        if "hours" in tables:
            figures["chances"] = charts.draw_chances(tables["hours"])
            if tables["effects"]["level"].nunique() > 2:
                figures["effects"] = charts.draw_effects(tables["effects"])
        for name, figure in figures.items():
            save(figure, folder / f"{name}.png", footer(study.name, places.simulated, only_months))
    render(
        "site/page.html",
        {"": folder},
        folder / "index.html",
        name=study.name,
        simulated=places.simulated,
        only_months=only_months,
        sections={k: v for k, v in _SECTIONS.items() if k != "hours" or k in tables},
        warnings=[SIMULATED] * places.simulated + study.warnings,
        facts=study.facts | places.facts,
        tables={name: table.to_dict("records") for name, table in tables.items()},
        spatial=spatial.to_dict("records"),
        figures=list(figures),
        settings=settings,
        **_NAMES,
    )


def write_index(
    folders: Sequence[str],
    names: Sequence[str],
    table: Path,
    page: Path,
    warnings: Sequence[str] = (),
) -> None:
    """Join the sites' return levels, and list their pages."""
    paths = [Path(folder, "return_levels.csv") for folder in folders]
    texts = [path.read_bytes() for path in paths]
    table.write_bytes(texts[0] + b"".join(text.partition(b"\n")[2] for text in texts[1:]))
    sites = [
        {"name": name, "folder": path.parent.name, "levels": pd.read_csv(path).to_dict("records")}
        for name, path in zip(names, paths, strict=True)
    ]
    render("site/index.html", {}, page, sites=sites, sections={}, warnings=warnings, **_NAMES)
