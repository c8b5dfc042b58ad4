"""The main study's stages and the optional targets, each declared once.

The workflow's includes, reruns, requests to a scheduler and progress are derived from here, and so
are the report's sections and links.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

from windtail.settings import requirements
from windtail.settings.sections import Settings


class Cost(NamedTuple):
    """A job's cost, from measured studies such as that in docs/performance.md.

    Those that read users' files have room for other layouts than the simulated one.
    """

    megabytes: float  # at any size
    more_megabytes: float  # added at the paper's cell count
    seconds: float  # at the paper's size
    grows_with: str = "cells"


class Stage(NamedTuple):
    rule: str
    method: int  # raise it when the stage's results change, so that an upgrade reruns it
    cost: Cost


class Phase(NamedTuple):
    """Stages of the main study that the terminal shows as one."""

    activity: str
    stages: tuple[Stage, ...]


class Target(NamedTuple):
    """An optional target. Its rules are in workflow/rules/<name>.smk."""

    name: str
    activity: str  # what the terminal says while it runs
    stages: tuple[Stage, ...]
    result: str  # its last output, within the results folder
    shown_as: Literal["section", "page", "folder"]  # in the report; a page is linked to
    heading: str
    after: str = ""  # the report's section that this one follows
    keys: tuple[str, ...] = ()  # the configuration's sections that the main study does not read
    check: Callable[[Settings], None] | None = None  # refuses settings before any job runs


STUDY = (
    Phase(
        "Simulating wind",
        stages=(
            Stage("simulate", method=1, cost=Cost(150, 250, 60, "values")),
            Stage("truth", method=1, cost=Cost(80, 20, 1)),
            Stage("simulate_mast", method=1, cost=Cost(200, 0, 20, "nothing")),
            Stage("simulate_climate", method=1, cost=Cost(600, 750, 4, "nothing")),
        ),
    ),
    Phase(
        "Reading the record",
        stages=(
            Stage("catalogue", method=2, cost=Cost(250, 10, 2, "files")),
            Stage("season", method=2, cost=Cost(400, 10, 130, "values per part")),
            Stage("hub_height", method=2, cost=Cost(330, 20, 20, "values")),
            Stage("screen", method=2, cost=Cost(330, 45, 8, "values")),
            Stage("other_months", method=2, cost=Cost(400, 20, 30, "nothing")),
        ),
    ),
    Phase(
        "Fitting each cell",
        stages=(
            Stage("peaks", method=2, cost=Cost(330, 45, 13, "values")),
            Stage("gmle", method=1, cost=Cost(330, 90, 3, "values")),
            Stage("marginal_table", method=2, cost=Cost(100, 25, 2)),
        ),
    ),
    Phase(
        "Fitting the spatial model",
        stages=(
            Stage("cluster", method=2, cost=Cost(195, 60, 7)),
            Stage("mcmc", method=2, cost=Cost(335, 470, 185, "neighbourhood")),
            Stage("stitch", method=2, cost=Cost(70, 10, 4)),
            Stage("adjust", method=3, cost=Cost(170, 1350, 400, "neighbourhoods")),
        ),
    ),
    Phase(
        "Finding the ten-minute wind",
        stages=(
            Stage("spectral_factor", method=1, cost=Cost(200, 30, 25, "values")),
            Stage("calibrate", method=1, cost=Cost(500, 20, 20, "nothing")),
        ),
    ),
    Phase(
        "Following the cyclones",
        stages=(
            Stage("cyclone_tracks", method=1, cost=Cost(600, 0, 30, "nothing")),
            Stage("cyclone_curves", method=1, cost=Cost(400, 50, 15)),
        ),
    ),
    Phase(
        "Computing the risk",
        stages=(
            Stage("operation", method=2, cost=Cost(345, 30, 30, "values")),
            Stage("risk", method=2, cost=Cost(220, 70, 26, "draws")),
        ),
    ),
    Phase(
        "Writing the results",
        stages=(
            Stage("tables", method=2, cost=Cost(180, 135, 14)),
            Stage("maps", method=1, cost=Cost(200, 100, 3)),
            Stage("site_rows", method=1, cost=Cost(500, 70, 20, "nothing")),
            Stage("figures", method=2, cost=Cost(750, 150, 16)),
            Stage("report", method=2, cost=Cost(450, 75, 7)),
        ),
    ),
)

TARGETS = (
    Target(
        name="design",
        activity="Making the design table",
        result="design",
        shown_as="section",
        heading="Design",
        after="answer",
        keys=("sites", "layout", "site_study"),
        stages=(
            Stage("site_directions", method=1, cost=Cost(500, 10, 130, "values")),
            Stage("design_table", method=2, cost=Cost(700, 70, 60, "nothing")),
        ),
    ),
    Target(
        name="climate",
        activity="Projecting the climate",
        result="climate/figures",
        shown_as="section",
        heading="Future climate",
        after="turbine",
        keys=("climate",),
        stages=(
            Stage("climate_daily", method=2, cost=Cost(700, 0, 120, "nothing")),
            Stage("climate_scores", method=2, cost=Cost(850, 0, 300, "nothing")),
            Stage("climate_correct", method=2, cost=Cost(1050, 0, 200, "nothing")),
            Stage("climate_value", method=2, cost=Cost(700, 50, 112)),
            Stage("climate_section", method=2, cost=Cost(700, 150, 30, "nothing")),
        ),
    ),
    Target(
        name="validate",
        activity="Validating",
        result="validate",
        shown_as="section",
        heading="Validation",
        after="diagnostics",
        keys=("validate",),
        stages=(
            Stage("maxima", method=2, cost=Cost(290, 45, 20, "values")),
            Stage("fold_peaks", method=1, cost=Cost(290, 45, 19, "values")),
            Stage("window_peaks", method=1, cost=Cost(290, 45, 19, "values")),
            Stage("fold_scores", method=2, cost=Cost(200, 45, 40, "draws")),
            Stage("window_scores", method=2, cost=Cost(250, 45, 150, "draws")),
            Stage("validation_table", method=1, cost=Cost(250, 0, 2, "nothing")),
        ),
    ),
    Target(
        name="sensitivity",
        activity="Trying other settings",
        result="sensitivity",
        shown_as="section",
        heading="Sensitivity",
        after="diagnostics",
        keys=("sensitivity",),
        stages=(
            Stage("score", method=2, cost=Cost(340, 20, 20, "draws")),
            Stage("peak_checks", method=2, cost=Cost(210, 20, 4, "values")),
            Stage("clusterings", method=2, cost=Cost(195, 60, 12)),
            Stage("sensitivity_table", method=2, cost=Cost(100, 25, 1)),
            Stage("sensitivity_section", method=2, cost=Cost(600, 400, 30)),
        ),
    ),
    Target(
        name="sites",
        activity="Studying the sites",
        result="sites/index.html",
        shown_as="folder",
        heading="Site studies",
        keys=("sites", "site_study"),
        check=requirements.check_sites,
        stages=(
            Stage("site", method=2, cost=Cost(450, 30, 30, "nothing")),
            Stage("site_index", method=1, cost=Cost(200, 0, 2, "nothing")),
        ),
    ),
    Target(
        name="together",
        activity="Finding the sites' joint stops",
        result="together",
        shown_as="page",
        heading="How much of the portfolio is down at once?",
        keys=("together",),
        check=requirements.check_together,
        stages=(Stage("together_page", method=1, cost=Cost(600, 30, 30, "nothing")),),
    ),
    Target(
        name="dependence",
        activity="Modelling the dependence",
        result="dependence",
        shown_as="page",
        heading="How far and how long does the wind move together?",
        keys=("dependence",),
        stages=(Stage("dependence_page", method=1, cost=Cost(700, 30, 30, "nothing")),),
    ),
    Target(
        name="fill",
        activity="Filling the gaps",
        result="fill",
        shown_as="page",
        heading="What did a station miss?",
        keys=("fill",),
        stages=(Stage("fill_page", method=1, cost=Cost(1000, 30, 90, "nothing")),),
    ),
    Target(
        name="vectors",
        activity="Interpolating the wind's components",
        result="vectors",
        shown_as="page",
        heading="What is the wind between the places?",
        keys=("vectors",),
        check=requirements.check_vectors,
        stages=(Stage("vectors_page", method=1, cost=Cost(600, 700, 110, "values")),),
    ),
)

TARGET_NAMED = {target.name: target for target in TARGETS}
STAGES = {stage.rule: stage for part in (*STUDY, *TARGETS) for stage in part.stages}
ACTIVITIES = {stage.rule: part.activity for part in (*STUDY, *TARGETS) for stage in part.stages}
OPTIONAL_KEYS = frozenset(key for target in TARGETS for key in target.keys)


def with_optional_sections(headings: dict[str, str], finished: set[str]) -> dict[str, str]:
    """The report's `headings` by section, with those of the `finished` targets in their places."""
    joined = {}
    for section, heading in headings.items():
        joined[section] = heading
        for target in TARGETS:
            if target.after == section and target.name in finished:
                joined[target.name] = target.heading
    return joined
