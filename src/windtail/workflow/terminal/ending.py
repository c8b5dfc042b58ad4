"""What a finished run says: the warnings that stand, the answer, and what to open."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from windtail.common import storage
from windtail.common.notices import Notice, sentences, stored_in, unique
from windtail.common.wording import label_of
from windtail.report.html import chance
from windtail.report.overview.summary import doubts_in_words
from windtail.report.sections import notices_in_folder
from windtail.report.study import Study, read_study
from windtail.report.ten_minute.farm import FarmAnswer
from windtail.report.ten_minute.places import PlaceAnswer, RegionAnswer, region_answer
from windtail.results.notices import site_notices

_MOST_PATHS = 4


class Ending(NamedTuple):
    notices: list[Notice]
    lines: list[str]

    @property
    def warnings(self) -> list[str]:
        return sentences(self.notices)


def _class_at(place: PlaceAnswer) -> str:
    if place.doubts:
        return "; in doubt, so no class"
    if place.turbine_class is None:
        return ""
    return f"; class {place.turbine_class} ({place.class_at_high} at the upper end)"


def _wind_at(place: PlaceAnswer, where: str) -> list[str]:
    wind = f"  {place.v50:.1f} m/s {where}; 90% interval {place.low:.1f} to {place.high:.1f}"
    explanation = [f"    {place.class_explanation}"] if place.class_explanation else []
    return [wind + _class_at(place), *explanation]


def _answer(region: RegionAnswer, study: Study) -> list[str]:
    typical, worst = region.typical, region.worst
    cyclones = ", tropical cyclones included" if study.has_cyclones else ""
    lines = [f"Ten-minute 50-year wind at the hub{study.only_months}{cyclones}:"]
    risk = typical.risk_text
    if study.estimated.sum() > 1:
        lines += _wind_at(typical, "at the typical place")
        trusted = " not in doubt" if study.doubtful.any() and not worst.doubts else ""
        lines += _wind_at(worst, f"at the worst{trusted} ({worst.label})")
        if heaviest := region.heaviest:
            lines += _wind_at(heaviest, f"where the class is heaviest ({heaviest.label})")
        if not typical.doubts:
            risk += f" at the typical place, {chance(region.highest_risk)} where it is highest"
            risk += ", and perhaps more where in doubt" if study.doubtful.any() else ""
    else:
        lines += _wind_at(worst, f"at {worst.label}")
    if in_year := typical.in_year:
        is_rise = round(in_year.median, 1) > round(typical.v50, 1)
        remark = "No class allows for this rise." if is_rise else "A falling trend lowers no class."
        lines.append(
            f"By the trend, {in_year.median:.1f} m/s at {typical.label} in "
            f"{study.config.trend.year} ({in_year.low:.1f} to {in_year.high:.1f}). {remark}"
        )
    if not study.is_whole_year:
        lines.append("No turbine class: that needs the whole year's wind, which may be higher.")
    cut_out = f"{study.config.risk.cut_out:g} m/s"
    lines.append(f"Risk that the {study.lifetime}-year wind is above cut-out ({cut_out}): {risk}.")
    return lines


def farm_lines(farm: FarmAnswer | None) -> list[str]:
    """The answer for the user's sites. The report's job stores it, since risk.nc knows no site."""
    if farm is None:
        return []
    if len(farm.sites) == 1:
        lines = ["At your site:", *_wind_at(farm.governing, f"at {farm.governing_name}")]
    else:
        governing = _wind_at(farm.governing, f"at {farm.governing_name}, which governs")
        lines = [f"At your {len(farm.sites):,} sites:", *governing]
    if farm.heavier_class_by_mean:
        lines.append(f"  The mean wind asks for more: class {farm.heavier_class_by_mean}.")
    if farm.is_too_turbulent:
        lines.append("  The turbulence asks for more: class S.")
    if farm.doubtful and len(farm.sites) > 1:
        lines.append(f"  In doubt, with no class: {label_of(farm.doubtful)}.")
    if farm.unanswered:
        lines.append(f"  No answer at {label_of(farm.unanswered)}. The report says why.")
    return lines


def _why_unanswered(study: Study) -> str:
    if not study.estimated.any():
        return "no cell has an estimate. `status` in cells.csv says why."
    if "v50" not in study:
        return "the release that stored this study did not compute them. Run it again."
    return (
        "the record gives no factor from its own wind to ten-minute means. The warnings say why. "
        "Set `design.factor`, and run again."
    )


def answer_lines(study: Study) -> list[str]:
    region = region_answer(study)
    lines = ["This wind is simulated, and of no real place."] if study.simulated else []
    if region is None:
        lines.append(f"No 50-year wind, class or risk at cut-out: {_why_unanswered(study)}")
    else:
        lines += _answer(region, study)
    if doubts := doubts_in_words(study):
        lines.append(doubts)
    return lines


def path_lines(targets: Sequence[str]) -> list[str]:
    """The pages among the files and folders that were asked for. With no page, those themselves."""
    paths = [Path(target).absolute() for target in dict.fromkeys(targets)]
    pages = [path / "index.html" if path.is_dir() else path for path in paths]
    pages = [page for page in pages if page.suffix == ".html" and page.exists()]
    if pages:
        return [f"The {'report' if p.stem == 'report' else 'page'} is at {p}" for p in pages]
    for_users = [path for path in paths if path.parent.name != "work"] or paths
    return [f"The result is at {path}" for path in for_users[:_MOST_PATHS]]


def _notices_of(source: str) -> list[Notice]:
    source = source.removesuffix("/index.html")  # a page stands for its folder
    if os.path.isdir(source):
        return notices_in_folder(Path(source))
    if not os.path.isfile(source):
        return []
    if source.endswith(".json"):
        return site_notices(source)
    with storage.open_stored(source) as file:
        return stored_in(file)


def ending(
    risk_file: str | None,
    targets: Sequence[str],
    sources: Sequence[str],
    farm_file: str | None = None,
) -> Ending:
    """`risk_file` is given only if this run made it, or found it up to date.

    So are the `sources` of further notices: the files of stages, and the folders of targets.
    So is the `farm_file`, which holds the `farm_lines`.
    """
    notices = [notice for source in sources for notice in _notices_of(source)]
    if risk_file is None:
        return Ending(unique(notices), path_lines(targets))
    study = read_study(risk_file)
    of_farm = Path(farm_file).read_text("utf-8").splitlines() if farm_file else []
    lines = answer_lines(study) + of_farm + path_lines(targets)
    return Ending(unique(study.notices + notices), lines)
