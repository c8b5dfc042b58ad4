import numpy as np
import pytest
from PIL import Image

from windtail.report import style
from windtail.report.png import write_png


def drawn():
    figure = style.chart(3.1, 2)
    figure.subplots().plot([1, 3, 2], label="wind")
    figure.legend()
    return figure


def test_the_file_has_the_pixels_and_the_resolution_of_matplotlibs_own(tmp_path):
    write_png(drawn(), tmp_path / "ours.png", dpi=150)
    drawn().savefig(tmp_path / "theirs.png", dpi=150)
    with Image.open(tmp_path / "ours.png") as ours:
        ours.verify()  # the checksums
    with Image.open(tmp_path / "ours.png") as ours, Image.open(tmp_path / "theirs.png") as theirs:
        assert np.array_equal(ours, theirs)
        assert ours.info["dpi"] == pytest.approx(theirs.info["dpi"])
