"""Columns that qualify a speed: which speed they speak of, and what their codes leave out."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windtail.common.notices import Kind, Severity
from windtail.records.tables import cells, headings
from windtail.records.tables.context import Context
from windtail.records.tables.headings import Column
from windtail.records.tables.layout import Layout
from windtail.records.tables.locations import key
from windtail.records.tables.sheet import Sheet, listing

LEFT_OUT_BY = "left out by the column"
_SAMPLE = 200  # cells
_MOST_CODES = 30
_MOST_CODES_IF_UNNAMED = 8
_USUAL_SHARE = 0.7  # of the rows have a flag's commonest code
_RARE_SHARE = 0.1
_HIGHEST = 10  # speeds whose codes are looked at
_CHANCE_IF_NAMED = 0.01  # that so many of the highest speeds carry a code by accident
_CHANCE_IF_UNNAMED = 1e-4

_WRONG = (
    r"reject(?:ed)?|invalid(?:[aeo]|ated)?|bad|erroneous|errors?|wrong|incorrect|faulty?|fail(?:ed|ure)?"
    r"|defect(?:ive)?|discard(?:ed)?|unusable|ungue?ltig|fehlerhaft|verworfen|rejetee?|erronee?"
    r"|rechazado|erroneo|rejeitado|afgekeurd|excluded|nok"
)
_SOUND = r"ok|good|pass(?:ed)?|valid(?:ated)?|accepted|approved|correct|verified|usable"
_SUSPECT = r"suspect|suspicious|doubtful|questionable|dubious"
_FLAG_WORD = re.compile(
    r"flags?|flagged|quality|qualit[ae]e?t?|qualidade|calidad|kvalitet|kwaliteit|status|validity"
    rf"|q[acfn]?|qaqc|qual|qflag|qcflag|check|{_WRONG}|{_SOUND}|{_SUSPECT}"
)
_FILLER = re.compile(r"is|code|codes|data|control|indicator|level|of|record|row|value|obs|grade")
_OTHER_QUANTITY = re.compile(
    r"temp|pres|dir|rain|prec|humid|dew|visib|cloud|snow|wave|(?<!g)rad|sun|batt|volt|vane|gps|gust"
    r"|turbine|power|weather|^(t|p|rh|wd|dd)$"
)
_WIND_SPEED = re.compile(r"(wind|ws|ff)?(speed|spd)?|.*(speed|spd)(and)?dir.*|.*dir.*(speed|spd)")
_DENIALS = {"no", "not", "non", "without"}
_UNDONE = {"free", "corrected", "fixed"}  # as in `error-free`
_YES = ("true", "yes", "y", "t", "1")
_NO = ("false", "no", "n", "f", "0")

_FLAGGED_AS_WRONG = Kind(
    "flagged_as_wrong",
    Severity.WARNING,
    "Speeds are left out by words in a column whose heading does not call it a flag.",
)
_FLAGGED_AS_SUSPECT = Kind(
    "flagged_as_suspect", Severity.WARNING, "A table flags some speeds as suspect; they are kept."
)
_RARE_FLAG = Kind(
    "rare_flag",
    Severity.WARNING,
    "The highest speeds carry a rare code, which may mark them as wrong.",
)


class _Qualifier(NamedTuple):
    number: int
    heading: str
    codes: np.ndarray  # each row's, as a position in `texts`
    texts: list[str]
    is_named: bool  # whether its heading calls it a flag

    def rows_with(self, texts: Collection[str]) -> np.ndarray:
        return np.array([text in texts for text in self.texts])[self.codes]


def _words(text: str) -> list[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=(?i:flag|quality)\b)", " ", text)
    return [word for part in re.split(r"[\W_]+", parted) if (word := cells.plain(part))]


def is_flag_heading(heading: str) -> bool:
    return any(map(_FLAG_WORD.fullmatch, _words(heading)))


def _subject(heading: str) -> str:
    """What a heading is about: `windspeed` for `wind_speed_quality` and `Wind speed (m/s)`."""
    units = headings.units_in(heading)
    words = _words(" ".join(heading.rsplit(units, 1)) if units else heading)
    if not is_flag_heading(heading):
        return "".join(words)
    return "".join(w for w in words if not (_FLAG_WORD.fullmatch(w) or _FILLER.fullmatch(w)))


def _says(text: str, meaning: str) -> bool | None:
    """Whether the text has such a word; False if it denies it, and None if it has none."""
    words = _words(text)
    position = next((n for n, word in enumerate(words) if re.fullmatch(meaning, word)), None)
    if position is None:
        return None
    before = words[max(position - 2, 0) : position]
    after = words[position + 1 : position + 2]
    return _DENIALS.isdisjoint(before) and _UNDONE.isdisjoint(after)


def calls_wrong(text: str) -> bool:
    """Whether a flag's words plainly reject a value. One that is `not validated` may be sound."""
    return bool(_says(text, _WRONG)) or _says(text, "valid|ok|usable|good|accepted") is False


def _wrong_texts(qualifier: _Qualifier) -> list[str]:
    """By plain words, or by a yes or no under a heading such as `valid` or `rejected`."""
    last_word = "".join(_words(qualifier.heading)[-1:])
    answers: Sequence[str] = ()
    if all(key(text) in (*_YES, *_NO, "") for text in qualifier.texts):
        if re.fullmatch(_SOUND, last_word):
            answers = _NO
        elif re.fullmatch(_WRONG, last_word):
            answers = _YES
    return [text for text in qualifier.texts if key(text) in answers or calls_wrong(text)]


def _chance(carries: np.ndarray, share: float) -> float:
    """That by accident so many of the first one, two or more of these rows have the code."""
    return min(
        sum(math.comb(n, k) * share**k * (1 - share) ** (n - k) for k in range(hits, n + 1))
        for n, hits in enumerate(np.cumsum(carries).tolist(), 1)
    )


class Qualifiers:
    """Those of one table. `speeds` are its columns of wind, and `taken` those of time and place."""

    def __init__(
        self, layout: Layout, speeds: Collection[int], taken: Collection[int], context: Context
    ) -> None:
        self._layout = layout
        self._sheet = sheet = layout.sheet
        self._context = context
        self._speeds = set(speeds)
        self._taken = taken
        self._listed = {
            sheet.named(heading, "input.drop_rows"): {key(str(code)) for code in codes}
            for heading, codes in context.settings.drop_rows.items()
        }
        self._subjects = defaultdict(list)
        for number, heading in enumerate(sheet.header):
            if number in self._speeds or not (number in taken or is_flag_heading(heading)):
                self._subjects[_subject(heading)].append(number)

        self._of_speed: dict[int, list[_Qualifier]] = defaultdict(list)
        self.used: set[int] = set()  # the columns that are known to be flags
        for number in range(len(sheet.header)):
            is_free = number not in taken and number not in self._speeds
            if number in self._listed or is_free:
                self._consider(number)

    def _beside(self, number: int) -> int:
        """Flags of one heading follow their columns, unless the first has none to follow."""
        header = self._sheet.header
        first = header.index(header[number])
        they_lead = (first == 0 or first - 1 in self._taken) and header[-1] != header[number]
        return number + 1 if they_lead else number - 1

    def _is_of_any_wind(self, subject: str) -> bool:
        return subject not in self._subjects and bool(_WIND_SPEED.fullmatch(subject))

    def _qualified(self, number: int) -> set[int]:
        """The speeds that a column speaks of: by its heading, or else by its position."""
        heading = self._sheet.header[number]
        subject = _subject(heading)
        if self._sheet.header.count(heading) > 1 and not subject:
            return self._speeds & {self._beside(number)}
        if not subject:
            return self._speeds
        owners = set(self._subjects.get(subject, ())) - {number}
        if not owners:
            owners = {
                column
                for other, columns in self._subjects.items()
                if len(other) > 1 and (other.startswith(subject) or subject.startswith(other))
                for column in columns
            } - {number}
        # A flag of the `wind` is the speed's, though only the direction's heading has that word.
        if not owners & self._speeds and self._is_of_any_wind(subject):
            return self._speeds
        if owners:
            return owners & self._speeds
        if _OTHER_QUANTITY.search(subject):
            return set()
        digits = set(re.findall(r"\d+", heading))
        if not digits or not is_flag_heading(heading):
            return self._speeds
        header = self._sheet.header
        return {speed for speed in self._speeds if digits <= set(re.findall(r"\d+", header[speed]))}

    def _consider(self, number: int) -> None:
        sheet = self._sheet
        heading = sheet.header[number]
        is_listed = number in self._listed
        is_named = is_flag_heading(heading)
        most = _MOST_CODES if is_named else _MOST_CODES_IF_UNNAMED
        if not is_listed and len(set(sheet.body.first_cells(number, _SAMPLE))) > most:
            return
        speeds = self._qualified(number) or (self._speeds if is_listed else set())
        if not speeds:
            return
        qualifier = _read(sheet, number)
        if is_listed or is_named:
            self.used.add(number)
        elif len(qualifier.texts) > most:
            return
        for speed in speeds:
            self._of_speed[speed].append(qualifier)

    def _highest(self, column: Column, rows: np.ndarray) -> str:
        """How many speeds these rows have, and the highest as it is written; empty if none."""
        if not rows.any():
            return ""
        numbers = self._sheet.convert(column.number, cells.number_or_nan)[rows]
        is_code = np.isin(numbers, [*column.codes, *self._context.settings.missing])
        numbers = numbers[~np.isnan(numbers) & ~is_code]
        if len(numbers) == 0:
            return ""
        heading = self._sheet.header[column.number]
        return f"{len(numbers):,} of the values of {heading!r}, up to {numbers.max():g},"

    def _marking(self, qualifier: _Qualifier, column: Column, texts: list[str]) -> str:
        values = self._highest(column, qualifier.rows_with(texts))
        where = f"{self._sheet.path}: the column {qualifier.heading!r}"
        return values and f"{where} marks {values} with {listing(texts)}."

    def _key(self, qualifier: _Qualifier, texts: list[str]) -> str | None:
        """None where `input.drop_rows` could not tell the column from another of its heading."""
        if self._sheet.header.count(qualifier.heading) > 1:
            return None
        return f"`input.drop_rows: {{{qualifier.heading!r}: [{listing(texts)}]}}`"

    def _rejected_by(self, qualifier: _Qualifier, column: Column) -> np.ndarray:
        notes = self._context.notes
        listed = self._listed.get(qualifier.number)
        flag = column.flag if column.flag and column.flag.number == qualifier.number else None
        if flag:
            wrong = [text for text in qualifier.texts if text in flag.wrong]
            suspect = [text for text in qualifier.texts if text in flag.suspect]
        else:
            wrong = _wrong_texts(qualifier)
            suspect = [text for text in qualifier.texts if _says(text, _SUSPECT)]

        if listed is not None:
            chosen = [text for text in qualifier.texts if key(text) in listed]
            if listed and not chosen:
                where = f"{self._sheet.path}, column {qualifier.heading!r},"
                notes.assume(f"{where} has none of the codes that `input.drop_rows` lists.")
            return qualifier.rows_with([*chosen, *wrong] if listed else [])
        if marking := self._marking(qualifier, column, wrong):
            self.used.add(qualifier.number)
            keeping = self._key(qualifier, [])
            text = f"{marking} They are left out" + (f"; {keeping} keeps them." if keeping else ".")
            if flag or qualifier.is_named:
                notes.assume(text)
            else:
                notes.warn(_FLAGGED_AS_WRONG(text))
        suspect = [text for text in suspect if text not in wrong]
        if marking := self._marking(qualifier, column, suspect):
            dropping = self._key(qualifier, suspect)
            text = f"{marking} They are suspect, but kept, since a real storm may be among them."
            notes.warn(_FLAGGED_AS_SUSPECT(text + (f" {dropping} drops them." if dropping else "")))
        return qualifier.rows_with(wrong)

    def applied_to(self, column: Column) -> Column:
        """With the rows that its flags, or the user's codes, reject."""
        qualifiers = {one.number: one for one in self._of_speed[column.number]}
        if column.flag:
            qualifiers[column.flag.number] = _read(self._sheet, column.flag.number)
        rejected = dict(column.rejected)
        for qualifier in qualifiers.values():
            rows = self._rejected_by(qualifier, column)
            if rows.any():
                reason = f"{LEFT_OUT_BY} {qualifier.heading!r}"
                rejected[reason] = rows | rejected.get(reason, False)
        return replace(column, rejected=rejected)

    def check_highest(
        self, number: int, station: str, rows: np.ndarray, speed: np.ndarray, stations: int
    ) -> None:
        """Warn if a station's highest speeds carry a rare code whose meaning is not known."""
        unknown = [one for one in self._of_speed[number] if one.number not in self._listed]
        has_speed = ~np.isnan(speed)
        if self._layout.producer or not unknown or not has_speed.any():
            return
        highest = np.argsort(-speed[has_speed], kind="stable")[:_HIGHEST]
        for qualifier in unknown:
            codes = qualifier.codes[rows][has_speed]
            shares = np.bincount(codes) / len(codes)
            if not qualifier.is_named and shares.max() < _USUAL_SHARE:
                continue
            limit = (_CHANCE_IF_NAMED if qualifier.is_named else _CHANCE_IF_UNNAMED) / stations
            for code in np.unique(codes[highest]):
                text = qualifier.texts[code]
                carries = codes[highest] == code
                share = float(shares[code])
                is_rare = share <= _RARE_SHARE and not _says(text, f"{_SOUND}|{_SUSPECT}")
                if is_rare and _chance(carries, share) < limit:
                    top = speed[has_speed][highest][carries].max()
                    self._warn_of_rare(qualifier, text, station, carries, top, share)

    def _warn_of_rare(
        self,
        qualifier: _Qualifier,
        code: str,
        station: str,
        carries: np.ndarray,
        top: float,
        share: float,
    ) -> None:
        dropping = self._key(qualifier, [code])
        remedy = (
            f"If it marks wrong values, set {dropping}; if not, give an empty list."
            if dropping
            else "If it marks wrong values, give the column a heading of its own."
        )
        self._context.notes.warn(
            _RARE_FLAG(
                f"{self._sheet.path}: of the {len(carries)} highest speeds of {station!r}, "
                f"{carries.sum()} (up to {top:.3g} m/s) have {code!r} in the column "
                f"{qualifier.heading!r}, as only {100 * share:.2g}% of all do. They are kept. Look "
                f"up what the code means. {remedy}"
            )
        )


def _read(sheet: Sheet, number: int) -> _Qualifier:
    heading = sheet.header[number]
    codes, texts = sheet.coded(number)
    compact = codes.astype(np.min_scalar_type(len(texts)))
    return _Qualifier(number, heading, compact, texts, is_flag_heading(heading))
