"""README.txt, for whoever is handed the results folder."""

from collections.abc import Collection

from windtail.report.html import SIMULATED
from windtail.report.study import Study

_REPORT = ("report.html", "The answer, its warnings and the maps. Open it in a browser.")
_OF_REGION = [
    _REPORT,
    ("cells.csv", "The 50-year wind (v50), its interval and the class at every place."),
    ("notices.csv", "Every warning. Read them before you forward a figure."),
]
_OF_FARM = [
    _REPORT,
    ("design/summary.pdf", "The farm on a few pages, to be sent as they are."),
    ("design/table.csv", "Each site's 50-year wind (v50), its interval and its class."),
]


def readme_text(study: Study, finished_targets: Collection[str]) -> str:
    files = _OF_FARM if "design" in finished_targets else _OF_REGION
    lines = [f"Extreme wind: {study.config.name}{study.only_months}", ""]
    if study.simulated:
        lines += [SIMULATED, ""]
    lines += ["Open these three files first.", ""]
    for number, (name, meaning) in enumerate(files, start=1):
        lines += [f"{number}. {name}", f"   {meaning}"]
    lines += ["", "windtail screens sites and certifies none. Its manual explains the other files."]
    return "\n".join(lines) + "\n"
