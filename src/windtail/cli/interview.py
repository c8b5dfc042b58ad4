"""Learning what a record's files lack: with stand-ins, or from the user."""

import os
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windtail.cli.asking import Ask, OwnLocations, position_in
from windtail.errors import WindtailError
from windtail.records import scanning
from windtail.records.archives import stem_of
from windtail.records.formats import GRIDDED, kind_of
from windtail.records.record import Notes, Record, UnknownError
from windtail.records.tables import cells, locations, time_columns
from windtail.records.tables.sheet import Sheet, listing
from windtail.records.tables.unknowns import (
    GuessedError,
    MixedRowsError,
    RivalFilesError,
    UnplacedError,
)
from windtail.records.units import speed_factor
from windtail.settings.loading import load

Keys = Mapping[str, object]  # of the section `input`, as the command line sets them


class Question(NamedTuple):
    """Something that files may not say."""

    stand_in: object  # lets the scan go on, so that all questions come at once. Never printed
    hint: str
    fact: str  # the label of the fact that depends on it


QUESTIONS = {
    "height": Question(1, "metres above ground", "Heights"),
    "units": Question("m/s", "m/s, 0.1 m/s, knots, km/h or mph", "Units"),
    "date_order": Question("day_first", "day_first or month_first", "Time span"),
}
_PROMPTS = {
    "height": "How many metres above ground is the wind?",
    "units": f"In what units is the wind ({QUESTIONS['units'].hint})?",
    "date_order": "Are the dates day_first or month_first?",
    "variables": "Which column or variable is the wind speed?",
    "time": "Which column is the time? Part several by blanks, with the date first",
    "static": "Which file has the grid?",
    "locations": "Which column is the wind speed? Or, if the columns are stations, which file "
    "has their id, lon and lat?",
}
_USUAL_HEIGHT = "10"
# The medians up to which each unit is guessed. A wrong guess further down lowers every level, and
# at a hub's height at sea the median passes 10 m/s.
_UNITS_BY_MEDIAN = {12.5: "m/s", 16: "knots", 36: "km/h", np.inf: "0.1 m/s"}
_MOST_KINDS_OF_ROW = 11
_LARGEST_LOCATIONS = 1_000_000  # bytes of a file that is tried as a guess
_MOST_FILES_TRIED = 20


def _has_header_below(sheet: Sheet) -> bool:
    """As where a record's first two lines give its place."""
    columns = [sheet.body.first_cells(number, 2) for number in range(len(sheet.header))]
    return len(columns[0]) == 2 and bool(time_columns.is_header([[last for _, last in columns]]))


def is_locations(path: str) -> bool:
    """Whether the first header in a file has coordinates and no time."""
    try:
        if kind_of(path) in GRIDDED:
            return False
        sheet = locations.read_sheet(path, None, Notes())
    except WindtailError:
        return False
    is_named = time_columns.is_header([sheet.header])
    is_above_a_record = sheet.has("utcoffsetseconds") or _has_header_below(sheet)
    return not (is_named or is_above_a_record or sheet.has("valid"))


def scan_with_stand_ins(files: list[str], keys: Keys, guesses: dict[str, str | None]) -> Record:
    """The record. `guesses` gains the keys for which it took stand-ins, even if it then fails."""
    while True:
        stand_ins = {key: QUESTIONS[key].stand_in for key in guesses}
        settings = load({"input": {**keys, **stand_ins}})
        try:
            return scanning.scan(files, settings.input, settings.region)
        except UnknownError as error:
            if error.key not in QUESTIONS or error.key in guesses:
                raise
            guesses[error.key] = error.guess if isinstance(error, GuessedError) else None


def _guessed_locations(files: list[str]) -> str | None:
    """The one table of locations that lies beside the wind."""
    beside = [
        str(path)
        for path in sorted(Path(files[0]).parent.glob("*.csv"))
        if not any(map(path.samefile, files[:_MOST_FILES_TRIED]))
        and path.stat().st_size <= _LARGEST_LOCATIONS
    ]
    tables = [path for path in beside[:_MOST_FILES_TRIED] if is_locations(path)]
    return tables[0] if len(tables) == 1 else None


def _guessed_units(record: Record) -> str:
    """By the size of the numbers, which were read as m/s."""
    if not record.table:
        return "m/s"
    median = np.nanmedian(next(iter(record.table.values())))
    return next((units for most, units in _UNITS_BY_MEDIAN.items() if median <= most), "m/s")


def _value_of(key: str, answer: str, is_gridded: bool) -> object:
    """None for an answer that the key cannot take."""
    if key == "height":
        height = cells.number_or_nan(answer.removesuffix("m"))
        return height if 0 < height <= 1000 else None
    if key == "units":
        return answer if speed_factor(answer) else None
    if key == "date_order":
        return answer if answer in ("day_first", "month_first") else None
    if key in ("time", "static"):
        try:
            return shlex.split(answer)
        except ValueError:
            return [answer]
    if key == "variables":  # a heading may have blanks, but two components of a grid have none
        return answer.replace(",", " ").split() if is_gridded else [answer]
    return answer


class Interview:
    """Scans the files again after each answer, until they lack nothing."""

    def __init__(self, files: list[str], keys: Keys, ask: Ask) -> None:
        self._files = files
        self._ask = ask
        self._own_locations = OwnLocations()
        self.keys = dict(keys)

    def _set(self, key: str, guess: str | None, lead: str = "") -> None:
        prompt = _PROMPTS.get(key, f"What is `input.{key}`?")
        is_gridded = kind_of(self._files[0]) in GRIDDED
        while (value := _value_of(key, self._ask(f"{lead}{prompt}", guess), is_gridded)) is None:
            lead = "That is not understood. "
        self.keys[key] = value

    def _place(self, station: str, lead: str) -> None:
        prompt = (
            f"Where is {station!r}? Give its longitude and latitude, as in `8.5 54.25`, which are "
            f"saved in {self._own_locations.path}; or a file with id, lon and lat"
        )
        guess = None if "locations" in self.keys else _guessed_locations(self._files)
        answer = self._ask(f"{lead}{prompt}", guess)
        while not (position_in(answer) or os.path.isfile(answer)):
            answer = self._ask(f"That is no position, and no file. {prompt}", guess)
        if position := position_in(answer):
            self._own_locations.add(station, *position)
            answer = self._own_locations.path
        self.keys["locations"] = answer

    def _choose_rows(self, error: MixedRowsError, lead: str) -> None:
        """A column with many codes is more likely to be a clock."""
        heading, codes, date = error.parting
        if date and len(codes) > _MOST_KINDS_OF_ROW:
            self._set("time", shlex.join([date, heading]), lead or f"{error}\n")
            return
        prompt = (
            f"Rows share a time, and the column {heading!r} tells them apart. Which are to "
            f"be read: {listing(codes)}?"
        )
        while (kept := self._ask(f"{lead}{prompt}", codes[0])) not in codes:
            lead = "That is none of them. "
        self.keys["drop_rows"] = {heading: [code for code in codes if code != kept]}

    def _unplaced_rival(self, error: RivalFilesError) -> str | None:
        """The first position that the user types serves every file, until two of them clash."""
        if self.keys.get("locations") != self._own_locations.path:
            return None
        stations = map(stem_of, error.paths)
        return next((one for one in stations if one not in self._own_locations.stations), None)

    def _settle(self, error: WindtailError, lead: str) -> None:
        guess = error.guess if isinstance(error, GuessedError) else None
        if isinstance(error, UnplacedError):
            self._place(error.station, lead)
        elif isinstance(error, RivalFilesError):
            self._place(str(self._unplaced_rival(error)), lead)
        elif isinstance(error, MixedRowsError):
            self._choose_rows(error, lead)
        elif isinstance(error, UnknownError) and error.key == "locations":
            guess = _guessed_locations(self._files) or guess
            answer = self._ask(f"{lead or error}\n{_PROMPTS['locations']}", guess)
            self.keys |= (
                {"locations": answer} if os.path.isfile(answer) else {"variables": [answer]}
            )
        elif isinstance(error, UnknownError):
            self._set(error.key, guess, lead or f"{error}\n")

    def _can_settle(self, error: WindtailError) -> bool:
        if isinstance(error, UnplacedError):
            return self.keys.get("locations") in (None, self._own_locations.path)
        if isinstance(error, RivalFilesError):
            return self._unplaced_rival(error) is not None
        if isinstance(error, MixedRowsError):
            return self.keys.keys().isdisjoint({"time", "drop_rows"})
        return isinstance(error, UnknownError) and error.key not in self.keys

    def _with_stand_ins(self) -> tuple[Record, dict[str, str | None]]:
        """A wrong answer is taken back, and its question is asked again."""
        last: tuple[WindtailError, Keys] | None = None
        while True:
            guesses: dict[str, str | None] = {}
            try:
                return scan_with_stand_ins(self._files, self.keys, guesses), guesses
            except WindtailError as error:
                if self._can_settle(error):
                    last = (error, dict(self.keys))
                    self._settle(error, "")
                    continue
                if last is None or not self._blames_answer(error, last[1]):
                    raise
                self.keys = dict(last[1])
                self._settle(last[0], f"{error}\n")

    def _blames_answer(self, error: WindtailError, earlier: Keys) -> bool:
        answered = self.keys.keys() - earlier.keys()
        return any(f"input.{key}" in str(error) for key in answered)

    def record(self) -> Record:
        record, guesses = self._with_stand_ins()
        if not guesses:
            return record
        for key, guess in guesses.items():
            usual = {"height": _USUAL_HEIGHT, "units": _guessed_units(record)}.get(key)
            self._set(key, guess or usual)
        return self.record()
