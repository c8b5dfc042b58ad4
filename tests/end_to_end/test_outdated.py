"""A result matches its settings, whatever became of the folder, or it is moved aside."""

import copy
import html
import random
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import QUICK_MCMC, Study, era5, ordinary_wind

SITES = [
    {"name": "A", "lon": 40.0, "lat": 30.0, "turbines": 3, "donors": 0},
    {"name": "B", "lon": 40.25, "lat": 29.75, "turbines": 5, "donors": 0},
]
MAST = {"name": "M", "lon": 40.0, "lat": 30.0, "files": ["mast.csv"], "height": 100}
SETTINGS = {
    "input": {"files": ["wind.nc"]},
    "season": {"months": list(range(1, 13))},
    "hub": {"height": 100},
    "clusters": {"k": 1},
    "mcmc": QUICK_MCMC,
    "masts": [MAST],
    "sites": SITES,
    "dependence": {"resamples": 100},
}
NO_RESULTS = {"outdated", "work", "logs", "benchmarks"}
PLAIN_STUDY = {"mcmc", "risk", "tables", "report"}


def write_wind(folder, seed=0, name="wind.nc"):
    times, speed = ordinary_wind(years=3, step="3h", shape=(2, 4), seed=seed)
    era5(speed, times).to_netcdf(folder / name)


def write_mast(folder, gain=1.5, name="mast.csv"):
    record = xr.load_dataset(folder / "wind.nc").isel(latitude=0, longitude=0)
    speed = np.hypot(record.u10, record.v10).to_series()[:"2001-12-31"]
    speed = gain * speed.resample("10min").interpolate()
    speed *= np.random.default_rng(0).lognormal(0, 0.03, len(speed))
    table = pd.DataFrame({"time": speed.index, "speed (m/s)": speed.to_numpy().round(2)})
    table.to_csv(folder / name, index=False)


def results_in(folder):
    paths = [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]
    return {path for path in paths if path.parts[0] not in NO_RESULTS and path.name[0] != "."}


def copy_without_metadata(study, folder):
    """As `cp -a study/* new/` does."""
    shutil.copytree(study.directory, folder, ignore=shutil.ignore_patterns(".snakemake"))
    return Study(folder)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("finished"))
    write_wind(study.directory)
    write_mast(study.directory)
    study.configure(**SETTINGS).run("design", "together", "sites")
    return study


@pytest.fixture
def copied(finished, tmp_path):
    return copy_without_metadata(finished, tmp_path / "copy")


pytestmark = pytest.mark.xdist_group("outdated")


def test_a_copy_with_the_same_settings_has_nothing_to_do(copied):
    said = copied.configure(**SETTINGS).run("design", "together", "sites")
    assert "Nothing to be done" in said and not (copied.results / "outdated").exists()


@pytest.mark.slow
def test_a_copy_with_a_higher_hub_gives_the_higher_wind(finished, copied):
    (copied.results / "notes.txt").write_text("mine")
    copied.configure(**SETTINGS | {"hub": {"height": 160}, "masts": []})
    before = results_in(copied.results)
    assert copied.jobs().keys() >= PLAIN_STUDY
    assert results_in(copied.results) == before and not (copied.results / "outdated").exists()

    said = copied.run()
    ratio = copied.table("cells.csv").threshold / finished.table("cells.csv").threshold
    assert np.allclose(ratio, 1.6 ** (1 / 7), rtol=1e-4)
    left_out = said.partition("It does not make these:")[2].splitlines()[0]
    for name in ("design", "masts.csv", "sites", "together"):
        assert name in left_out and not (copied.results / name).exists()
    for name in ("cells.csv", "masts.csv", "design/table.csv"):
        kept = copied.results / "outdated" / name
        assert kept.read_bytes() == (finished.results / name).read_bytes()
    assert (copied.results / "notes.txt").read_text() == "mine"


def test_a_renamed_results_folder_keeps_only_what_still_holds(copied):
    shutil.copytree(copied.results, copied.results.with_name("other"))
    jobs = copied.configure(**SETTINGS, name="other").jobs()
    assert "tables" in jobs and "mcmc" not in jobs
    jobs = copied.configure(**SETTINGS | {"name": "other", "hub": {"height": 160}}).jobs()
    assert jobs.keys() >= PLAIN_STUDY


@pytest.mark.parametrize(
    ("change", "outdated"),
    [
        ({"together": {"calm": 4}}, {"together"}),
        ({"dependence": {"seed": 2}}, {"together"}),
        ({"risk": {"good_wind": 7}, "vectors": {"neighbours": 5}}, {"design", "sites"}),
        ({"site_study": {"least_coverage": 0.5}}, {"design", "sites"}),
        ({"sites": [SITES[0], SITES[1] | {"lat": 30.0}]}, {"design", "sites", "together"}),
    ],
)
def test_a_change_outdates_only_the_targets_that_it_bears_on(copied, change, outdated):
    said = copied.configure(**SETTINGS | change).run("--dry-run", "marginal")
    named = said.partition("It does not make these:")[2].splitlines()[0]
    assert {name for name in ("design", "sites", "together") if f" {name}/" in named} == outdated
    assert "draws" not in named


def test_a_removed_site_leaves_and_the_draws_of_another_k_stay(copied):
    copied.configure(**SETTINGS | {"sites": SITES[:1], "clusters": {"k": 2}}).run("marginal")
    assert not (copied.results / "sites/b").exists()
    assert (copied.results / "outdated/sites/b/index.html").exists()
    assert (copied.results / "draws/q0.95/k1/0.nc").exists()
    assert "mcmc" not in copied.configure(**SETTINGS).jobs()


def test_a_file_that_another_program_replaced_is_made_again(copied):
    table = copied.results / "cells.csv"
    table.write_text(table.read_text().replace("1", "2"))
    jobs = copied.configure(**SETTINGS).jobs()
    assert "tables" in jobs and "mcmc" not in jobs


def test_results_without_receipts_are_made_again(copied):
    shutil.rmtree(copied.results / "work/receipts")
    assert {"catalogue", *PLAIN_STUDY} <= copied.configure(**SETTINGS).jobs().keys()


def test_a_run_that_is_refused_moves_nothing(copied):
    before = results_in(copied.results)
    far_away = [{"name": "C", "lon": 8, "lat": 55}]
    copied.configure(**SETTINGS | {"hub": {"height": 160}, "sites": far_away})
    assert "'C' lies" in copied.run("design", succeeds=False)
    assert results_in(copied.results) == before


@pytest.mark.slow
def test_a_report_that_is_forced_from_outdated_results_gives_no_answer(copied):
    copied.configure(**SETTINGS | {"hub": {"height": 160}})
    said = copied.run("--allowed-rules", "all", "report", "site_rows", "site_directions")
    assert "50-year wind at the hub" not in said and "is at" not in said
    assert not {"report.html", "risk.nc"} & set(map(str, results_in(copied.results)))


@pytest.mark.slow
def test_a_run_that_stops_early_promises_only_what_it_makes(copied):
    said = copied.configure(**SETTINGS | {"hub": {"height": 160}}).run("--until", "peaks")
    again, _, left_out = said.partition("It does not make these:")
    assert "flagged.csv" in again and "report.html" in left_out


@pytest.mark.slow
@pytest.mark.parametrize("option", [["--touch"], ["--report", "packed.zip"], ["--summary"]])
def test_options_that_run_no_job_name_the_outdated_results(copied, option):
    before = results_in(copied.results)
    said = copied.configure(**SETTINGS | {"hub": {"height": 160}}).run(*option)
    assert "cells.csv" in said.partition("do not match today's settings")[2].splitlines()[0]
    assert results_in(copied.results) == before


@pytest.mark.slow
def test_a_plain_run_gives_the_sites_warnings_as_the_design_does(copied):
    shutil.rmtree(copied.results / "design")
    of_design = copied.table("notices.csv").query("code.str.startswith('design_')")
    of_design = of_design[of_design.code != "design_no_directions"]  # only `design` reads them
    copied.configure(**SETTINGS)
    for said in (copied.run("--forcerun", "report", "all"), copied.run()):
        assert len(of_design) and all(text in said for text in of_design.text)
    plain = copied.table("notices.csv").query("code.str.startswith('design_')")
    assert plain.to_numpy().tolist() == of_design.to_numpy().tolist()
    page = (copied.results / "report.html").read_text(encoding="utf-8")
    assert all(text.partition("`")[0] in html.unescape(page) for text in of_design.text)


@pytest.mark.slow
def test_paths_with_braces_or_angle_brackets_are_read(copied):
    folder = copied.directory / "d{a}<m>"
    folder.mkdir()
    for name in ("wind.nc", "mast.csv"):
        shutil.copy(copied.directory / name, folder)
    (folder / "places.csv").write_text("id,lon,lat\nX,40,30\n")
    copied.configure(
        **SETTINGS
        | {
            "input": {"files": ["d{a}<m>/wind.nc"], "locations": "d{a}<m>/places.csv"},
            "masts": [MAST | {"files": ["d{a}<m>/mast.csv"]}],
            "sites": [SITES[0], SITES[0] | {"name": "B"}],
        }
    ).run("design")
    table = copied.table("design/table.csv")
    assert table.v50[0] == table.v50[1] and table.calibrated.all()


CHOICES = [
    (("hub", "height"), [100, 130]),
    (("peaks", "quantile"), [0.95, 0.9]),
    (("peaks", "separation_hours"), [24, 48]),
    (("clusters", "k"), [1, 2]),
    (("mcmc", "seed"), [1, 2]),
    (("risk", "cut_out"), [25, 28]),
    (("design", "sectors"), [12, 16]),
    (("design", "record_error"), [0.1, 0.2]),
    (("turbine", "tariff"), [40, 80]),
    (("together", "calm"), [3, 4]),
    (("site_study", "least_coverage"), [0.8, 0.5]),
    (("masts",), [[MAST], []]),
    (("sites",), [SITES, [SITES[0], SITES[1] | {"name": "C", "lon": 40.5}]]),
]
TARGET_CHOICES = [["marginal"], ["all"], ["design"], ["together"], ["sites"]]


def change_a_key(settings, rng):
    (*section, key), values = rng.choice(CHOICES)
    holder = settings.setdefault(section[0], {}) if section else settings
    holder[key] = values[1] if holder.get(key, values[0]) == values[0] else values[0]


def same_content(ours, theirs):
    if ours.suffix != ".nc":
        return ours.read_bytes() == theirs.read_bytes()
    group = "posterior" if "draws" in ours.parts else None
    return xr.load_dataset(ours, group=group).equals(xr.load_dataset(theirs, group=group))


def run_afresh(study, settings, folder):
    """The same files and settings, and the targets whose results the study has."""
    folder.mkdir()
    for name in ("wind.nc", "mast.csv"):
        shutil.copy(study.directory / name, folder)
    fresh = Study(folder).configure(**settings)
    targets = [name for name in ("design", "together") if (study.results / name).exists()]
    targets += ["sites"] if (study.results / "sites").exists() else []
    targets += ["all"] if (study.results / "draws").exists() else []
    fresh.run("marginal", *targets)
    return fresh


def depends_on_other_targets(path):
    """These also show what else had been run when they were made."""
    if path.parts[0] == "sites":
        return path.suffix != ".csv"
    return path.name in ("report.html", "notices.csv", "README.txt")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_after_any_sequence_of_changes_the_results_are_those_of_a_fresh_run(copied, tmp_path, seed):
    rng = random.Random(seed)
    study, settings = copied, copy.deepcopy(SETTINGS)
    mishaps = rng.sample(["wind", "mast", "copy", "rename", "metadata"], 5)
    for step, mishap in enumerate(mishaps):
        change_a_key(settings, rng)
        if mishap == "wind":
            write_wind(study.directory, seed=step + 1)
        elif mishap == "mast":
            write_mast(study.directory, gain=rng.uniform(1.3, 1.7))
        elif mishap == "copy":
            study = copy_without_metadata(study, tmp_path / f"copy{step}")
        elif mishap == "rename":
            (study.directory / "results/study").rename(study.directory / "results/renamed")
            settings["name"] = "renamed"
        else:
            shutil.rmtree(study.directory / ".snakemake", ignore_errors=True)
        study.configure(**settings).run(*rng.choice(TARGET_CHOICES))

        fresh = run_afresh(study, settings, tmp_path / f"fresh{step}")
        for path in results_in(study.results):
            ours, theirs = study.results / path, fresh.results / path
            if path.parts[0] == "draws" and not theirs.parent.exists():
                continue  # another scenario's
            assert theirs.exists(), (step, path)
            assert depends_on_other_targets(path) or same_content(ours, theirs), (step, path)
        if (study.results / "report.html").exists():
            stored = xr.load_dataset(study.results / "risk.nc").attrs["configuration"]
            assert stored == xr.load_dataset(fresh.results / "risk.nc").attrs["configuration"]


@pytest.mark.slow
def test_a_site_outside_the_region_has_a_notice(copied):
    far_away = {"name": "C", "lon": 8, "lat": 55}
    assert "No answer at C" in copied.configure(**SETTINGS | {"sites": [*SITES, far_away]}).run()
    outside = copied.table("notices.csv").query("code == 'site_outside_region'")
    assert outside.place.tolist() == ["C"]
