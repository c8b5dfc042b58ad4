"""The figures of a site's page."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator
from scipy.ndimage import gaussian_filter1d

from windtail.report.maps.colours import DANGER
from windtail.report.style import ACCENT, INK, MUTED, SERIES, chart, shorten
from windtail.sites import Fit, Peaks
from windtail.sites.series import decimal_years
from windtail.sites.study import DonorFit

METHODS = {
    "mle": "Maximum likelihood",
    "lmoments": "L-moments",
    "bayes_flat": "Bayes, flat prior",
    "bayes_informative": "Bayes, donors' prior",
}
MODELS = {"gev": "GEV on block maxima", "gpd": "GPD on storm peaks"}
_COLOURS = dict(zip(METHODS, SERIES, strict=False))
_DONOR_COLOURS = [ACCENT, SERIES[1], *SERIES[4:], INK, MUTED]
_PARAMETERS = {
    "location": "location μ (m/s)",
    "rate": "storms a year",
    "scale": "scale σ (m/s)",
    "shape": "shape ξ",
}
_DENSITY_BINS = 120
_DENSITY_SMOOTHING = 2.5  # bins
_DENSITY_SHOWN = (0.002, 0.99)  # quantiles; a flat prior's far tail would flatten the rest
_STAGES = {
    "threshold": "Log of the threshold",
    "exceedance": "Log odds of passing it",
    "excess": "Log of the median excess",
}


def _first_by_model(fits: Sequence[Fit]) -> dict[str, Fit]:
    first: dict[str, Fit] = {}
    for fit in fits:
        first.setdefault(fit.model, fit)
    return first


def _top_of_frame(levels: pd.DataFrame) -> float:
    """Above every estimate, but below the far ends of wide intervals, which would flatten them."""
    wanted = max(
        levels["upper"].min(), 1.35 * levels["level"].median(), 1.08 * levels["level"].max()
    )
    return float(min(wanted, 1.03 * levels["upper"].max()))


def _draw_spatial(axes: Axes, spatial: pd.DataFrame) -> None:
    reach = np.abs(spatial[["lower", "upper"]].to_numpy().T - spatial["level"].to_numpy())
    label = "Spatial model, 90%"
    axes.errorbar(spatial["period"], spatial["level"], reach, fmt="s", color=MUTED, label=label)


def draw_levels(
    fits: Sequence[Fit], levels: pd.DataFrame, spatial: pd.DataFrame, cut_out: float
) -> Figure:
    models = _first_by_model(fits)
    figure = chart(4.2 + 3.2 * len(models), 4.8)
    panels = figure.subplots(1, len(models), sharey=True, squeeze=False)[0]
    top = _top_of_frame(levels)
    periods = levels["period"].unique()
    for axes, (model, fit) in zip(panels, models.items(), strict=True):
        for method, rows in levels[levels["model"] == model].groupby("method", sort=False):
            colour = _COLOURS[str(method)]
            axes.plot(rows["period"], rows["level"], color=colour, label=METHODS[str(method)])
            axes.plot(rows["period"], rows[["lower", "upper"]], color=colour, lw=0.7, dashes=(4, 3))
        points = fit.diagnostics().query("period > 1.2")
        axes.plot(points["period"], points["observed"], "o", color=INK, ms=3.5, label="Observed")
        if len(spatial):
            _draw_spatial(axes, spatial)
        axes.axhline(cut_out, color=MUTED, linewidth=0.8, dashes=(1, 2), label="Cut-out")
        axes.set(xscale="log", title=MODELS[model], xlabel="Return period (years)")
        axes.set_xticks(periods, [f"{period:g}" for period in periods])
        axes.xaxis.set_minor_locator(NullLocator())
        top = max(top, 1.03 * points["observed"].max())
    panels[0].set(ylim=(0.88 * levels["lower"].min(), top), ylabel="Wind speed (m/s)")
    panels[-1].legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def draw_fit(fits: Sequence[Fit]) -> Figure:
    """A probability plot and a quantile plot for each model."""
    models = list(_first_by_model(fits))
    figure = chart(5.7 * len(models), 3.5)
    panels = np.reshape(figure.subplots(1, 2 * len(models)), (-1, 2))
    pairs = dict(zip(models, panels, strict=True))
    for fit in fits:
        left, right = pairs[fit.model]
        table = fit.diagnostics()
        look = {
            "color": _COLOURS[fit.method],
            "ms": 2.5,
            "alpha": 0.7,
            "label": METHODS[fit.method],
        }
        left.plot(table["empirical_probability"], table["fitted_probability"], "o", **look)
        right.plot(table["observed"], table["fitted"], "o", **look)
    for model, (left, right) in pairs.items():
        left.set(title=f"{model.upper()}: probabilities", xlabel="Empirical", ylabel="Fitted")
        right.set(
            title=f"{model.upper()}: quantiles", xlabel="Observed (m/s)", ylabel="Fitted (m/s)"
        )
        for axes in (left, right):
            middle = np.mean(axes.get_xlim())
            axes.axline((middle, middle), slope=1, color=MUTED, linewidth=0.8)
    figure.axes[0].legend(fontsize=7, handletextpad=0, loc="upper left")
    return figure


def _draw_density(axes: Axes, draws: np.ndarray, **look: Any) -> None:
    counts, edges = np.histogram(draws, _DENSITY_BINS, tuple(np.quantile(draws, _DENSITY_SHOWN)))
    density = counts / (len(draws) * np.diff(edges))
    smooth = gaussian_filter1d(density, _DENSITY_SMOOTHING, mode="nearest")
    axes.plot((edges[:-1] + edges[1:]) / 2, smooth, **look)


def _posterior_looks(
    fits: Sequence[Fit], by_donor: Sequence[DonorFit], model: str
) -> list[tuple[Fit, dict[str, Any]]]:
    """A model's Bayesian fits, each with the look of its line."""
    looks: list[tuple[Fit, dict[str, Any]]] = [
        (fit, {"color": _COLOURS[fit.method], "lw": 1.8, "label": METHODS[fit.method]})
        for fit in fits
        if fit.model == model and fit.method.startswith("bayes")
    ]
    singles = [single for single in by_donor if single.fit.model == model]
    for (donor, fit), colour in zip(singles, _DONOR_COLOURS, strict=False):
        label = f"Prior from {shorten(donor.label, 28)}"
        looks.append((fit, {"color": colour, "lw": 0.8, "label": label}))
    return looks


def draw_posteriors(
    fits: Sequence[Fit], by_donor: Sequence[DonorFit], periods: Sequence[float]
) -> Figure:
    """A row per model: its parameters, and the levels of the shortest and the longest period."""
    models = list(_first_by_model(fits))
    shown = sorted({min(periods), max(periods)})
    figure = chart(11.3, 1 + 2.2 * len(models))
    grid = figure.subplots(len(models), 3 + len(shown), squeeze=False)
    for row, model in zip(grid, models, strict=True):
        for fit, look in _posterior_looks(fits, by_donor, model):
            draws = fit.parameter_draws.rename(columns=_PARAMETERS)
            for period in shown:
                draws[f"{period:g}-year level (m/s)"] = fit.level_draws(period)
            for axes, name in zip(row, draws.columns, strict=True):
                _draw_density(axes, draws[name].to_numpy(), **look)
                axes.set(xlabel=name[0].upper() + name[1:], yticks=[])
        row[0].set(title=MODELS[model], ylabel="Posterior density")
    figure.legend(handles=grid[0, 0].get_lines(), loc="outside upper center", ncols=4)
    return figure


def draw_extremes(maxima: pd.Series | None, peaks: Peaks | None) -> Figure:
    figure = chart(10.6, 2.9)
    axes = figure.subplots()
    if peaks:
        years = decimal_years(peaks.values.index)
        axes.plot(years, peaks.values, "o", color=ACCENT, ms=2.5, label="Storm peak")
        axes.axhline(peaks.threshold, color=MUTED, linewidth=0.8, label="Threshold")
    if maxima is not None:
        label = "Block maximum, at the year of its start"
        axes.hlines(maxima, maxima.index, maxima.index + 1, color=SERIES[1], label=label)
    axes.set(xlabel="Year", ylabel="Wind speed (m/s)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3)
    return figure


def draw_thresholds(table: pd.DataFrame, chosen: float) -> Figure:
    figure = chart(10.6, 3.2)
    titles = {
        "mean_excess": "Mean excess (m/s)",
        "modified_scale": "σ − ξu (m/s)",
        "shape": "Shape ξ",
    }
    for axes, (name, title) in zip(figure.subplots(1, 3), titles.items(), strict=True):
        axes.errorbar(
            table["threshold"],
            table[name],
            1.96 * table[f"{name}_se"],
            fmt="o",
            ms=3,
            lw=0.8,
            color=ACCENT,
        )
        axes.axvline(chosen, color=MUTED, linewidth=0.8, dashes=(4, 3))
        axes.set(title=title, xlabel="Threshold u (m/s)")
    return figure


def draw_effects(effects: pd.DataFrame) -> Figure:
    """A column per stage, and a row per cycle that has more than one level."""
    cycles = [
        (name, rows) for name, rows in effects.groupby("cycle") if rows["level"].nunique() > 1
    ]
    figure = chart(10.6, 0.4 + 2.5 * len(cycles))
    grid = figure.subplots(len(cycles), 3, squeeze=False)
    for row, (cycle, table) in zip(grid, cycles, strict=True):
        for axes, (stage, title) in zip(row, _STAGES.items(), strict=True):
            rows = table[table["stage"] == stage]
            levels = rows["level"].tolist()
            axes.vlines(levels, rows["lower"], rows["upper"], color=ACCENT, linewidth=0.9)
            axes.plot(levels, rows["effect"], "o", color=ACCENT, ms=3.5)
            axes.axhline(0, color=MUTED, linewidth=0.6)
            axes.set(title=title, xlabel="Hour of the record's clock" if cycle == "hour" else "")
            axes.tick_params(axis="x", labelsize=8 if cycle == "hour" else 7)
        row[0].set_ylabel("Effect")
    return figure


def draw_chances(hours: pd.DataFrame) -> Figure:
    figure = chart(10.6, 1.5 + 0.35 * hours["season"].nunique())
    for axes, (limit, rows) in zip(figure.subplots(1, 2), hours.groupby("limit"), strict=True):
        table = 100 * rows.pivot_table("chance", "season", "hour", sort=False).sort_index(axis=1)
        top = max(np.nanmax(table), 1e-3)
        image = axes.imshow(table, cmap=DANGER, vmin=0, vmax=top, aspect="auto")
        shown = slice(None, None, 3 if table.shape[1] > 12 else 1)
        axes.set_xticks(np.arange(table.shape[1])[shown], table.columns[shown])
        axes.set_yticks(range(len(table)), table.index)
        name = "cut-out" if limit == "cut_out" else "the lift limit"
        axes.set(
            title=f"Above {name}, {rows['speed'].iloc[0]:g} m/s",
            xlabel="Hour of the record's clock",
        )
        figure.colorbar(image, label="Chance (%)", aspect=10)
    return figure
