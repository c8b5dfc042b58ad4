"""The sites' design, from the files that the main study's jobs have stored."""

from collections.abc import Sequence
from typing import Any

from windtail.common.notices import Notice
from windtail.design.assessment import Assessment, assess
from windtail.design.records import StudyDraws
from windtail.design.rules import Rules
from windtail.design.site_wind import cells_of
from windtail.design.stored import read_main_study
from windtail.records.directions import Directions
from windtail.settings.sections import InputSettings, Site

_OF_SECTORS = ("design_no_directions", "design_few_directions", "design_undirected_maxima")


def assess_stored(
    inputs: Any,
    sites: Sequence[Site],
    reading: InputSettings,
    rules: Rules,
    directions: Directions,
    other_studies: Sequence[StudyDraws] = (),
) -> Assessment:
    """`inputs` are a job's, named as those of the rule `design_table`."""
    study = read_main_study(inputs)
    cells = cells_of(sites, study.catalogue.cells, reading)
    return assess(sites, cells, directions, study, rules, other_studies)


def notices_without_sectors(assessment: Assessment) -> list[Notice]:
    """For a report without the target `design`, which alone reads directions for sectors."""
    return [notice for notice in assessment.notices if notice.code not in _OF_SECTORS]
