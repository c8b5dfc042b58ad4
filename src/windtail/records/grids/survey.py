"""One pass over the headers of a record's files, which must share a grid and a calendar."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from windtail.common.notices import Kind, Severity
from windtail.common.wording import counted
from windtail.errors import WindtailError
from windtail.records import limits
from windtail.records.grids import (
    coordinates,
    sources,
    variables,
)
from windtail.records.grids.attributes import attribute
from windtail.records.grids.contents import Contents
from windtail.records.grids.file import GriddedFile
from windtail.records.record import Notes
from windtail.records.tables.unknowns import GuessedError
from windtail.records.units import speed_factor
from windtail.settings.sections import InputSettings, RegionSettings

_MOST_NAMES_LISTED = 30

_FILES_WITHOUT_WIND = Kind(
    "files_without_wind", Severity.WARNING, "Some of the files hold none of the wind."
)


@dataclass
class Survey:
    """What a pass over the headers has found."""

    first: GriddedFile | None = None  # with wind
    files: list[Contents] = field(default_factory=list)
    windless: list[GriddedFile] = field(default_factory=list)
    refusals: list[WindtailError] = field(default_factory=list)
    most_steps: int = 0  # no fewer than the distinct ones

    def add(self, file: GriddedFile, contents: Contents) -> None:
        self.first = self.first or file
        self.files.append(contents)
        _check_same_grid(file, self.first)
        _check_same_calendar(contents, self.files[0])
        self.most_steps += len(contents.seconds)
        if self.most_steps > limits.MOST_STEPS:
            self.most_steps = len(self.seconds())
            limits.check_steps(f"The record up to {file.path}", self.most_steps)

    def seconds(self) -> np.ndarray:
        return sources.distinct(file.seconds for file in self.files)


def _check_same_grid(file: GriddedFile, first: GriddedFile) -> None:
    if not file.places.same_as(first.places):
        raise WindtailError(
            f"{file.path} and {first.path} are on different grids, or the grid moves. Name the "
            "files of one fixed grid (one WRF domain), or join the pieces first."
        )


def _check_same_calendar(file: Contents, first: Contents) -> None:
    if file.calendar != first.calendar:
        raise WindtailError(
            f"{first.path} has the {first.calendar} calendar and {file.path} has the "
            f"{file.calendar} calendar. One record has one calendar: study them apart."
        )


def survey_of(
    paths: Sequence[str],
    opener: Callable[[str], GriddedFile],
    settings: InputSettings,
    area: RegionSettings,
    notes: Notes,
) -> Survey:
    survey = Survey()
    takes_every_place = not (area.bounds or area.polygon or area.land_only)
    for path in paths:
        file = opener(path)
        if takes_every_place and survey.first is None:
            limits.check_cells(coordinates.count(file.data, file.time))
        if settings.variables:
            winds = variables.named(file, settings.variables, notes)
        else:
            winds, refusals = variables.recognised(file, notes)
            survey.refusals += refusals
        if not winds:
            survey.windless.append(file)
            continue
        coordinates.check_fixed(path, file.data, file.time_dim)
        survey.add(file, Contents.of(file, winds, notes))
        if file is not survey.first:
            file.close()
    return survey


def no_wind_error(survey: Survey, settings: InputSettings, notes: Notes) -> WindtailError:
    if survey.refusals:
        return survey.refusals[0]
    file = survey.windless[0]
    names = ", ".join(map(str, list(file.data.data_vars)[:_MOST_NAMES_LISTED]))
    wanted = f"variable {list(settings.variables)}" if settings.variables else "known wind"
    message = f"{file.path} has no {wanted} among {names}. Set `input.variables`."
    if not settings.variables:
        message += "".join(f" {what} is left out: {why}." for what, why in notes.left_out.items())
    timed = [str(name) for name, variable in file.data.items() if variable.ndim > 1]
    speeds = [name for name in timed if speed_factor(attribute(file.data[name], "units"))]
    guesses = speeds or timed
    return GuessedError(message, "variables", guesses[0] if len(guesses) == 1 else None)


def tell_windless(windless: list[GriddedFile], notes: Notes) -> None:
    if not windless:
        return
    first = windless[0].path
    others = len(windless) - 1
    what = f"{first} and {counted(others, 'more file')}" if others else first
    notes.warn(_FILES_WITHOUT_WIND(f"None of the wind is in {what}."))
    notes.leave_out(what, "none of the wind is there")
