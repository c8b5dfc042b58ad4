"""The sensitivity section's folder: its maps, its tables and what the page needs of them."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from windtail.report import sections
from windtail.report.maps.drawing import draw_maps
from windtail.report.maps.geometry import locate
from windtail.report.overview.figures import footer_of
from windtail.report.sensitivity import maps
from windtail.report.study import Mask, Study
from windtail.report.style import figure_style, save
from windtail.sensitivity.clusterings import RELIABLE_PEAKS, Clusterings
from windtail.sensitivity.grid import PeakRule
from windtail.sensitivity.peak_checks import FEWEST_PEAKS, PeakChecks, summarise_checks
from windtail.sensitivity.scenarios import AT_SITE, Scenario
from windtail.spatial.convergence import of_other_fits


@dataclass(frozen=True)
class SensitivityFindings:
    """What the stages of the sensitivity target found."""

    scenarios: list[Scenario]
    comparison: pd.DataFrame  # a row per scenario
    checks: dict[PeakRule, PeakChecks]
    clusterings: Clusterings
    touches: Mask  # of the main study's clusters


def _site_changes(comparison: pd.DataFrame) -> pd.DataFrame:
    """A row per site, the most moved first, with its `changes` in the scenarios' order."""
    at_sites = comparison.loc[:, comparison.columns.str.startswith(AT_SITE)]
    columns = at_sites.abs().max().sort_values(ascending=False, kind="stable").index
    names = [column.removeprefix(AT_SITE) for column in columns]
    return pd.DataFrame({"name": names, "changes": at_sites[columns].to_numpy().T.tolist()})


def write_section(study: Study, findings: SensitivityFindings, directory: Path) -> None:
    geometry = locate(study)
    figures = {
        "v50_changes": maps.v50_changes(study, findings.scenarios),
        "changes": maps.changes(study, findings.scenarios),
        "thresholds": maps.thresholds(study, findings.checks),
        "independence": maps.independence(study, findings.checks),
        "trends": maps.trends(study, findings.checks),
        "clusters": maps.clusters(study, geometry, findings.clusterings),
        "neighbourhood": maps.neighbourhood(study, findings.touches),
    }
    directory.mkdir()
    with figure_style():
        for name, rows in figures.items():
            if rows:
                save(draw_maps(geometry, rows), directory / f"{name}.png", footer_of(study))

    tables = {
        "thresholds": summarise_checks(findings.checks),
        "clusters": findings.clusterings.variants,
    }
    for name, table in tables.items():
        table.to_csv(directory / f"{name}.csv", index=False, float_format="%.6g")
    of_chains = {
        f"the scenario ({maps.title_of(study, scenario)})": scenario.notices
        for scenario in maps.all_but_main(study, findings.scenarios)
    }
    sections.write_section(
        directory,
        "sensitivity",
        notices=of_other_fits("sensitivity", of_chains),
        **tables,
        scenarios=findings.comparison,
        fewest_peaks=FEWEST_PEAKS,
        reliable_peaks=RELIABLE_PEAKS,
        sites=_site_changes(findings.comparison),
        figures=[name for name, rows in figures.items() if rows],
        most_rows=maps.MOST_ROWS,
    )
