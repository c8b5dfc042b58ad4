"""The grid of scenarios, and what each change to a finished study reruns."""

import os
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats
from support import QUICK_MCMC, ROOT, Study, plain_log_likelihood

from windtail.settings.loading import load, schema
from windtail.simulate import hourly

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("sensitivity")]

BASE = {
    "input": {"files": ["wind_*.nc"]},
    "clusters": {"k": 2},
    "mcmc": QUICK_MCMC,
    "risk": {"good_wind": 7, "cut_out": 28},
    "sensitivity": {"k": [2], "quantile": [0.9, 0.95]},
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("grid"))
    settings = load({"simulate": {"rows": 6, "columns": 8, "storm_range": 3}}).simulate
    for year in range(2001, 2005):
        hourly.write_year(settings, year, study.directory / f"wind_{year}.nc")
    study.configure(**BASE).run("sensitivity")
    return study


@pytest.fixture
def grid(finished):
    return finished.configure(**BASE)


def test_the_papers_grid_lists_900_chains_and_reads_the_wind_once(study):
    study.arguments = ["--configfile", str(ROOT / "config/paper.yaml")]
    jobs = study.jobs("sensitivity")
    assert (jobs["mcmc"], jobs["peaks"], jobs["season"]) == (900, 2, study.jobs()["season"])


def plain_dic(grid, quantile, peaks_quantile):
    peaks = xr.load_dataset(grid.results / f"work/q{peaks_quantile}/peaks.nc")
    speeds, rows = np.split(peaks.speed.values, np.cumsum(peaks.n_peaks.values)[:-1]), []
    for path in (grid.results / f"draws/q{quantile}/k2").glob("*.nc"):
        draws = xr.load_dataset(path, group="posterior").astype(float)
        for cell in draws.cell.values:
            data = speeds[cell], float(peaks.threshold[cell]), float(peaks.years[cell])
            own = draws.sel(cell=cell, chain=0)
            location, scale, shape = (own[name].values for name in ("location", "scale", "shape"))
            mean = -2 * plain_log_likelihood(*data, location, scale, shape).mean()
            centre = location.mean(), stats.gmean(scale), shape.mean()
            at_mean = -2 * plain_log_likelihood(*data, *centre)
            rows.append((2 * mean - at_mean, mean - at_mean))
    assert len(rows) == 48
    return np.mean(rows, axis=0)


def test_dic_matches_a_plain_computation_from_the_draws(grid):
    table = grid.table("sensitivity.csv").set_index("quantile")
    for quantile, row in table.iterrows():
        assert [row.dic, row.p_d] == pytest.approx(plain_dic(grid, quantile, quantile), abs=1e-4)
        assert row.dic_common == pytest.approx(plain_dic(grid, quantile, 0.95)[0], abs=1e-4)
    best = grid.table("cells.csv").best_site.values
    other = xr.load_dataset(grid.results / "work/q0.9/k2/risk.nc").best_site.values == 1
    assert table.best_sites.tolist() == [other.sum(), best.sum()]
    assert table.best_site_overlap.tolist() == pytest.approx([other[best].mean(), 1])


def test_the_report_has_the_section_and_keeps_it_only_while_it_is_valid(grid):
    page = (grid.results / "report.html").read_text(encoding="utf-8")
    assert "cannot rank thresholds" in page and 'id="clusterings"' in page
    assert "<th>Trend</th>" in page and "<th>Stationary</th>" not in page
    for text in (page, xr.load_dataset(grid.results / "risk.nc").attrs["warnings"]):
        assert "Only 100 draws are stored" in text
    assert grid.jobs() == grid.jobs("sensitivity") == {}
    grid.configure(**BASE | {"sensitivity": {"k": [2, 3]}})
    assert grid.jobs() == {"report": 1}


def test_short_chains_are_named_by_their_scenario(grid):
    notices = grid.table("notices.csv").set_index("code").text
    scenario = "the scenario (k = 2, quantile 0.9)"
    assert f"have not converged for {scenario}." in notices["other_fits_not_converged"]
    assert scenario in (grid.results / "report.html").read_text(encoding="utf-8")


def test_snakemakes_own_report(grid):
    grid.run("--report", "provenance.zip")
    names = zipfile.ZipFile(grid.directory / "provenance.zip").namelist()
    assert {"risk.png", "best_sites.csv", "report.html"} <= {n.split("/")[-1] for n in names}


def test_extending_the_grid_runs_only_the_new_scenarios(grid):
    jobs = grid.configure(**BASE | {"sensitivity": {"k": [2, 3]}}).jobs("sensitivity")
    scenario = {"cluster": 2, "mcmc": 6, "stitch": 2, "adjust": 2, "risk": 2, "score": 2}
    assert jobs == scenario | dict.fromkeys(["clusterings", *GRID_END], 1)


def test_another_separation_runs_beside_the_studys_own_and_moves_v50(grid, tmp_path):
    study = Study(tmp_path / "copy")
    shutil.copytree(grid.directory, study.directory, dirs_exist_ok=True)
    cells = grid.table("cells.csv")
    sites = [
        {"name": "A <b>", "lon": float(cells.lon[20]), "lat": float(cells.lat[20])},
        {"name": "Far", "lon": 0, "lat": 0},
    ]
    wider = {"k": [2], "quantile": [0.95], "separation_hours": [24, 96]}
    study.configure(**BASE | {"sensitivity": wider, "sites": sites})
    jobs = study.jobs("sensitivity")
    assert (jobs["peaks"], jobs["mcmc"]) == (1, 2)
    study.run("sensitivity")
    assert study.jobs("sensitivity") == {}

    peaks = xr.load_dataset(study.results / "work/q0.95_96h/peaks.nc")
    own = xr.load_dataset(study.results / "work/q0.95/peaks.nc")
    assert peaks.n_peaks.sum() < 0.8 * own.n_peaks.sum()
    v50 = xr.load_dataset(study.results / "work/q0.95_96h/k2/risk.nc").v50.values
    change = v50 - cells.v50.values
    table = study.table("sensitivity.csv").set_index("separation_hours")
    columns = ["v50_change_typical", "v50_change_worst", "v50_change_at_A <b>"]
    expected = [np.nanmedian(abs(change)), np.nanmax(abs(change)), change[20]]
    assert table.loc[96, columns].tolist() == pytest.approx(expected, abs=2e-3)
    assert table.loc[24, columns].tolist() == [0, 0, 0]
    assert table["v50_change_at_Far"].isna().all()
    page = (study.results / "report.html").read_text(encoding="utf-8")
    assert f"A &lt;b&gt;</td><td>+0.0</td><td>{change[20]:+.1f}</td>" in page


GRID_END = {"sensitivity_table", "sensitivity_section", "report"}
PAGES = {"tables", "maps", "figures", *GRID_END}
CHAINS = {"mcmc", "stitch", "adjust", "risk", "score", *PAGES}
CLUSTERS = {"cluster", "clusterings", *CHAINS}
FITS = {"gmle", "marginal_table", "peak_checks", *CLUSTERS}
PEAKS = {"peaks", "operation", "calibrate", *FITS}
SCREEN = {"screen", "other_months", "spectral_factor", *PEAKS}
EVERYTHING = {"catalogue", "season", "hub_height", *SCREEN}
RERUNS = [
    ("input", {"height": 12}, EVERYTHING),
    ("input", {"spikes": "drop"}, SCREEN),
    ("region", {"land_only": True}, EVERYTHING),
    ("season", {"months": [6, 7]}, {"season", *SCREEN}),
    ("hub", {"height": 100}, {"hub_height", *SCREEN}),
    ("peaks", {"separation_hours": 48}, PEAKS),
    # That quantile is in the grid already, and only a mast's storms would go by it anew.
    ("peaks", {"quantile": 0.9}, {"marginal_table", "clusterings", "calibrate", "risk", *PAGES}),
    ("model", {"shape_prior": [4, 4]}, FITS),
    ("model", {"spatial_prior": "car"}, CHAINS),
    ("clusters", {"weights": [0.1, 0.1, 0.8]}, CLUSTERS),
    ("mcmc", {"seed": 2}, CHAINS),
    ("risk", {"cut_out": 22}, {"operation", "risk", *PAGES}),
    ("risk", {"return_periods": [100]}, {"risk", *PAGES}),
    ("turbine", {"tariff": 0.1}, {"operation", "risk", *PAGES}),
    # A summer has no classes, so only the stored configuration changes.
    ("turbine", {"iec_factor": 1.1}, PAGES - {"sensitivity_table"}),
    ("sites", [{"name": "A", "lon": 38, "lat": 31}], {"site_rows", *GRID_END}),
    ("design", {"record_error": 0.2}, {"calibrate", "risk", *PAGES}),
    ("design", {"terrain": "gentle", "mast_method": "storms"}, {"calibrate", "risk", *PAGES}),
    ("input", {"measured": True}, {"spectral_factor", "calibrate", "risk", *PAGES}),
    ("cyclones", {}, set()),  # its keys need tracks, which test_cyclone_study.py adds
    ("trend", {}, set()),  # this record is too short for a year
    ("layout", {}, set()),  # a layout's turbines become `sites`
    ("masts", [], set()),  # test_staleness.py changes a mast
    ("together", {"calm": 2}, set()),
    ("dependence", {"seed": 2}, set()),
    ("fill", {"steps": 1}, set()),
    ("vectors", {"neighbours": 12}, set()),
    ("site_study", {"confidence": 0.9}, set()),
    ("climate", {"correction": "MV"}, set()),
    ("validate", {"folds": 2}, set()),
    ("sensitivity", {"weights": []}, {"clusterings", "sensitivity_section", "report"}),
    ("simulate", {"seed": 2}, set()),  # files are named, so it is not read
]


def test_the_table_of_reruns_has_every_section():
    assert {row[0] for row in RERUNS} == set(schema()["properties"]) - {"name"}


@pytest.mark.parametrize(("section", "change", "expected"), RERUNS, ids=[r[0] for r in RERUNS])
def test_a_change_reruns_what_it_affects_and_no_more(grid, section, change, expected):
    grid.configure(**BASE | {section: BASE[section] | change if section in BASE else change})
    assert set(grid.jobs("sensitivity")) == expected


def test_an_added_or_changed_file_reruns_what_depends_on_it(grid):
    first, added = grid.directory / "wind_2001.nc", grid.directory / "wind_2005.nc"
    before = first.stat()
    content = first.read_bytes()
    try:
        shutil.copy2(first, added)
        assert set(grid.jobs("sensitivity")) == EVERYTHING
        added.unlink()
        first.write_bytes(content + bytes(8))
        os.utime(first, (0, before.st_mtime - 1000))  # as if replaced by an older download
        assert set(grid.jobs("sensitivity")) == EVERYTHING
    finally:
        added.unlink(missing_ok=True)
        first.write_bytes(content)
        os.utime(first, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_a_grid_too_fine_for_the_region_names_its_key(grid):
    said = grid.configure(**BASE | {"sensitivity": {}}).run("sensitivity", succeeds=False)
    assert "`sensitivity.k` is 2" in said and "Traceback" not in said


def test_the_divergence_is_near_zero_for_a_right_fit(grid):
    checks = pd.read_csv(grid.results / "sensitivity/thresholds.csv").set_index("quantile")
    assert abs(checks.mean_kl[0.95]) < 0.02
