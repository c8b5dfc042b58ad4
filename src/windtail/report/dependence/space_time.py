"""The page of the target `dependence`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from windtail.common.durations import HOUR
from windtail.common.notices import Notice
from windtail.dependence.space_time import profiles, tables
from windtail.dependence.space_time.profiles import Halving
from windtail.dependence.space_time.study import Dependence
from windtail.report.dependence import space_time_charts as charts
from windtail.report.dependence.page import AnswerPage, PageOrigin, write_page

_COMPASS = (
    *("north", "north-east", "east", "south-east"),
    *("south", "south-west", "west", "north-west"),
)


def _two_figures(value: float) -> str:
    return f"{float(f'{value:.2g}'):,g}"


def _duration(hours: float) -> str:
    amount, unit = (hours, "hour") if hours >= 1 else (60 * hours, "minute")
    text = _two_figures(amount)
    return f"{text} {unit}" if text == "1" else f"{text} {unit}s"


def _reach_sentence(distance: Halving, lag: Halving) -> str:
    return (
        f"The wind moves together across {distance.relation} {_two_figures(distance.at)} km, and "
        f"for {lag.relation} {_duration(lag.at)}."
    )


def _travel_sentence(dependence: Dependence) -> str:
    travel = dependence.travel
    if not travel.is_found:
        return "The record shows no clear direction in which the weather travels."
    point = _COMPASS[round(travel.bearing / 360 * len(_COMPASS)) % len(_COMPASS)]
    way = f"to the {point} ({travel.bearing:.0f}°) at about {travel.km_per_hour:.0f} km/h"
    if dependence.structure.blocks.are_enough:
        return f"The weather travels {way}."
    return f"The weather seems to travel {way}, but the record is too short to test that."


def write_dependence(
    dependence: Dependence, record_notices: Sequence[Notice], origin: PageOrigin, folder: Path
) -> None:
    by_distance = profiles.by_distance(dependence)
    by_lag = profiles.by_lag(dependence)
    lag_text = _duration(dependence.travel.plainest_lag * dependence.clock.step / HOUR)
    along = profiles.along_travel(dependence)
    answer = [
        f"{_reach_sentence(by_distance.halving, by_lag.halving)} {_travel_sentence(dependence)}",
        "That is the distance, and the time, at which the correlation of two winds falls to one "
        "half, once each place's usual cycles of the year and the day are taken out. A correlation "
        "of 1 means that they rise and fall as one, and 0 that neither says anything of the other.",
    ]
    figures = {
        "correlations": partial(charts.draw_correlations, by_distance, by_lag),
        "travel": partial(charts.draw_travel, dependence, along, lag_text),
        "tests": partial(charts.draw_tests, dependence),
    }
    write_page(
        AnswerPage("dependence", answer, [*dependence.notices, *record_notices], figures),
        origin,
        folder,
        dependence=dependence,
        models=tables.model_table(dependence).to_dict("records"),
        normality=tables.normality_table(dependence).to_dict("records"),
    )
