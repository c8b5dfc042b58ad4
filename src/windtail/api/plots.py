"""The report's map and curve, on matplotlib axes of the caller's."""

import difflib

import matplotlib.pyplot as plt
import xarray as xr
from matplotlib.axes import Axes

from windtail.design.assessment import Assessment
from windtail.errors import WindtailError
from windtail.records.months.coverage import qualifier
from windtail.report import style
from windtail.report.design.charts import plot_levels
from windtail.report.glyphs import make_legible
from windtail.report.maps.atlas import column_layer
from windtail.report.maps.drawing import plot_map
from windtail.report.maps.geometry import locate
from windtail.report.overview.figures import footer_of
from windtail.report.study import Study as Fields

_SIZE = (7.0, 4.8)  # inches


def _given_or_new(axes: Axes | None) -> Axes:
    """New ones are made by pyplot, so that a notebook shows them."""
    if axes is None:
        return plt.subplots(figsize=_SIZE, layout="compressed")[1]
    if not isinstance(axes, Axes):
        raise WindtailError(
            f"`ax` is of the type {type(axes).__name__}. Give one of matplotlib's axes, such as "
            "`plt.subplots()[1]`."
        )
    return axes


def _add_subtitle(axes: Axes, text: str) -> None:
    """It says, as the report's footers do, whether the wind is simulated or of some months only."""
    axes.set_title(f"{axes.get_title(loc='left')}\nStudy: {text}", y=1.0)
    make_legible(axes)


def _require_column(results: xr.Dataset, column: str) -> None:
    columns = [str(name) for name, field in results.data_vars.items() if field.ndim]
    if column in columns:
        return
    if column == "v50":
        raise WindtailError(
            "The release that stored this study did not compute `v50`. Run its `snakemake` "
            "command again."
        )
    nearest = ", ".join(difflib.get_close_matches(str(column), columns, n=3, cutoff=0))
    raise WindtailError(f"The results have no column {column!r}. The nearest names: {nearest}.")


def plot_column(results: xr.Dataset, column: str, axes: Axes | None) -> Axes:
    _require_column(results, column)
    fields = Fields(results)
    geometry = locate(fields)
    with style.figure_style():
        axes = _given_or_new(axes)
        plot_map(axes, geometry, column_layer(fields, geometry, column))
        _add_subtitle(axes, footer_of(fields))
    return axes


def plot_curve(assessment: Assessment, axes: Axes | None) -> Axes:
    """Of the first site."""
    site = assessment.sites[0]
    study = assessment.study
    footer = style.footer(assessment.rules.name, study.catalogue.simulated, qualifier(study.months))
    with style.figure_style():
        axes = _given_or_new(axes)
        plot_levels(axes, site, site.name)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=3, fontsize=8)
        _add_subtitle(axes, footer)
    return axes
