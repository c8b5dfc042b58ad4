"""A functional boxplot: the central band, its median, the whiskers and the outliers."""

import numpy as np
from matplotlib.axes import Axes

from windtail.geostatistics.functional_box import FunctionalBox

_OUTLIER_COLOUR = "#b3362b"


def draw_functional_box(axes: Axes, x: np.ndarray, box: FunctionalBox, colour: str) -> None:
    axes.fill_between(x, box.central.low, box.central.high, color=colour, alpha=0.3, linewidth=0)
    for whisker in box.whiskers:
        axes.plot(x, whisker, color=colour, linewidth=0.6)
    axes.plot(x, box.median, color=colour, linewidth=1.8)
    for outlier in box.outliers:
        axes.plot(x, outlier, color=_OUTLIER_COLOUR, linewidth=0.6, dashes=(4, 3))
