"""The turbine's power curve, with the speeds at which it stops and restarts."""

import numpy as np
from matplotlib.figure import Figure

from windtail.report.style import ACCENT, MUTED, chart
from windtail.risk.turbines import PowerCurve
from windtail.settings.sections import RiskSettings

_BEYOND_CUT_OUT = 1.15  # how far the axis runs


def draw_power_curve(curve: PowerCurve, risk: RiskSettings) -> Figure:
    speeds = np.linspace(0, _BEYOND_CUT_OUT * risk.cut_out, 600)
    figure = chart(6.4, 2.9)
    axes = figure.subplots()
    axes.plot(speeds, curve(speeds, risk.cut_out), color=ACCENT)
    for name, speed in {"Cut-back-in": risk.cut_back_in, "Cut-out": risk.cut_out}.items():
        axes.axvline(speed, color=MUTED, linewidth=0.8, dashes=(4, 3))
        axes.text(speed, 0.1 * curve.rated, name, color=MUTED, rotation=90, ha="right")
    axes.set(xlabel="Wind speed at the hub (m/s)", ylabel="Power (kW)", xlim=speeds[[0, -1]])
    return figure
