"""The design's section of the report, with its figures and the summary that shares them."""

from dataclasses import asdict
from pathlib import Path

from windtail.common.wording import in_words
from windtail.design.assessment import Assessment
from windtail.design.exchange_form import SUMMARY_FILE
from windtail.design.farm import Farm
from windtail.design.tables import site_rows
from windtail.report import sections
from windtail.report.design import wording
from windtail.report.design.charts import numbered_on_map
from windtail.report.design.figures import write_figures
from windtail.report.design.summary import write_summary


def write_section(assessment: Assessment, directory: Path) -> None:
    farm = Farm(assessment)
    figures = write_figures(farm, directory)
    write_summary(farm, figures, directory, directory / SUMMARY_FILE)
    sections.write_section(
        directory,
        "design",
        **site_rows(assessment),
        figures=asdict(figures),
        numbered_on_map=numbered_on_map(farm),
        checks=wording.checks_table(farm),
        not_checked=in_words(farm.not_checked),
        storms=wording.storms_table(farm.governing),
        budget=wording.budget_table(farm.governing),
        budget_note=wording.budget_note(farm.governing),
        notices=assessment.notices,
        warnings=farm.sentences(assessment.notices),
        whole_year=assessment.study.is_whole_year,
        trend_year=assessment.rules.trend_year,
    )
