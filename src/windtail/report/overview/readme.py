"""README.txt, for whoever is handed the results folder."""

import textwrap
from collections.abc import Collection

from windtail.report.html import SIMULATED
from windtail.report.overview.summary import doubts_in_words
from windtail.report.study import Study

_WIDTH = 90  # characters
_REPORT = ("report.html", "The answer, its warnings and the maps. Open it in a browser.")
_NOTICES = ("notices.csv", "Every warning. Read them before you forward a figure.")
_SUMMARY = ("design/summary.pdf", "The farm on a few pages, to be sent as they are.")


def _contents(study: Study, place: str) -> str:
    """Of a table with a row for every `place`."""
    if not study.has_ten_minute:
        return f"The record's own wind at every {place}: no 50-year wind (v50) and no class."
    if not study.is_whole_year:
        return f"These months' 50-year wind (v50) at every {place}. There is no class."
    return f"The 50-year wind (v50), its interval and the class at every {place}."


def _doubt_lines(study: Study) -> list[str]:
    doubts = doubts_in_words(study)
    if not doubts:
        return []
    text = (
        f"{doubts} The column `doubt` of cells.csv says where. best_sites.csv and "
        "best_sites_adjusted.csv ignore doubt, so do not plan with them."
    )
    return ["", *textwrap.wrap(text, _WIDTH)]


def readme_text(study: Study, finished_targets: Collection[str]) -> str:
    if "design" in finished_targets:
        files = [_REPORT, _SUMMARY, ("design/table.csv", _contents(study, "site"))]
    else:
        files = [_REPORT, ("cells.csv", _contents(study, "place")), _NOTICES]
    lines = [f"Extreme wind: {study.config.name}{study.only_months}", ""]
    if study.simulated:
        lines += [SIMULATED, ""]
    lines += ["Open these three files first.", ""]
    for number, (name, meaning) in enumerate(files, start=1):
        lines += [f"{number}. {name}", f"   {meaning}"]
    lines += _doubt_lines(study)
    lines += ["", "windtail screens sites and certifies none. Its manual explains the other files."]
    return "\n".join(lines) + "\n"
