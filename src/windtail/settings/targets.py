"""The main study's stages and the optional targets, each declared once.

The workflow's includes, reruns, requests to a scheduler and progress are derived from here, and so
are the report's sections and links.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

from windtail.settings import requirements
from windtail.settings.sections import Settings

PAPER_CELLS = 84_000
PAPER_STEPS = 13_248
SHARE_SUFFIX = "_share"  # ends the name of a rule that does a share of a stage's work

Growth = Literal[
    "nothing",
    "files",
    "sites",
    "cells",
    "cells per part",
    "values",
    "values per file",
    "values per part",
    "sweeps",  # of the sampler, over the cells of a chain
    "neighbourhoods",
    "draws",
    "draws per cluster",
]


class Cost(NamedTuple):
    """What a job takes. tests/workflow/measured_jobs.csv holds the measurements.

    Sizes count in wholes of the paper-size study, but sites one by one. Where the time grows with
    nothing, `seconds` is a generous limit.
    """

    megabytes: float  # at any size
    more_megabytes: float  # added at the paper's cell count
    seconds: float  # of one core, added at the paper's size
    grows_with: Growth = "cells"
    least_seconds: float = 0
    megabytes_for_values: float = 0  # added at the paper's number of values
    megabytes_for_draws: float = 0  # added if it held all the paper's draws; it holds a cluster's


class Disk(NamedTuple):
    """Some of what a job writes."""

    megabytes: float  # at the paper's size
    grows_with: Growth


class Stage(NamedTuple):
    rule: str
    method: int  # raise it when the stage's results change, so that an upgrade reruns it
    cost: Cost
    disk: tuple[Disk, ...] = ()  # small files are left out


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
            Stage(
                "simulate",
                method=1,
                cost=Cost(290, 250, 200, "values per file", least_seconds=0.3),
                disk=(Disk(3900, "values per file"),),
            ),
            Stage("truth", method=1, cost=Cost(220, 20, 1)),
            Stage("simulate_mast", method=1, cost=Cost(200, 0, 20, "nothing")),
            Stage("simulate_climate", method=1, cost=Cost(600, 750, 4, "nothing")),
        ),
    ),
    Phase(
        "Reading the record",
        stages=(
            Stage("catalogue", method=3, cost=Cost(220, 10, 0.15, "files", least_seconds=0.2)),
            Stage(
                "season",
                method=2,
                cost=Cost(330, 10, 75, "values per part"),
                disk=(Disk(4500, "values per part"),),
            ),
            Stage("hub_height", method=2, cost=Cost(260, 20, 1, "values")),
            Stage("screen", method=3, cost=Cost(320, 45, 8, "values")),
            Stage("other_months", method=2, cost=Cost(310, 20, 10, "nothing")),
        ),
    ),
    Phase(
        "Fitting each cell",
        stages=(
            Stage("peaks", method=2, cost=Cost(330, 45, 12, "values"), disk=(Disk(175, "values"),)),
            Stage("gmle", method=1, cost=Cost(270, 30, 2, "values", megabytes_for_values=60)),
            Stage("marginal_table", method=2, cost=Cost(260, 25, 1), disk=(Disk(10, "cells"),)),
        ),
    ),
    Phase(
        "Fitting the spatial model",
        stages=(
            Stage("cluster", method=2, cost=Cost(270, 60, 3, least_seconds=1)),
            Stage(
                "mcmc",
                method=2,
                cost=Cost(
                    280,
                    470,
                    15,
                    "sweeps",
                    least_seconds=0.9,
                    megabytes_for_values=200,
                    megabytes_for_draws=1150,
                ),
                disk=(Disk(1070, "draws per cluster"),),
            ),
            Stage("stitch", method=2, cost=Cost(260, 10, 2), disk=(Disk(15, "cells"),)),
            Stage(
                "adjust",
                method=3,
                cost=Cost(
                    290, 5500, 6, "neighbourhoods", least_seconds=0.5, megabytes_for_values=2600
                ),
            ),
        ),
    ),
    Phase(
        "Finding the ten-minute wind",
        stages=(
            Stage("spectral_factor", method=2, cost=Cost(350, 30, 14, "values")),
            Stage("calibrate", method=2, cost=Cost(330, 20, 10, "nothing")),
        ),
    ),
    Phase(
        "Following the cyclones",
        stages=(
            Stage("cyclone_tracks", method=1, cost=Cost(600, 0, 30, "nothing")),
            Stage("cyclone_curves", method=1, cost=Cost(400, 50, 70, "cells per part")),
        ),
    ),
    Phase(
        "Computing the risk",
        stages=(
            Stage("operation", method=2, cost=Cost(320, 30, 14, "values")),
            Stage(
                "risk",
                method=3,
                cost=Cost(300, 70, 18, "draws", least_seconds=0.5),
                disk=(Disk(60, "cells"),),
            ),
        ),
    ),
    Phase(
        "Writing the results",
        stages=(
            Stage(
                "tables",
                method=2,
                cost=Cost(270, 135, 5, least_seconds=0.5),
                disk=(Disk(120, "cells"),),
            ),
            Stage("maps", method=1, cost=Cost(270, 100, 1), disk=(Disk(10, "cells"),)),
            Stage("site_rows", method=2, cost=Cost(500, 70, 20, "nothing")),
            Stage(
                "figures",
                method=2,
                cost=Cost(370, 110, 2, least_seconds=6),
                disk=(Disk(8, "nothing"),),
            ),
            Stage(
                "report",
                method=2,
                cost=Cost(520, 80, 0.5, least_seconds=2),
                disk=(Disk(3, "nothing"),),
            ),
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
            Stage("site_directions", method=1, cost=Cost(330, 10, 75, "values")),
            Stage(
                "design_table",
                method=2,
                cost=Cost(450, 70, 0.16, "sites", least_seconds=3),
                disk=(Disk(0.3, "sites"),),
            ),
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
            Stage("climate_daily", method=3, cost=Cost(700, 0, 120, "nothing")),
            Stage("climate_scores", method=3, cost=Cost(850, 0, 300, "nothing")),
            Stage("climate_correct", method=3, cost=Cost(1050, 0, 200, "nothing")),
            Stage("climate_value", method=3, cost=Cost(700, 50, 112)),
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
            Stage("maxima", method=3, cost=Cost(290, 45, 2, "values", megabytes_for_values=20)),
            Stage(
                "fold_peaks",
                method=1,
                cost=Cost(330, 45, 12, "values"),
                disk=(Disk(140, "values"),),
            ),
            Stage("window_peaks", method=1, cost=Cost(330, 45, 12, "values")),
            Stage("fold_scores", method=2, cost=Cost(200, 45, 40, "draws")),
            Stage("window_scores", method=2, cost=Cost(250, 45, 150, "draws")),
            Stage("validation_table", method=2, cost=Cost(250, 0, 2, "nothing")),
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
            Stage("sensitivity_table", method=3, cost=Cost(100, 25, 1)),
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
            Stage("site", method=3, cost=Cost(450, 30, 30, "nothing")),
            Stage("site_index", method=3, cost=Cost(200, 0, 2, "nothing")),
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
        stages=(Stage("together_page", method=2, cost=Cost(600, 30, 30, "nothing")),),
    ),
    Target(
        name="dependence",
        activity="Modelling the dependence",
        result="dependence",
        shown_as="page",
        heading="How far and how long does the wind move together?",
        keys=("dependence",),
        stages=(Stage("dependence_page", method=2, cost=Cost(700, 30, 30, "nothing")),),
    ),
    Target(
        name="fill",
        activity="Filling the gaps",
        result="fill",
        shown_as="page",
        heading="What did a station miss?",
        keys=("fill",),
        stages=(Stage("fill_page", method=2, cost=Cost(1000, 30, 90, "nothing")),),
    ),
    Target(
        name="vectors",
        activity="Interpolating the wind's components",
        result="vectors",
        shown_as="page",
        heading="What is the wind between the places?",
        keys=("vectors",),
        check=requirements.check_vectors,
        stages=(Stage("vectors_page", method=2, cost=Cost(600, 700, 110, "values")),),
    ),
)

TARGET_NAMED = {target.name: target for target in TARGETS}
STAGES = {stage.rule: stage for part in (*STUDY, *TARGETS) for stage in part.stages}
ACTIVITIES = {stage.rule: part.activity for part in (*STUDY, *TARGETS) for stage in part.stages}
OPTIONAL_KEYS = frozenset(key for target in TARGETS for key in target.keys)


def stage_of(rule: str) -> str:
    """Some rules are a stage's own, put to use on a share of the cells or of the seasons."""
    whole = rule.removesuffix(SHARE_SUFFIX)
    return whole if whole in STAGES else whole.removeprefix("fold_")


def with_optional_sections(headings: dict[str, str], finished: set[str]) -> dict[str, str]:
    """The report's `headings` by section, with those of the `finished` targets in their places."""
    joined = {}
    for section, heading in headings.items():
        joined[section] = heading
        for target in TARGETS:
            if target.after == section and target.name in finished:
                joined[target.name] = target.heading
    return joined
