"""Figures and the report, on small made-up results."""

import json
import re
from html import escape

import matplotlib
import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import to_rgb
from report_support import (
    AWKWARD,
    FIGURES,
    grid,
    make_checks,
    make_peaks,
    report_text,
    rotated,
    stations,
    write_page,
    write_results,
)
from scipy.stats import genpareto

from windtail.common.geography import unwrap
from windtail.report.diagnostics.cells import gpd_quantiles
from windtail.report.maps.atlas import atlas
from windtail.report.maps.colours import NO_ESTIMATE, PLAIN, cluster_classes, fit_scale
from windtail.report.maps.drawing import draw_maps
from windtail.report.maps.extent import Extent
from windtail.report.maps.geometry import locate
from windtail.report.maps.outlines import outlines
from windtail.report.overview.figures import footer_of, write_figures
from windtail.report.overview.summary import summarise
from windtail.report.study import Study, read_study
from windtail.report.style import SETTINGS, figure_style
from windtail.settings.loading import load


def test_output_is_reproducible_offline_and_keeps_text_as_text(tmp_path, monkeypatch):
    monkeypatch.setitem(SETTINGS, "savefig.dpi", 40)
    cells = write_results(tmp_path, stations())
    study = read_study(tmp_path / "risk.nc")
    checks = make_checks(study, cells)
    pages = []
    for name, settings in {"first": {}, "second": {"font.size": 20, "image.cmap": "jet"}}.items():
        figures = tmp_path / name
        page = tmp_path / f"{name}.html"
        with matplotlib.rc_context(settings):
            write_figures(study, checks, figures)
        write_page(tmp_path, figures, page)
        pages.append(page.read_bytes())
    assert pages[0] == pages[1]
    assert {path.stem for path in figures.iterdir()} == FIGURES
    text = pages[0].decode()
    assert text.count("data:image/webp;base64,UklGR") == len(FIGURES)
    assert not re.search(r'(src|href)="(?!data:|#)', text)
    assert "<b>" not in text
    assert re.search(r">00\d+" + re.escape(escape(AWKWARD)), text)


def test_a_part_year_report_names_its_months_and_says_that_the_adjustment_moves(tmp_path):
    write_results(tmp_path, grid([40, 41, 42], [20, 21, 22]), factor=1.1)
    page = report_text(tmp_path)
    cards = page.partition('<div class="cards">')[2].partition("</section>")[0]
    assert cards.count("June to August") == 3
    assert '"Ten-minute 50-year wind (June to August only)"' in page  # the explorer's label
    assert "June to August only" in footer_of(read_study(tmp_path / "risk.nc"))
    assert "upper limit can be lower" in page


def test_report_opens_with_the_answer_and_warnings(tmp_path):
    cells = write_results(tmp_path, grid(range(12), range(7)), outside=[83])
    text = report_text(tmp_path)
    assert f"{(cells.risk >= 0.01).sum()} cells at risk" in text
    assert f"{cells.best_site.sum():.0f} best sites" in text
    assert text.split("<tbody>")[1].split("</tbody>")[0].count("<tr>") == 10
    assert "<th>No estimate: few peaks</th><td>1</td>" in text
    assert "82 of 83" in text
    assert "(simulated data)</h1>" in text
    assert text.index('id="lead"') < text.index("is short.") < text.index('id="maps"')


def test_report_of_real_data_with_no_best_site(tmp_path):
    write_results(tmp_path, grid([50], [25]), simulated=0)
    text = report_text(tmp_path)
    assert "There are no best sites: no cell" in text
    assert "simulated" not in text


def test_a_risk_of_exactly_one_percent_counts_in_single_precision(tmp_path):
    write_results(tmp_path, grid([50], [25]))
    study = read_study(tmp_path / "risk.nc")
    study.dataset["risk_adjusted"][:] = np.float32(0.01)
    assert summarise(study).adjusted.at_risk == 1


@pytest.mark.parametrize(
    "places",
    [
        grid([50, 51, 52], [62, 61, 60]),
        grid([50, 51], [25, 26]),
        grid([50, 51, 52, 53], [25]),
        grid([178, 179, -180, -179], [-17, -16]),
        grid([-180, -179, 178, 179], [-17, -16]),
        rotated(),
        stations(),
    ],
    ids=["descending", "2x2", "row", "date line", "date line, sorted", "rotated", "stations"],
)
def test_each_cell_is_drawn_in_its_place_with_true_aspect(tmp_path, places):
    cells = write_results(tmp_path, places, outside=[2])
    study = read_study(tmp_path / "risk.nc")
    geometry = locate(study)
    rows = atlas(study, geometry)["risk"]
    with figure_style():
        figure = draw_maps(geometry, rows)
        figure.savefig(tmp_path / "map.png", dpi=figure.dpi)
    pixels = matplotlib.image.imread(tmp_path / "map.png")[::-1, :, :3]
    to_pixels = figure.axes[0].transData.transform

    expected = rows[0][0].key.paint(100 * study["risk"])[:, :3]
    expected[1], expected[2] = to_rgb(NO_ESTIMATE), to_rgb("white")
    x, y = to_pixels(np.column_stack([geometry.lon, geometry.lat])).astype(int).T
    np.testing.assert_allclose(pixels[y, x], expected, atol=0.01)

    across, up = to_pixels((1, 1)) - to_pixels((0, 0))
    middle = (cells.lat.min() + cells.lat.max()) / 2
    assert across / up == pytest.approx(np.cos(np.radians(middle)))
    assert geometry.extent[1] - geometry.extent[0] < 20


@pytest.mark.parametrize(
    ("extent", "kind", "place"),
    [
        ((-10, 5, 35, 45), "coasts", (-5.6, 36.0)),  # Tarifa
        ((5, 15, 45, 55), "borders", (7.59, 47.59)),  # Basel
        ((175, 183, -20, -15), "coasts", (181.2, -18.2)),  # Lakeba, beyond the date line
    ],
)
def test_outlines_pass_through_known_places_and_have_no_seams(extent, kind, place):
    line = outlines(Extent(*extent))[kind]
    assert np.nanmin(np.linalg.norm(line - place, axis=1)) < 0.1
    assert np.nanmax(np.abs(np.diff(line, axis=0))) < 1.5


def test_a_global_grid_is_not_unwrapped():
    lon = np.arange(-180, 180, 0.1)
    np.testing.assert_array_equal(unwrap(lon), lon)


def test_neighbours_among_200_clusters_differ_in_colour():
    rng = np.random.default_rng(3)
    positions = np.indices((70, 70)).reshape(2, -1).T.astype(float)
    centres = rng.uniform(0, 69, (200, 2))
    cluster = np.linalg.norm(positions[:, None] - centres, axis=2).argmin(axis=1).reshape(70, 70)
    colour = np.array(cluster_classes(positions, cluster.ravel().astype(float)).colours)[cluster]
    for colours, numbers in ((colour, cluster), (colour.T, cluster.T)):
        np.testing.assert_array_equal(colours[1:] == colours[:-1], numbers[1:] == numbers[:-1])


def test_scales_span_all_fields_but_not_a_rare_outlier():
    scale = fit_scale("", PLAIN, [np.array([-1, np.nan]), np.r_[np.linspace(0, 2, 999), 50]])
    assert (scale.low, scale.extend) == (-1, "max")
    assert scale.high == pytest.approx(2, abs=0.01)
    constant = fit_scale("", PLAIN, [np.array([3.0])])
    assert constant.low < 3 < constant.high


@pytest.mark.parametrize("shape", [-0.2, 0, 1e-10, 0.2])
def test_qq_quantiles_are_those_of_the_implied_gpd(shape):
    law = genpareto(shape, loc=15, scale=2 + shape * (15 - 20))
    expected = law.ppf(np.arange(1, 51) / 51)
    draws = (np.full(500, value) for value in (20.0, 2.0, shape))
    quantiles = gpd_quantiles(expected[::-1], 15, *draws)
    np.testing.assert_allclose(quantiles.fitted, expected)
    np.testing.assert_allclose(quantiles.observed, expected)
    assert np.all((quantiles.lower < expected) & (expected < quantiles.upper))
    assert law.cdf(quantiles.lower[-1]) == pytest.approx(0.05 ** (1 / 50), abs=0.015)


def test_checks_take_the_right_peaks_from_a_few_clusters(tmp_path):
    cells = write_results(tmp_path, grid(range(12), range(3)), k=6, outside=[0])
    checks = make_checks(read_study(tmp_path / "risk.nc"), cells)
    assert [check.cluster for check in checks] == [5, 0, 2, 4]
    assert checks[0].label == "10°E, 2°N"
    peaks = make_peaks(cells)
    speeds = peaks.speed[np.repeat(cells.index, peaks.count) == 33]
    np.testing.assert_array_equal(checks[0].quantiles.observed, np.sort(speeds))
    assert checks[0].traces.shape.shape == (2, 60)


def test_stored_settings_take_the_defaults_for_what_they_lack():
    stored = {"input": {"files": []}, "mcmc": {"keep_draws": 1}, "simulate": None}
    study = Study(xr.Dataset(attrs={"configuration": json.dumps(stored)}))
    assert study.config.input.files == ()
    assert study.config.mcmc.keep_draws == 1
    assert study.config.simulate is None
    assert study.config.validate == load({}).validate
