"""The figures of `vectors`."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from windtail.dependence.vectors.assessment import Vectors
from windtail.dependence.vectors.empirical import CURVES
from windtail.dependence.vectors.series import SiteSeries
from windtail.design.sectors import NO_SECTOR, sector_of
from windtail.report.design.rose import add_rose, petals
from windtail.report.style import ACCENT, INK, SERIES, chart, shorten

COMPASS = (
    *("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE"),
    *("S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"),
)


class Rose(NamedTuple):
    """Shares by direction, from north on clockwise."""

    of_time: np.ndarray
    of_energy: np.ndarray

    @classmethod
    def of(cls, site: SiteSeries) -> "Rose | None":
        """None if the site never has a direction."""
        sector = sector_of(site.direction, len(COMPASS))
        has_sector = sector != NO_SECTOR
        if not has_sector.any():
            return None
        steps = np.bincount(sector[has_sector], minlength=len(COMPASS))
        cubes = np.bincount(sector[has_sector], site.speed[has_sector] ** 3, len(COMPASS))
        return cls(steps / steps.sum(), cubes / cubes.sum())


def draw_rose(name: str, rose: Rose, north_is_true: bool) -> Figure:
    figure = chart(7, 4.1)
    title = shorten(name, 50) + ("" if north_is_true else " (directions relative to the grid)")
    figure.suptitle(title, x=0.02, ha="left", fontsize=11, fontweight="bold")
    often = add_rose(figure, 1, "How often the wind comes from each direction")
    petals(often, 100 * rose.of_time, ACCENT, "%")
    energetic = add_rose(figure, 2, "The share of the wind's energy")
    petals(energetic, 100 * rose.of_energy, SERIES[1], "%")
    return figure


def draw_variograms(vectors: Vectors) -> Figure:
    first, second = (shorten(name, 16) for name in vectors.variables.names)
    unit = " (m²/s²)" if vectors.variables.is_wind else ""
    titles = {
        "gamma_uu": f"Variogram of {first}{unit}",
        "gamma_vv": f"Variogram of {second}{unit}",
        "gamma_uv": f"Cross-variogram{unit}",
        "pseudo_uv": "Pseudo cross-variogram (not fitted)",
    }
    bins = vectors.bins
    distance = np.linspace(0, 1.04 * bins["distance_km"].max(), 400)[1:]
    figure = chart(7, 5.2)
    grid = figure.subplots(2, 2, sharex=True)
    panels = dict(zip(titles, grid.flat, strict=True))
    for column, axes in panels.items():
        axes.set_title(titles[column])
        axes.axhline(0, color="#d9dee3", linewidth=0.6)
        axes.plot(
            bins["distance_km"], bins[column], "o", color=INK, ms=3.5, zorder=3, label="Record"
        )
    for candidate, colour in zip(vectors.candidates, SERIES, strict=False):
        model = candidate.fit.model
        is_chosen = candidate is vectors.chosen
        label = f"{model.name} (used)" if is_chosen else model.name
        for column, curve in zip(CURVES, model.curves(distance), strict=True):
            panels[column].plot(
                distance, curve, color=colour, lw=2 if is_chosen else 1, label=label
            )
    for axes in grid[-1]:
        axes.set(xlabel="Distance (km)", xlim=(0, distance[-1]))
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
