"""The region's storminess, season by season, with its trend."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from windtail.report.style import ACCENT, MUTED, SERIES, chart
from windtail.trends.stored import SIGNIFICANT, Storminess


def draw_storminess(storminess: Storminess) -> Figure:
    figure = chart(6.4, 3.3)
    axes = figure.subplots()
    axes.axhline(1, color=MUTED, linewidth=0.6)
    axes.bar(storminess.years, storminess.index, color=ACCENT, alpha=0.55, label="Each season")
    axes.plot(storminess.years, storminess.fitted, color=SERIES[3], linewidth=2, label="The trend")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.margins(x=0.01, y=0.2)
    axes.set_ylabel("Storminess (1 is the average)")
    change = "grow" if storminess.per_decade > 0 else "fall"
    chance = "" if storminess.p < SIGNIFICANT else ", which may be chance"
    axes.set_title(f"Storm winds {change} by {abs(storminess.per_decade):.1%} a decade{chance}")
    axes.legend(ncols=2, loc="upper left")
    return figure
