"""The climate section's folder: its figures and what the page needs."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from windtail.climate.alignment import AlignedRecords
from windtail.climate.annual_cycles import annual_cycles
from windtail.climate.assessment import RunAssessment
from windtail.climate.value import Valuation
from windtail.common.notices import HasNotices, Notice
from windtail.report import sections
from windtail.report.climate.charts import MEASURES, draw_cycles, draw_taylor
from windtail.report.climate.maps import draw_biases, draw_power_density, draw_revenue
from windtail.report.study import Study
from windtail.report.style import figure_style, footer, save
from windtail.settings.conversion import plain
from windtail.settings.sections import ClimateSettings


@dataclass(frozen=True)
class ClimateFindings(HasNotices):
    records: AlignedRecords
    assessment: RunAssessment
    valuation: Valuation | None  # None if no run has a future

    @property
    def models(self) -> pd.DataFrame:
        """With the runs' true names: a stored table escapes those that look like formulas."""
        names = np.repeat(list(self.records.historical), len(MEASURES))
        return self.assessment.models.assign(run=names)

    @property
    def notices(self) -> list[Notice]:
        return self.records.notices + (self.valuation.notices if self.valuation else [])


def _figures(findings: ClimateFindings, settings: ClimateSettings) -> dict[str, Figure]:
    records = findings.records
    figures = {
        "biases": draw_biases(records),
        "taylor": draw_taylor(findings.models),
        "cycles": draw_cycles(annual_cycles(records, settings.regions), records.months),
    }
    if findings.valuation:
        priced = Study(findings.valuation.fields)
        figures["power_density"] = draw_power_density(priced)
        figures["revenue"] = draw_revenue(priced)
    return figures


def _about_the_future(findings: ClimateFindings) -> dict[str, object]:
    valuation = findings.valuation
    if valuation is None:
        return {"future": None}
    priced = Study(valuation.fields)
    variables = map(str, valuation.fields.data_vars)
    return {
        "future": findings.records.future[findings.assessment.run].span,
        "sites": valuation.sites,
        "mean_wind_source": valuation.fields.attrs.get("mean_wind_source", ""),
        "mean": {name: float(np.nanmean(priced[name])) for name in variables},
    }


def write_section(
    findings: ClimateFindings, settings: ClimateSettings, study_name: str, directory: Path
) -> None:
    records = findings.records
    directory.mkdir()
    with figure_style():
        for name, figure in _figures(findings, settings).items():
            save(figure, directory / f"{name}.png", footer(study_name, records.simulated))
    choice = findings.assessment.choice(settings.correction)
    sections.write_section(
        directory,
        "climate",
        findings.notices,
        **_about_the_future(findings),
        run=choice.run,
        method=choice.method,
        models=findings.models,
        measures=MEASURES,
        scores=findings.assessment.scores,
        present=records.reference.span,
        halves=[half.span for half in records.reference.halves()],
        warnings=findings.warnings,
        records=records.facts,
        settings=plain(settings),
    )
