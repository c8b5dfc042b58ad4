"""The farm on a map, a site's return levels with its storms, and several records side by side."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from windtail.common.geography import latitude_text, longitude_text, unwrap
from windtail.design.farm import Farm, Group
from windtail.design.records import Interval
from windtail.design.site_design import SiteDesign
from windtail.design.site_levels import PERIODS
from windtail.design.storms import date_of
from windtail.report.cyclones import add_parts
from windtail.report.glyphs import font_file_for
from windtail.report.maps.extent import Extent
from windtail.report.maps.names import name_markers
from windtail.report.maps.outlines import outlines
from windtail.report.style import ACCENT, INK, MUTED, SERIES, chart, shorten

_KM_PER_DEGREE = 111.2
_MAP_SHAPE = 1.9  # its width over its height
_LEAST_MAP_KM = 0.6  # in height
_LONE_SITE_KM = 120.0  # so that a coast may show where it is
_MAP_MARGIN = 1.35
_MOST_NAMED_SITES = 24
_LONGEST_NAME = 16  # characters
_KEPT_ENDING = 6
_LEAST_COLOURED_RANGE = 0.1  # m/s
_GOVERNING_COLOUR = "#b3261e"
_SHOWN_PERIODS = (1.15, 250)  # years
_PERIOD_TICKS = (2, 5, 10, 20, 50, 100, 200)
_NAMED_STORMS = 3


def _extent(lon: np.ndarray, lat: np.ndarray, stretch: float) -> Extent:
    """`stretch` is the length of a degree of latitude over one of longitude."""
    needed = max(np.ptp(lat), np.ptp(lon) / stretch / _MAP_SHAPE)
    least_km = _LEAST_MAP_KM if needed else _LONE_SITE_KM
    half_height = max(_MAP_MARGIN * needed, least_km / _KM_PER_DEGREE) / 2
    half_width = half_height * _MAP_SHAPE * stretch
    middle_lon = (lon.min() + lon.max()) / 2
    middle_lat = (lat.min() + lat.max()) / 2
    return Extent(
        west=middle_lon - half_width,
        east=middle_lon + half_width,
        south=middle_lat - half_height,
        north=middle_lat + half_height,
    )


def _draw_scale_bar(axes: Axes, extent: Extent, stretch: float) -> None:
    width_km = extent.width / stretch * _KM_PER_DEGREE
    length_km = MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, width_km)[1]
    ends = [0.03, 0.03 + length_km / width_km]
    axes.plot(ends, [0.04, 0.04], color=INK, linewidth=1.5, transform=axes.transAxes)
    axes.text(ends[0], 0.055, f"{length_km:g} km", size=7.5, transform=axes.transAxes)


def _draw_ground(axes: Axes, lon: np.ndarray, lat: np.ndarray) -> None:
    stretch = 1 / max(np.cos(np.radians(lat.mean())), 0.1)
    extent = _extent(lon, lat, stretch)
    for name, line in outlines(extent).items():
        axes.plot(*line.T, color=MUTED, linewidth=0.5, dashes=(3, 1.5) if name == "borders" else ())
    _draw_scale_bar(axes, extent, stretch)
    axes.set(xlim=(extent.west, extent.east), ylim=(extent.south, extent.north), aspect=stretch)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda degrees, _: longitude_text(degrees))
    axes.yaxis.set_major_formatter(lambda degrees, _: latitude_text(degrees))


def _scatter(axes: Axes, points: np.ndarray, **look: Any) -> PathCollection:
    return axes.scatter(points[:, 0], points[:, 1], **look)


def _short_name(name: str) -> str:
    """It keeps its end, where a turbine's number is."""
    line = " ".join(name.split())
    if len(line) <= _LONGEST_NAME:
        return line
    return shorten(line, _LONGEST_NAME - _KEPT_ENDING) + line[-_KEPT_ENDING:]


def _is_named_on_map(site: SiteDesign, farm: Farm) -> bool:
    return len(farm.sites) <= _MOST_NAMED_SITES or site is farm.governing


def numbered_on_map(farm: Farm) -> dict[str, str]:
    """Labels for the names that no font on this machine can draw. Their codes would be too long."""
    return {
        site.name: f"site {number}"
        for number, site in enumerate(farm.sites, start=1)
        if _is_named_on_map(site, farm) and not all(map(font_file_for, "".join(site.name.split())))
    }


def draw_farm(farm: Farm) -> Figure:
    sites = farm.sites
    masts = farm.assessment.study.calibration.used_masts
    masts = [mast for mast in masts if any(site.conversion.check is mast for site in sites)]
    located = [(site.place.lon, site.place.lat) for site in sites]
    points = np.array(located + [(mast.lon, mast.lat) for mast in masts])
    points[:, 0] = unwrap(points[:, 0])
    at_sites, at_masts = np.split(points, [len(sites)])

    figure = chart(7.4, 4.2)
    axes = figure.subplots()
    _draw_ground(axes, *points.T)
    size = 46 if len(sites) <= _MOST_NAMED_SITES else 18
    v50 = np.array([site.v50 for site in sites])
    is_sound = np.array([not site.is_in_doubt for site in sites]) & ~np.isnan(v50)
    dots = {"s": size, "edgecolors": INK, "linewidths": 0.4, "zorder": 3}
    if is_sound.any() and np.ptp(v50[is_sound]) >= _LEAST_COLOURED_RANGE:
        coloured = _scatter(axes, at_sites[is_sound], c=v50[is_sound], cmap="YlGnBu", **dots)
        figure.colorbar(coloured, label="Ten-minute 50-year wind (m/s)", shrink=0.8, pad=0.02)
    elif is_sound.any():
        _scatter(
            axes,
            at_sites[is_sound],
            color=ACCENT,
            label=f"V50 = {v50[is_sound].max():.1f} m/s",
            **dots,
        )
    if not is_sound.all():
        label = "In doubt, or no estimate"
        _scatter(axes, at_sites[~is_sound], s=size, marker="X", color=MUTED, label=label, zorder=3)
    if masts:
        _scatter(axes, at_masts, s=50, marker="^", color=SERIES[1], label="Mast", zorder=4)
    if len(farm.groups) > 1:
        point = at_sites[[site is farm.governing for site in sites]][0]
        ring = {"facecolors": "none", "edgecolors": _GOVERNING_COLOUR, "linewidths": 1.3}
        _scatter(axes, point[None], s=3.2 * size, label="Governing", zorder=5, **ring)

    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0.1)

    names = {row: mast.mast for row, mast in enumerate(masts, start=len(sites))}
    numbered = numbered_on_map(farm)
    for row, site in enumerate(sites):
        if _is_named_on_map(site, farm):
            names[row] = numbered.get(site.name, site.name)
    name_markers(axes, points, {row: _short_name(name) for row, name in names.items()}, size=7)
    return figure


def _draw_storms(axes: Axes, site: SiteDesign) -> None:
    """The worst are named in a list, since their dots lie too close for labels."""
    storms = [storm for storm in site.wind.storms if storm.observed_period >= _SHOWN_PERIODS[0]]
    periods = [storm.observed_period for storm in storms]
    speeds = [site.ten_minute_speed(storm) for storm in storms]
    axes.plot(periods, speeds, "o", color=INK, markersize=3.5, label="Storms in the record")
    named = []
    for rank, storm in enumerate(storms[:_NAMED_STORMS], start=1):
        point = periods[rank - 1], speeds[rank - 1]
        axes.annotate(str(rank), point, (0, 4), textcoords="offset points", ha="center", size=8)
        named.append(f"{rank}  {date_of(storm)}: {speeds[rank - 1]:.1f} m/s")
    backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 2}
    axes.text(
        0.02, 0.97, "\n".join(named), transform=axes.transAxes, va="top", size=8.5, bbox=backing
    )


def plot_levels(axes: Axes, site: SiteDesign, name: str) -> None:
    """The site must have a `v50`."""
    curve = site.levels.curve
    assert curve is not None
    shortest, longest = _SHOWN_PERIODS
    shown = (shortest <= PERIODS) & (longest >= PERIODS)
    periods = PERIODS[shown]
    band = curve.low[shown], curve.high[shown]
    axes.fill_between(periods, *band, color=ACCENT, alpha=0.15, linewidth=0, label="90% interval")
    has_cyclones = curve.of_record is not None
    label = "Record and cyclones joined" if has_cyclones else "Return level"
    axes.plot(periods, curve.median[shown], color=ACCENT, linewidth=2, label=label)
    gumbel = site.factor * site.maxima.baseline.level_of(periods)
    if not np.isnan(gumbel).any():
        axes.plot(periods, gumbel, ":", color=SERIES[1], label="Gumbel fit to the record's maxima")
    axes.plot(50, site.v50, "D", color=ACCENT, markersize=6, label=f"V50 = {site.v50:.1f} m/s")
    _draw_storms(axes, site)
    if curve.of_record is not None and curve.of_cyclones is not None:
        add_parts(axes, periods, curve.of_record[shown], curve.of_cyclones[shown])

    axes.set(xscale="log", xlim=(shortest / 1.04, longest), xlabel="Return period (years)")
    axes.set_xticks(_PERIOD_TICKS, [str(period) for period in _PERIOD_TICKS])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_ylabel(f"Ten-minute wind at {site.place.hub_height:g} m (m/s)")
    axes.grid(linewidth=0.3)
    axes.set_title(
        shorten(name, 50) + (" (in doubt: may be far higher)" if site.is_in_doubt else "")
    )


def draw_levels(site: SiteDesign, name: str) -> Figure:
    figure = chart(7.4, 4.2)
    plot_levels(figure.subplots(), site, name)
    figure.legend(loc="outside upper center", ncols=3, fontsize=8)
    return figure


def _draw_interval(axes: Axes, row: int, interval: Interval, colour: str, marker: str) -> None:
    axes.plot([interval.low, interval.high], [row, row], color=colour, linewidth=2)
    axes.plot(interval.median, row, marker, color=colour, markersize=6)
    text = "no V50" if np.isnan(interval.median) else "{:.1f} ({:.1f} to {:.1f})".format(*interval)
    axes.text(1.02, row, text, transform=axes.get_yaxis_transform(), va="center", size=8.5)


def draw_records(groups: Sequence[Group]) -> Figure:
    """Each study's `v50` and the pooled one, with their 90% intervals."""
    pools = [(group.label, group.site.pool) for group in groups if group.site.pool]
    rows = len(pools[0][1].by_study) + 1
    figure = chart(7.4, 0.85 + len(pools) * (0.5 + 0.28 * rows))
    panels = figure.subplots(len(pools), sharex=True, squeeze=False)[:, 0]
    for axes, (label, pool) in zip(panels, pools, strict=True):
        labels = []
        for row, (study, draws) in enumerate(pool.by_study.items()):
            _draw_interval(axes, row, draws.interval, MUTED if draws.is_in_doubt else ACCENT, "o")
            labels.append(shorten(study, 28) + (" (in doubt)" if draws.is_in_doubt else ""))
        _draw_interval(axes, rows - 1, pool.interval, INK, "D")
        axes.set_yticks(range(rows), [*labels, "Pooled"], color=INK, size=8.5)
        axes.set_ylim(rows - 0.4, -0.6)
        axes.set_title(shorten(label, 60))
        axes.grid(axis="x", linewidth=0.3)
    panels[-1].set_xlabel("Ten-minute 50-year wind (m/s), with its 90% interval")
    return figure
