"""What a fix must satisfy, whichever file it comes from."""

from windtail.errors import WindtailError

MOST_KNOTS = 250
MOST_LONGITUDE = 540  # in size: a track may run on past the date line without a jump
GET_AGAIN = "Download it again."
_NO_NAME = {"", "NOT_NAMED", "NOT NAMED", "UNNAMED", "NONAME", "NAN", "NA"}
_LONGEST_TEXT = 128


class BadFix(Exception):
    """Its reader adds where in the file it is."""


def refusal(path: str, problem: str, line: int | None = None) -> WindtailError:
    where = path if line is None else f"{path}, line {line}"
    return WindtailError(f"`cyclones.tracks`: {where}: {problem}")


def storm_id(text: str) -> str:
    if not text:
        raise BadFix("the storm has no id")
    if not text.isprintable() or len(text) > _LONGEST_TEXT:
        raise BadFix(f"the storm's id {text[:40]!r} is unreadable")
    return text


def storm_name(text: str) -> str:
    is_name = text.upper() not in _NO_NAME and text.isprintable()
    return text[:_LONGEST_TEXT] if is_name else ""


def is_spur(track_type: str) -> bool:
    """A second account of a storm that has a main track."""
    return "spur" in track_type.lower()


def check_fix(lon: float, lat: float, knots: float) -> None:
    """NaN stands for a missing value. A fix without a wind needs no position."""
    if abs(lat) > 90:
        raise BadFix(f"the latitude {lat:g} is beyond 90°")
    if abs(lon) > MOST_LONGITUDE:
        raise BadFix(f"the longitude {lon:g} is no place on Earth")
    if knots > MOST_KNOTS:
        raise BadFix(f"the wind of {knots:g} knots is over {MOST_KNOTS}")
    if knots > 0 and not abs(lon + lat) >= 0:
        raise BadFix("the latitude or the longitude is missing")
