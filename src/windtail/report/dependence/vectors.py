"""The page of `vectors`."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from windtail.common.notices import Notice
from windtail.dependence.vectors.assessment import Vectors
from windtail.report.dependence.page import AnswerPage, PageOrigin, write_page
from windtail.report.dependence.vectors_charts import COMPASS, Rose, draw_rose, draw_variograms

_MOST_SITES_TOLD = 3
_NOTABLE_GAIN = 0.02


class _SiteRose(NamedTuple):
    name: str
    figure: str
    rose: Rose
    mean_speed: float
    nearest_km: float
    hub_height: float

    @property
    def commonest(self) -> str:
        return COMPASS[self.rose.of_time.argmax()]

    @property
    def most_energetic(self) -> str:
        return COMPASS[self.rose.of_energy.argmax()]


def _roses(vectors: Vectors) -> list[_SiteRose]:
    roses = []
    at_hubs = zip(vectors.series, vectors.request.hub_heights, strict=True)
    for number, (site, height) in enumerate(at_hubs, start=1):
        if rose := Rose.of(site):
            mean_speed = float(np.nanmean(site.speed))
            figure = f"rose_{number}"
            roses.append(_SiteRose(site.name, figure, rose, mean_speed, site.nearest_km, height))
    return roses


def _gain(vectors: Vectors) -> str:
    gain = 1 - vectors.chosen.score.rmse_vector / vectors.chosen.alone.rmse_vector
    if abs(gain) < _NOTABLE_GAIN:
        return (
            f"Interpolating the two variables together changes that by {abs(gain):.1%}: expect no "
            "gain where both are known at the same places."
        )
    change = f"{abs(gain):.0%} {'less' if gain > 0 else 'more'}"
    return f"Interpolating the two variables together gives {change} error than each on its own."


def _wind_answer(vectors: Vectors, roses: Sequence[_SiteRose]) -> list[str]:
    told = [
        f"the {site.commonest} at {site.name} ({site.rose.of_time.max():.0%} of the time)"
        for site in roses[:_MOST_SITES_TOLD]
    ]
    lead = f"The wind comes most often from {', and from '.join(told)}"
    lead += "." if vectors.variables.north_is_true else ", relative to the grid."
    if len(roses) > _MOST_SITES_TOLD:
        lead += f" The table of sites has all {len(roses)}."
    score = vectors.chosen.score
    shortfall = 1 - score.worst_strong_ratio
    measured = f": at the worst place left out, the strongest 1% of winds by {shortfall:.0%}"
    return [
        lead if roses else "The wind at the sites has no direction at any step.",
        f"When a place is left out and interpolated from its neighbours, its wind is typically off "
        f"by {score.rmse_vector:.2f} m/s at {vectors.request.hub.height:g} m. {_gain(vectors)}",
        f"Interpolated speeds come out too low{measured if shortfall >= 0.005 else ''}. Use them "
        "for wind roses and layout, and never for extremes.",
    ]


def _other_answer(vectors: Vectors) -> list[str]:
    first, second = vectors.variables.names
    score = vectors.chosen.score
    return [
        f"When a place is left out and interpolated from its neighbours, {first} is typically off "
        f"by {score.rmse_u:.3g} and {second} by {score.rmse_v:.3g}, in the files' own units.",
        f"{_gain(vectors)} In the tables, u stands for {first} and v for {second}.",
    ]


def write_vectors(
    vectors: Vectors, record_notices: Sequence[Notice], origin: PageOrigin, directory: Path
) -> None:
    variables = vectors.variables
    figures: dict[str, Callable[[], Figure]] = {"variograms": partial(draw_variograms, vectors)}
    notices = [*vectors.notices, *record_notices]
    if variables.is_wind:
        roses = _roses(vectors)
        origin = origin._replace(site_hubs=vectors.request.hub_heights)
        for site in roses:
            figures[site.figure] = partial(draw_rose, site.name, site.rose, variables.north_is_true)
        page = AnswerPage("vectors", _wind_answer(vectors, roses), notices, figures)
    else:
        roses = []
        origin = origin._replace(hub_height=None)
        question = f"What are {' and '.join(variables.names)} between the places?"
        page = AnswerPage("vectors", _other_answer(vectors), notices, figures, question)
    write_page(page, origin, directory, vectors=vectors, roses=roses)
