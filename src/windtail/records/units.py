"""Units of speed, and heights, as files and users spell them."""

import math
import re
import unicodedata

from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records.record import Notes, UnknownError
from windtail.settings.sections import InputSettings

_METRES = r"m|met(?:er|re)s?"
_NAUTICAL_MILE = 1852.0
_LENGTHS = {  # in metres, by their spellings in UDUNITS and in use
    _METRES: 1.0,
    rf"mm|milli(?:{_METRES})": 0.001,
    rf"cm|centi(?:{_METRES})": 0.01,
    rf"dm|deci(?:{_METRES})": 0.1,
    rf"km|kilo(?:{_METRES})": 1000.0,
    r"ft|(?:international)?f(?:oo|ee)t": 0.3048,
    r"mi|(?:international|statute)?miles?": 1609.344,
    r"nmi|nmiles?|nauticalmiles?": _NAUTICAL_MILE,
}
_DURATIONS = {r"s|secs?|seconds?": 1.0, r"mins?|minutes?": 60.0, r"h|hrs?|hours?": 3600.0}
_SPEEDS = {
    r"kn|kts?|(?:international)?knots?|knotinternational": _NAUTICAL_MILE / 3600,
    r"mph": 0.44704,
    r"kph|kmh": 1 / 3.6,
    **{
        rf"(?:{length})(?:(?:/|per|p)(?:{duration})|(?:{duration})-1)": metres / seconds
        for length, metres in _LENGTHS.items()
        for duration, seconds in _DURATIONS.items()
        if (metres, seconds) != (1.0, 3600.0)  # people write m/h for miles too
    },
}
_SCALE_AND_UNIT = re.compile(
    r"\s*(?:in )?(?P<scale>\d*[.,]?\d+(?:e[+-]?\d{1,2})?)?(?P<unit>.*)", re.DOTALL
)
_CHOICES = "m/s, 0.1 m/s, knots, km/h, mph or ft/s"

_UNITS_OVERRIDDEN = Kind(
    "units_overridden", Severity.WARNING, "`input.units` overrides the units that the files state."
)
_HEIGHT_OVERRIDDEN = Kind(
    "height_overridden",
    Severity.WARNING,
    "`input.height` overrides the height that the files state.",
)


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


def length_factor(units: str) -> float | None:
    """To metres; None if it is no length."""
    unit = re.sub(r"[\s_]", "", units.casefold())
    return next((metres for form, metres in _LENGTHS.items() if re.fullmatch(form, unit)), None)


def choose_factor(stated: str | None, settings: InputSettings, what: str, notes: Notes) -> float:
    """The factor to m/s, from `input.units` or else from the file."""
    stated_factor = speed_factor(stated or "")
    if re.search(r"(?i)beaufort|^bft$", stated or ""):
        raise WindtailError(
            f"{what} is on the Beaufort scale, which is no unit of speed. Convert force B to "
            "0.836 × B^1.5, and give it the units m/s."
        )
    if settings.units is None:
        if not stated_factor:
            cause = (
                f"has the units {stated!r}, which windtail does not know as a speed"
                if stated
                else "states no units"
            )
            raise UnknownError(f"{what} {cause}. Set `input.units` to {_CHOICES}.", "units")
        notes.units.add(str(stated))
        return stated_factor
    factor = speed_factor(settings.units)
    if not factor:
        raise WindtailError(f"`input.units` is {settings.units!r}. Choose from {_CHOICES}.")
    if stated_factor and not math.isclose(stated_factor, factor):
        notes.warn(
            _UNITS_OVERRIDDEN(
                f"The files give the wind in {stated}, but `input.units` ({settings.units}) "
                "overrides it."
            )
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
        notes.warn(
            _HEIGHT_OVERRIDDEN(
                f"The files give the wind at {listed} m, but `input.height` is {wanted:g} m."
            )
        )
    return [float(wanted)] * len(stated)
