"""Text for a PDF, which stays text in any script that a font can draw."""

import re
from functools import cache
from itertools import groupby
from pathlib import Path
from xml.sax.saxutils import escape

import matplotlib
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from windtail.report.glyphs import font_file_for

REGULAR = "DejaVuSans"
BOLD = "DejaVuSans-Bold"
# The PDF standard's fonts for East Asia, which the reader's program supplies, by what they cover.
_READERS_FONTS = {"gbk": "STSong-Light", "cp932": "HeiseiKakuGo-W5", "cp949": "HYGothic-Medium"}
_LAST_PLAIN_CODE = 0xFFFF  # reportlab cannot mark a higher one as text


@cache
def _embedded(name: str, file: str) -> TTFont | None:
    """None for a font whose outlines or licence do not let it be embedded."""
    try:
        font = TTFont(name, file)
    except TTFError:
        return None
    pdfmetrics.registerFont(font)
    return font


def _own_font(name: str) -> TTFont:
    font = _embedded(name, str(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")))
    assert font is not None
    return font


def register_fonts() -> None:
    for name in (REGULAR, BOLD):
        _own_font(name)
    pdfmetrics.registerFontFamily(REGULAR, normal=REGULAR, bold=BOLD)


@cache
def _readers_font(name: str) -> str:
    pdfmetrics.registerFont(UnicodeCIDFont(name))
    return name


@cache
def _font_for(character: str) -> str | None:
    """Empty where the paragraph's own font serves, and None where no font does."""
    code = ord(character)
    if code > _LAST_PLAIN_CODE or not character.isprintable():
        return None
    if all(code in _own_font(name).face.charToGlyph for name in (REGULAR, BOLD)):
        return ""
    file = font_file_for(character)
    font = file and _embedded(f"Fallback-{Path(file).stem}", file)
    if font and code in font.face.charToGlyph:
        return font.fontName
    for encoding, name in _READERS_FONTS.items():
        if character.encode(encoding, "ignore"):
            return _readers_font(name)
    return None


def markup(text: str) -> str:
    """Plain text as a paragraph takes it. A character that no font has is spelt, as in [U+0E01]."""
    pieces = []
    for font, characters in groupby(" ".join(text.split()), _font_for):
        if font is None:
            pieces += [f"[U+{ord(character):04X}]" for character in characters]
            continue
        run = escape("".join(characters))
        pieces.append(f'<font name="{font}">{run}</font>' if font else run)
    return "".join(pieces)


def without_code_marks(text: str) -> str:
    """A notice, whose `configuration.keys` stand between backticks."""
    return re.sub(r"`([^`]+)`", r"\1", text)
