"""What the plots of autocorrelation, of ρ and of the power curve show."""

import numpy as np
import pytest
from report_support import make_checks, make_draws, make_peaks, stations, write_results

from windtail.report.diagnostics.charts import draw_qq, draw_traces
from windtail.report.power_curve import draw_power_curve
from windtail.report.study import read_study
from windtail.risk.turbines import PowerCurve
from windtail.settings.loading import load


def test_the_charts_show_the_cells_own_autocorrelation_and_its_clusters_rho(tmp_path):
    cells = write_results(tmp_path, stations())
    check = make_checks(read_study(tmp_path / "risk.nc"), cells)[0]
    draws = make_draws(cells, check.cluster)
    peaks = make_peaks(cells)
    speeds = np.split(peaks.speed, np.cumsum(peaks.count))[draws.traced_cells[0]]
    anomaly = speeds - speeds.mean()
    products = np.correlate(anomaly, anomaly, "full")[len(speeds) - 1 :]

    bars = draw_qq([check]).axes[1].collections[0].get_segments()
    assert [bar[1, 1] for bar in bars] == pytest.approx(products[1:11] / products[0])
    chains = draw_traces([check], 10).axes[3].get_lines()
    np.testing.assert_array_equal([chain.get_ydata() for chain in chains], draws.rho)


def test_the_power_curve_ends_at_the_studys_cut_out():
    curve = PowerCurve("flat", np.array([0, 40]), np.array([900, 900]), 900)
    axes = draw_power_curve(curve, load({"risk": {"cut_out": 22}}).risk).axes[0]
    speed, power = axes.get_lines()[0].get_data()
    np.testing.assert_array_equal(power, np.where(speed <= 22, 900, 0))
    assert speed.max() > 22
