import os

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import QUICK_MCMC, ROOT, Study, era5, ordinary_wind

from windtail.workflow.plan import Plan


def test_the_papers_study_lists_200_chains(study):
    study.arguments = ["--configfile", str(ROOT / "config/paper.yaml")]
    assert study.jobs()["mcmc"] == 200


def test_a_misspelt_key_stops_the_run_before_any_job(study):
    said = study.configure(simulate={}, peaks={"quantil": 0.9}).run(succeeds=False)
    assert "Did you mean `peaks.quantile`?" in said and "Traceback" not in said
    assert not study.results.exists()


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("hub: {height: 80}\nhub: {shear: 0.2}", "line 3: `hub` stands twice"),
        ("season: {months: [06, 08]}\nsites: [{name: A, station: 00722}]", "00722 as an octal"),
    ],
)
def test_what_yaml_would_misread_is_refused(study, text, reason):
    (study.configure().directory / "my.yaml").write_text(f"simulate: {{}}\n{text}")
    assert reason in study.run(succeeds=False)


def test_a_refusal_says_why_and_leaves_no_output(study):
    times = pd.date_range("2001-01-01", "2001-03-01", freq="h")
    era5(np.ones((len(times), 2, 2)), times).to_netcdf(study.directory / "winter.nc")
    said = study.configure(input={"files": ["winter.nc"]}).run("marginal", succeeds=False)
    assert "no step in `season.months`" in said and "Traceback" not in said
    assert not study.results.exists()
    times = pd.date_range("2001-06-01", "2001-09-01", freq="h")
    era5(np.full((len(times), 2, 2), 999), times).to_netcdf(study.directory / "winter.nc")
    said = study.run("marginal", succeeds=False)
    assert "`input.missing`" in said and "Traceback" not in said
    assert not list(study.results.rglob("*flag*"))


def flawed_record(directory):
    times = pd.date_range("2001-01-01", "2003-12-31 21:00", freq="3h")
    speed = 7 * np.random.default_rng(0).weibull(2, (len(times), 4, 5))
    speed[:, 0, 0], speed[:, 0, 1], speed[:, 0, 2] = np.nan, 4.0, 4.0
    speed[1500, 0, 2] = 9
    speed[times.year == 2002, 1, 1] = np.nan
    (directory / "it's [wind] $HOME").mkdir()
    for year, part in era5(speed, times).groupby("valid_time.year"):
        part.to_netcdf(directory / f"it's [wind] $HOME/{year}.nc")
    return speed[times.month.isin([6, 7, 8])]


@pytest.mark.slow
def test_bad_cells_get_a_status_and_results_ignore_cores_and_parts(tmp_path):
    summer = flawed_record(tmp_path)
    studies = []
    for name, cores, parts in (("Große Bucht", 2, 1), ("other", 1, 4)):
        files = {"files": ["it's ?wind? $HOME/*.nc"], "read_jobs": parts}
        settings = {"clusters": {"k": 2}, "mcmc": QUICK_MCMC, "risk": {"cut_out": 12}}
        studies.append(Study(tmp_path).configure(name=name, input=files, **settings))
        studies[-1].run(f"--cores={cores}", *([f"results/{name}/cells.csv"] if parts > 1 else []))
    assert len({(study.results / "cells.csv").read_bytes() for study in studies}) == 1
    cells = studies[0].table("cells.csv")
    assert cells.status.tolist() == ["no_data", "constant", "too_few_peaks", *["ok"] * 17]
    assert cells.iloc[:3, 3:].isna().all(axis=None)
    empty = cells.columns[cells.iloc[3:].isna().any()]
    assert empty.tolist() == ["class", "class_q95"]  # which need the whole year
    assert cells.years[[5, 6]].tolist() == [3, 2]
    expected = np.nanquantile(summer[:, 1, 1], 0.95) * 14 ** (1 / 7)
    assert cells.threshold[6] == pytest.approx(expected, rel=1e-6)


@pytest.mark.slow
def test_short_car_chains_are_named_in_the_log_and_the_report(study):
    study.configure(
        simulate={"rows": 10, "columns": 12, "years": 2},
        clusters={"k": 2},
        model={"spatial_prior": "car"},
        mcmc={"iterations": 100, "burn_in": 50, "chains": 3, "keep_draws": 60},
    )
    said = study.run()
    for text in (said, (study.results / "report.html").read_text(encoding="utf-8")):
        assert "cluster 0, 1 has not converged" in text and "mcmc.iterations" in text
    assert "cluster 1 has not" in (study.results / "logs/q0.95/k2/mcmc/1.log").read_text()
    assert study.table("cells.csv").rho.between(0, 1).all()
    assert (study.results / "figures/rho.png").exists()
    draws = xr.load_dataset(study.results / "draws/q0.95/k2/0.nc", group="posterior")
    assert draws.location.shape[:2] == (3, 20)
    assert len(np.unique(draws.location[:, 0, 0])) == 3


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_a_study_in_another_encoding_gets_one_line(study, encoding):
    path = study.configure().directory / "my.yaml"
    path.write_text("name: Süd\nsimulate: {}", encoding=encoding)
    assert study.run(succeeds=False).strip().endswith("Save it as UTF-8.")


def test_a_cluster_job_takes_the_main_process_at_its_word(monkeypatch):
    configuration = {"simulate": {}}
    monkeypatch.setattr(os, "environ", dict(os.environ))
    assert Plan(configuration).wanted({"all", "sites"}) == {"all", "sites"}
    assert Plan(configuration | {"name": "another_module"}).wanted({"fill"}) == {"fill"}
    assert Plan(configuration, in_job=True).wanted(set()) == {"all", "sites"}
    assert Plan(configuration).wanted({"sites"}) == {"sites"}
    assert Plan(configuration).wanted({"together"}) == {"together"}
    assert Plan(configuration).wanted({"design"}) == {"all", "design"}


def test_a_renamed_module_keeps_its_sections_in_the_report(study):
    module = f"""
module x:
    snakefile: "{ROOT}/Snakefile"
    config: {{"name": "study", "simulate": {{}}, "clusters": {{"k": 1}}}}

use rule * from x as x_*
"""
    (study.directory / "Snakefile").write_text(module)
    listing = study.configure().run(
        "--snakefile", study.directory / "Snakefile", "-n", "x_validate"
    )
    report_job = listing.partition("rule x_report:")[2].partition("output:")[0]
    assert "/validate" in report_job


def test_a_file_with_braces_in_its_path_is_read_and_watched(study):
    times, speed = ordinary_wind(years=1, step="6h", shape=(1, 2))
    path = study.directory / "mast {2020}.nc"
    era5(speed, times).to_netcdf(path)
    target = "results/study/work/catalogue.nc"
    study.configure(input={"files": [path.name]}).run(target)
    era5(2 * speed, times).to_netcdf(path)
    assert study.jobs(target) == {"catalogue": 1}
