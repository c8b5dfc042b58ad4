"""A study and a place as a notebook or a terminal shows them: the answer, with its notices."""

from collections.abc import Sequence
from contextlib import chdir
from typing import Any

from windtail.api.contents import Contents
from windtail.common.notices import SIMULATED, Notice, from_rows, sentences, unique
from windtail.common.wording import label_of
from windtail.design.assessment import Assessment
from windtail.records.months.coverage import qualifier
from windtail.report.doubts import advice, reasons
from windtail.report.html import fragment
from windtail.report.overview.summary import summarise
from windtail.report.study import Study as Fields
from windtail.report.ten_minute.farm import FarmAnswer, farm_answer
from windtail.report.ten_minute.places import PlaceAnswer, region_answer, site_answers, with_design
from windtail.risk.limits import BEST_RISK


def _warnings(notices: Sequence[Notice]) -> list[str]:
    """Simulated wind is only a note, but must be said."""
    return [notice.text for notice in SIMULATED.among(notices)] + sentences(notices)


def _study_warnings(contents: Contents, fields: Fields) -> list[str]:
    """The table of notices no longer tells which texts name their place, as the study's own do."""
    own = {(notice.code, notice.place, notice.text) for notice in fields.notices}
    listed = from_rows(contents.notices().to_dict("records"))
    others = [notice for notice in listed if (notice.code, notice.place, notice.text) not in own]
    return contents.cautions + _warnings(unique([*fields.notices, *others]))


def _farm(contents: Contents, fields: Fields) -> FarmAnswer | None:
    """Only by the design's rows, since a site's cell may have less wind than the site."""
    rows = contents.site_rows()
    if not rows:
        return None
    with chdir(contents.directory):
        sites = site_answers(fields, contents.settings.sites, contents.settings.input)
    return farm_answer(with_design(sites, rows))


def _wind_text(v50: float, low: float, high: float, turbine_class: str | None, doubt: bool) -> str:
    wind = f"{v50:.1f} m/s; 90% interval {low:.1f} to {high:.1f}"
    if doubt:
        return f"{wind}; in doubt, and may be far higher"
    return f"{wind}; class {turbine_class}" if turbine_class else wind


def _answer_line(where: str, place: PlaceAnswer) -> str:
    wind = _wind_text(place.v50, place.low, place.high, place.turbine_class, bool(place.doubts))
    explanation = f"\n    {place.class_explanation}" if place.class_explanation else ""
    return f"  {where}: {wind}{explanation}"


def _with_warnings(lines: Sequence[str], warnings: Sequence[str]) -> str:
    listed = [f"  - {warning}" for warning in warnings]
    return "\n".join([*lines, *(["Warnings:", *listed] if listed else [])])


def study_text(contents: Contents) -> str:
    fields = Fields(contents.results())
    settings = contents.settings
    lines = [f"<windtail.Study {settings.name!r}>"]
    region = region_answer(fields)
    if region is None:
        lines.append("This study has no ten-minute wind.")
    else:
        lines.append(f"Ten-minute 50-year wind{fields.only_months}:")
        if farm := _farm(contents, fields):
            lines.append(_answer_line(f"Governing site ({farm.governing_name})", farm.governing))
            if farm.doubtful:
                lines.append(f"  In doubt, and may be far higher: {label_of(farm.doubtful)}")
            if farm.unanswered:
                lines.append(f"  No answer: {label_of(farm.unanswered)}")
        lines.append(_answer_line(f"Typical place ({region.typical.label})", region.typical))
        lines.append(_answer_line(f"Worst place ({region.worst.label})", region.worst))
        if heaviest := region.heaviest:
            lines.append(_answer_line(f"Heaviest class ({heaviest.label})", heaviest))
    return _with_warnings(lines, _study_warnings(contents, fields))


def study_html(contents: Contents) -> str:
    """The report's own opening."""
    fields = Fields(contents.results())
    return fragment(
        "notebook/study.html",
        study=fields,
        config=fields.config,
        noun="station" if "station" in fields else "cell",
        summary=summarise(fields),
        region=region_answer(fields),
        farm=_farm(contents, fields),
        label_of=label_of,
        reasons=reasons,
        advice=advice,
        safe_risk=BEST_RISK,
        warnings=_study_warnings(contents, fields),
    )


def _place_answer(assessment: Assessment) -> dict[str, Any]:
    site = assessment.sites[0]
    interval = site.levels["v50_q05"], site.levels["v50_q95"]
    wind = _wind_text(site.v50, *interval, site.turbine_class, site.is_in_doubt)
    what = f"Ten-minute 50-year wind at {site.place.hub_height:g} m"
    what += qualifier(assessment.study.months)
    return {"name": site.name, "answer": f"{what}: {wind if site.v50 > 0 else 'no estimate'}"}


def place_text(assessment: Assessment, notices: Sequence[Notice]) -> str:
    shown = _place_answer(assessment)
    lines = [f"<windtail.Place {shown['name']!r}>", shown["answer"]]
    return _with_warnings(lines, _warnings(notices))


def place_html(assessment: Assessment, notices: Sequence[Notice]) -> str:
    return fragment("notebook/place.html", **_place_answer(assessment), warnings=_warnings(notices))
