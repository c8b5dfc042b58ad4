"""Users' names in figures, in any script that a font on this machine can draw."""

from collections.abc import Iterator
from functools import cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

_USUAL_FAMILY = "DejaVu Sans"
_REGULAR_WEIGHT = 400
_DRAWS_ONLY_BOXES = "Last Resort"  # matplotlib's own, which claims every character


def _has(font_file: str, character: str) -> bool:
    try:
        return font_manager.get_font(font_file).get_char_index(ord(character)) != 0
    except (OSError, RuntimeError):  # the font is gone or damaged
        return False


def _face_of(family: str) -> str:
    """The file that plain text takes."""
    return font_manager.findfont(font_manager.FontProperties(family=[family]))


@cache
def _family_for(character: str) -> str | None:
    if _has(_face_of(_USUAL_FAMILY), character):
        return _USUAL_FAMILY
    fonts = [
        font for font in font_manager.fontManager.ttflist if _DRAWS_ONLY_BOXES not in font.name
    ]
    fonts.sort(key=lambda font: (font.weight != _REGULAR_WEIGHT, font.name))
    families = (font.name for font in fonts if _has(font.fname, character))
    return next((family for family in families if _has(_face_of(family), character)), None)


def font_file_for(character: str) -> str | None:
    """None if no font on this machine has it."""
    family = _family_for(character)
    return _face_of(family) if family else None


def _texts(artist: Artist) -> Iterator[Text]:
    """All but the numbers along the axes, which are slow to list and hold no names."""
    if isinstance(artist, Text):
        yield artist
    elif isinstance(artist, Axis) and isinstance(artist.get_major_locator(), MaxNLocator):
        yield artist.label
    else:
        for child in artist.get_children():
            yield from _texts(child)


def make_legible(figure: Artist) -> None:
    """Give each text the fonts it needs. A character that none has is spelt, as in [U+98A8]."""
    for text in _texts(figure):
        words = text.get_text()
        unusual = sorted({one for one in words if not one.isascii()})
        families = {character: _family_for(character) for character in unusual}
        fallbacks = {family for family in families.values() if family} - {_USUAL_FAMILY}
        if fallbacks:
            text.set_fontfamily([_USUAL_FAMILY, *sorted(fallbacks)])
        spelt = {ord(one): f"[U+{ord(one):04X}]" for one in unusual if families[one] is None}
        if spelt:
            text.set_text(words.translate(spelt))
