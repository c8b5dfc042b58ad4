"""A site's folder, with its tables, figures and page; and the page that lists the sites."""

from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from windtail.common.notices import Notice, from_json, sentences, to_json, unique
from windtail.common.storage import PathLike
from windtail.records.months.coverage import qualifier
from windtail.report.html import SIMULATED, render
from windtail.report.sections import NOTICES_FILE
from windtail.report.sites import charts
from windtail.report.style import figure_style, footer, save
from windtail.results.writing import write_csv
from windtail.sites.selection import SiteOptions, SiteRecord
from windtail.sites.study import CYCLONES, RUGGED, SiteStudy

_SECTIONS = {
    "levels": "Return levels",
    "hours": "By hour and season",
    "fit": "Fit and checks",
    "record": "The record",
}
_MONTHS_UNKNOWN = "those of the given maxima"


def _figures(study: SiteStudy, spatial: pd.DataFrame, options: SiteOptions) -> dict[str, Figure]:
    tables = study.tables
    peaks = study.extremes.peaks
    figures = {
        "levels": charts.draw_levels(study.fits, tables["return_levels"], spatial, options.cut_out),
        "posteriors": charts.draw_posteriors(
            study.fits, study.by_donor, options.study.return_periods
        ),
        "fit": charts.draw_fit(study.fits),
        "extremes": charts.draw_extremes(study.extremes.maxima, peaks),
    }
    if peaks and len(tables["thresholds"]):
        figures["thresholds"] = charts.draw_thresholds(tables["thresholds"], peaks.threshold)
    if "hours" in tables:
        figures["chances"] = charts.draw_chances(tables["hours"])
        has_a_cycle = tables["effects"].groupby("cycle")["level"].nunique().max() > 1
        if has_a_cycle:
            figures["effects"] = charts.draw_effects(tables["effects"])
    return figures


def write_site(
    study: SiteStudy, record: SiteRecord, spatial: pd.DataFrame, options: SiteOptions, folder: Path
) -> None:
    folder.mkdir()
    only_months = qualifier(record.months) if record.months else ""
    levels = study.tables["return_levels"].assign(
        months=record.months or _MONTHS_UNKNOWN, hub_height=options.hub_height
    )
    tables = study.tables | {"return_levels": levels}
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")
    with figure_style():
        figures = _figures(study, spatial, options)
        for name, figure in figures.items():
            save(figure, folder / f"{name}.png", footer(study.name, record.simulated, only_months))
    sections = dict(_SECTIONS)
    if "hours" not in tables:
        del sections["hours"]
    (folder / NOTICES_FILE).write_text(to_json([*record.notices, *study.placed_notices]), "utf-8")
    warnings = sentences([*record.notices, *study.notices])
    render(
        "site/page.html",
        {"": folder},
        folder / "index.html",
        name=study.name,
        simulated=record.simulated,
        has_report=not record.annual,
        only_months=only_months,
        sections=sections,
        warnings=[SIMULATED, *warnings] if record.simulated else warnings,
        facts=study.facts | record.facts,
        tables={name: table.to_dict("records") for name, table in tables.items()},
        spatial=spatial.to_dict("records"),
        figures=list(figures),
        options=options,
        methods=charts.METHODS,
        models=charts.MODELS,
    )


def stored_notices(folders: Iterable[PathLike]) -> list[Notice]:
    """Those of the sites in these folders, and once those of the record that they share."""
    stored = (from_json(Path(folder, NOTICES_FILE).read_bytes()) for folder in folders)
    return unique(chain.from_iterable(stored))


def blind_spot_warnings(notices: Sequence[Notice]) -> list[str]:
    """Those that must stand beside the sites' levels, wherever they are listed."""
    return sentences([*RUGGED.among(notices), *CYCLONES.among(notices)])


def _without_header(csv: bytes) -> bytes:
    return csv.partition(b"\n")[2]


def write_index(
    folders: Sequence[str],
    names: Sequence[str],
    table: Path,
    page: Path,
    warnings: Sequence[str] = (),
    *,
    study_name: str = "",
    simulated: bool = False,
    has_report: bool = False,
) -> None:
    """Join the sites' return levels, and list their pages."""
    paths = [Path(folder, "return_levels.csv") for folder in folders]
    first, *others = (path.read_bytes() for path in paths)
    table.write_bytes(first + b"".join(map(_without_header, others)))
    sites = [
        {"name": name, "folder": path.parent.name, "levels": pd.read_csv(path).to_dict("records")}
        for name, path in zip(names, paths, strict=True)
    ]
    render(
        "site/index.html",
        {},
        page,
        sites=sites,
        sections={},
        study_name=study_name,
        simulated=simulated,
        has_report=has_report,
        warnings=[SIMULATED, *warnings] if simulated else warnings,
        methods=charts.METHODS,
        models=charts.MODELS,
    )
