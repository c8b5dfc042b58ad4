"""What the text of one cell is: a name, a number, a date or a gap."""

import math
import re
import unicodedata

_GAP_WORDS = {
    *("na", "n/a", "n.a.", "nan", "<na>", "null", "none", "missing", "#n/a", "#nv"),
    *("-", "--", "---", "–", "—"),
    *("inf", "-inf", "+inf"),  # a logger's words for a fault
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_SIMPLE_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]+)?")  # nearly all, so worth a short way
_BLANK_BETWEEN_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(\D|$))")
_DATE = re.compile(
    r"'?([A-Za-z]{3,9},? )?"  # a weekday
    r"(\d{1,4}([-/.]) ?\w{1,9}\3 ?\d\d?|\d\d?(st|nd|rd|th|\.)? [A-Za-z]{3,9}\.?,? \d\d"
    r"|[A-Za-z]{3,9}\.? \d\d?(st|nd|rd|th)?,? \d{4})"
)


def plain(name: str) -> str:
    """A column's name in lower case, with no accents, punctuation or units in brackets."""
    bare = re.sub(r"[(\[][^()\[\]]*[)\]]", "", unicodedata.normalize("NFKD", name))
    return re.sub(r"[\W_]", "", bare.casefold())


def number(text: str, grouping: str = "") -> float | None:
    """With either decimal mark, unless `grouping` says that it parts thousands."""
    if not grouping and _SIMPLE_NUMBER.fullmatch(text):
        return float(text)
    text = unicodedata.normalize("NFKC", text).strip().replace("−", "-").lstrip("'")
    text = _BLANK_BETWEEN_THOUSANDS.sub("", text)
    if grouping:
        text = re.sub(rf"(?<=\d)[{grouping}](?=\d{{3}}(\D|$))", "", text)
    text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text)
    return value if math.isfinite(value) else None


def number_or_nan(text: str) -> float:
    value = number(text)
    return math.nan if value is None else value


def is_gap(text: str) -> bool:
    return not text or text.casefold() in _GAP_WORDS


def is_written_date(text: str) -> bool:
    """Whether it starts as a date does that could not be an id or a value."""
    return bool(_DATE.match(text.strip()))


def looks_like_date(text: str) -> bool:
    return is_written_date(text) or bool(re.match(r"\s*'?[12]\d{7}", text))


def is_datum(text: str) -> bool:
    """Whether it is a number, a coordinate or a date, as units never are."""
    return number(text.rstrip("NESW° ")) is not None or looks_like_date(text)
