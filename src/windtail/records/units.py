"""Units of speed, and heights, as files and users spell them."""

import re
import unicodedata

from windtail.errors import WindtailError
from windtail.records.record import Notes, UnknownError
from windtail.settings.sections import InputSettings

_METRES = r"(?:m|met(?:er|re)s?)"
_SPEEDS = {
    rf"{_METRES}(?:(?:/|per|p)(?:s|sec|seconds?)|(?:s|sec|seconds?)-1)": 1.0,
    r"cm(?:/s|s-1)": 0.01,
    rf"(?:km|kilo{_METRES})(?:(?:/|per|p)(?:h|hr|hours?)|(?:h|hr)-1|h)|kph": 1 / 3.6,
    r"kn|kts?|knots?": 1852 / 3600,
    r"mph|(?:mi|miles?)(?:/|per)(?:h|hr|hours?)": 0.44704,
}


_SCALE_AND_UNIT = re.compile(r"\s*(?:in )?(?P<scale>\d+(?:[.,]\d+)?)?(?P<unit>.*)", re.DOTALL)
_CHOICES = "m/s, 0.1 m/s, knots, km/h or mph"


def speed_factor(units: str) -> float | None:
    """To m/s, from the likes of `m s**-1`, `0.1 m/s` and `knots`; None if it is no speed."""
    text = unicodedata.normalize("NFKC", units).casefold().replace("−", "-")
    parts = _SCALE_AND_UNIT.fullmatch(text)
    assert parts
    scale = float((parts["scale"] or "1").replace(",", "."))
    unit = re.sub(r"[\s*^._·]", "", parts["unit"])
    for spelling, factor in _SPEEDS.items():
        if re.fullmatch(spelling, unit):
            return scale * factor
    return None


def choose_factor(stated: str | None, settings: InputSettings, what: str, notes: Notes) -> float:
    """The factor to m/s, from `input.units` or else from the file."""
    stated_factor = speed_factor(stated or "")
    if settings.units is None:
        if not stated_factor:
            cause = f"has the units {stated!r}, which are no speed" if stated else "states no units"
            raise UnknownError(f"{what} {cause}. Set `input.units` to {_CHOICES}.", "units")
        notes.units.add(str(stated))
        return stated_factor
    factor = speed_factor(settings.units)
    if not factor:
        raise WindtailError(f"`input.units` is {settings.units!r}. Choose from {_CHOICES}.")
    if stated_factor and stated_factor != factor:
        notes.warn(
            f"The files give the wind in {stated}, but `input.units` ({settings.units}) "
            "overrides it."
        )
    notes.units.add(settings.units)
    return factor


def choose_heights(
    stated: list[float | None], settings: InputSettings, what: str, notes: Notes
) -> list[float | None]:
    """The height of each of a file's variables; None for those that `input.height` leaves out."""
    levels = sorted({height for height in stated if height})
    wanted = settings.height
    if wanted is None:
        if not levels or (settings.variables and None in stated):
            message = f"{what} does not say how high the wind is. Set `input.height`, in metres."
            raise UnknownError(message, "height")
        return stated
    if wanted in levels:
        return [height if height == wanted else None for height in stated]
    listed = ", ".join(f"{height:g}" for height in levels)
    if len(levels) > 1:
        raise WindtailError(f"`input.height` is {wanted:g}, but {what} has wind at {listed} m.")
    if levels:
        notes.warn(f"The files give the wind at {listed} m, but `input.height` is {wanted:g} m.")
    return [float(wanted)] * len(stated)
