"""No name is drawn as a box."""

import matplotlib
import pytest
from matplotlib import font_manager

from windtail.report import style


def saved_title(name, path):
    with style.figure_style():
        figure = style.chart(2, 1)
        title = figure.suptitle(name)
        style.save(figure, path, name)
    return title


@pytest.mark.filterwarnings("error:Glyph")
def test_a_character_is_drawn_from_any_font_that_has_it(tmp_path):
    """Of matplotlib's own fonts, only STIX has the hiragana no."""
    assert matplotlib.get_data_path() in font_manager.findfont("STIXGeneral")
    title = saved_title("Ø の", tmp_path / "a.png")
    assert title.get_text() == "Ø の"
    assert len(title.get_fontfamily()) == 2


@pytest.mark.filterwarnings("error:Glyph")
def test_a_character_that_no_font_has_is_spelt(tmp_path, caplog):
    assert saved_title("A\u0378", tmp_path / "a.png").get_text() == "A[U+0378]"
    assert saved_title("風", tmp_path / "b.png").get_text() in ("風", "[U+98A8]")
    assert not [line for line in caplog.messages if "Failed to find" in line]
