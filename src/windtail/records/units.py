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


def speed_factor(units: str) -> float | None:
    """To m/s, from the likes of `m s**-1`, `0.1 m/s` and `knots`; None if it is no speed."""
    text = unicodedata.normalize("NFKC", units).casefold().replace("−", "-")
    match = re.fullmatch(r"\s*(?:in )?(\d+(?:[.,]\d+)?)?(.*)", text, re.DOTALL)
    assert match
    scale, unit = float((match[1] or "1").replace(",", ".")), re.sub(r"[\s*^._·]", "", match[2])
    return next((scale * f for form, f in _SPEEDS.items() if re.fullmatch(form, unit)), None)


def choose_factor(stated: str | None, settings: InputSettings, what: str, notes: Notes) -> float:
    """The factor to m/s, from `input.units` or else from the file."""
    own, given = speed_factor(stated or ""), settings.units
    factor = own if given is None else speed_factor(given)
    choices = "m/s, 0.1 m/s, knots, km/h or mph"
    if not factor and given is not None:
        raise WindtailError(f"`input.units` is {given!r}. Choose from {choices}.")
    if not factor:
        found = f"has the units {stated!r}, which are no speed" if stated else "states no units"
        raise UnknownError(f"{what} {found}. Set `input.units` to {choices}.", "units")
    if own and own != factor:
        notes.warn(
            f"The files give the wind in {stated}, but `input.units` ({given}) overrides it."
        )
    notes.units.add(given or str(stated))
    return factor


def choose_heights(
    stated: list[float | None], settings: InputSettings, what: str, notes: Notes
) -> list[float | None]:
    """The height of each of a file's variables; None for those that `input.height` leaves out."""
    given, known = settings.height, sorted({height for height in stated if height})
    if given is None:
        if not known or (settings.variables and None in stated):
            message = f"{what} does not say how high the wind is. Set `input.height`, in metres."
            raise UnknownError(message, "height")
        return stated
    if given in known:
        return [height if height == given else None for height in stated]
    listed = ", ".join(f"{height:g}" for height in known)
    if len(known) > 1:
        raise WindtailError(f"`input.height` is {given:g}, but {what} has wind at {listed} m.")
    if known:
        notes.warn(f"The files give the wind at {listed} m, but `input.height` is {given:g} m.")
    return [float(given)] * len(stated)
