"""The two promises: a release's programs keep working, and its stored results keep opening.

What was released is taken from each release's own code, in git, and from no list kept by hand.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import jsonschema
import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from scipy.stats import genextreme
from support import QUICK_MCMC, ROOT, Study

import windtail
from windtail.settings import loading as config

FIRST_TARGETS = ("all", "marginal", "sites", "validate", "sensitivity", "climate")
SMALL_STUDY = {
    "simulate": {"rows": 6, "columns": 7, "months": list(range(1, 13)), "years": 5},
    "season": {"months": list(range(1, 13))},
    "clusters": {"k": 2},
    "mcmc": QUICK_MCMC,
    "validate": {"folds": 2},
    "sensitivity": {"k": [2], "quantile": [0.9, 0.95]},
    "sites": [{"name": "Coast", "lon": 38.3, "lat": 30.8, "donors": 1}],
    "climate": {"simulated_years": 4},
}
SMALL_PORTFOLIO = SMALL_STUDY | {
    "sites": [
        {"name": "Coast", "lon": 38.3, "lat": 30.8, "donors": 1, "turbines": 10},
        {"name": "Inland", "lon": 38.15, "lat": 30.65, "turbines": 20},
    ],
    "masts": [{"name": "Mast", "lon": 38.3, "lat": 30.8, "radius_km": 15}],
    "dependence": {"max_places": 12, "max_lag_hours": 6, "resamples": 99},
}


@dataclass(frozen=True)
class Release:
    version: str
    commit: str
    targets: tuple[str, ...]
    study: dict
    # Its wrong results, which docs/upgrading.md lists. Their labels are still promised.
    corrected_calls: tuple[str, ...] = ()
    corrected_cell_columns: tuple[str, ...] = ()


FIRST = Release(
    version="0.1.0",
    commit="72ae7f8",
    targets=FIRST_TARGETS,
    study=SMALL_STUDY,
    corrected_calls=(r".* lmoments: (return_levels|standard_errors)",),
    corrected_cell_columns=(r".*_adjusted", r"iec_class_.*"),
)
SECOND = Release(
    version="0.2.0",
    commit="d09619d",
    targets=(*FIRST_TARGETS, "design", "together", "dependence", "fill", "vectors"),
    study=SMALL_PORTFOLIO,
)

# Wrong in both releases, and listed in docs/upgrading.md: as "call or table: column".
CORRECTED_COLUMNS = (
    r"(gev|gpd) mle: return_levels: upper",
    r"Cycles\.(effects|chance_above): (lower|upper)",
    r"together/(portfolio|pairs|distances)\.csv: (lower|upper)",
    r"vectors/series\.csv: [uv]_sd",
    r"dependence/correlations\.csv: advected",
    r"fill/scores\.csv: (rmse|bias|coverage|bias_top)",  # `model` and `blend` use the advected fit
)

pytestmark = pytest.mark.xdist_group("promises")


def matches(patterns, name):
    return any(re.fullmatch(pattern, name) for pattern in patterns)


@pytest.fixture(scope="module", params=[FIRST, SECOND], ids=lambda release: release.version)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def tree(release, tmp_path_factory):
    """The release's files."""
    commit = release.commit
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True)
    if archive.returncode:
        assert not os.environ.get("CI"), f"CI needs the commit {commit}: fetch the whole history"
        pytest.skip(f"this is no clone that has the commit {commit}")
    folder = tmp_path_factory.mktemp("release")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def surface_of(root, *parts):
    command = [sys.executable, Path(__file__).with_name("public_surface.py"), *parts]
    environment = os.environ | {"PYTHONPATH": str(root / "src")}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    surface = json.loads(done.stdout)
    assert Path(surface["where"]).is_relative_to(root)
    return surface


@pytest.fixture(scope="module")
def released_surface(tree):
    return surface_of(tree, "names", "options", "calls")


@pytest.fixture(scope="module")
def todays_surface():
    return surface_of(ROOT, "names", "options", "calls")


def by_position(parameters):
    return [parameter for parameter in parameters if "POSITIONAL" in parameter["kind"]]


def test_every_public_name_keeps_its_parameters(released_surface, todays_surface):
    assert len(released_surface["names"]) > 20
    for name, released in released_surface["names"].items():
        assert name in todays_surface["names"]
        if released is None:
            continue
        today = todays_surface["names"][name]
        assert by_position(today)[: len(by_position(released))] == by_position(released), name
        assert all(parameter in today for parameter in released), name
        added = [parameter for parameter in today if parameter not in released]
        assert all(parameter["default"] is not None for parameter in added), name


def test_every_command_keeps_its_options(released_surface, todays_surface):
    assert "--date-order" in released_surface["options"]["inspect"]
    for command, options in released_surface["options"].items():
        assert set(options) <= set(todays_surface["options"][command])


def assert_same_results(release, released_calls, todays_calls):
    for call, released in released_calls.items():
        today = todays_calls[call]
        assert released.keys() <= today.keys(), call
        if matches(release.corrected_calls, call):
            continue
        for column, values in released.items():
            if matches(CORRECTED_COLUMNS, f"{call}: {column}"):
                continue
            for row, value in values.items():
                if isinstance(value, float):
                    value = pytest.approx(value, rel=1e-4, abs=1e-6)
                assert today[column][row] == value, (call, column, row)


def test_every_public_call_gives_what_it_gave(release, released_surface, todays_surface):
    assert_same_results(release, released_surface["calls"], todays_surface["calls"])


@pytest.mark.slow
def test_fit_and_open_results_give_what_they_gave(release, tree):
    released = surface_of(tree, "studies")["studies"]
    assert bool(released) == (release is not FIRST)  # which had neither
    if released:
        assert_same_results(release, released, surface_of(ROOT, "studies")["studies"])


def schema_nodes(node, path=""):
    """Every part of a schema that a user can write, by its dotted path."""
    yield path, node
    for key, child in node.get("properties", {}).items():
        yield from schema_nodes(child, f"{path}.{key}")
    for option in [node, *node.get("anyOf", [])]:
        if "items" in option:
            yield from schema_nodes(option["items"], f"{path}[]")


def edge_values(node):
    """Values at the edges of what a released key accepts."""
    for option in node.get("anyOf", []):
        yield from edge_values(option)
    yield from node.get("enum", [])
    yield from (node[word] for word in ("const", "minimum", "maximum", "default") if word in node)
    if "null" in node.get("type", []):
        yield None


def test_every_key_keeps_its_default_and_its_range(tree):
    released = yaml.safe_load((tree / "workflow/schemas/config.schema.yaml").read_bytes())
    today = dict(schema_nodes(config.schema()))
    for path, node in schema_nodes(released):
        assert path in today
        assert today[path].get("default") == node.get("default"), path
        assert set(today[path].get("required", [])) <= set(node.get("required", [])), path
        validator = jsonschema.Draft202012Validator(today[path])
        for value in edge_values(node):
            assert validator.is_valid(value), (path, value)


def test_every_configuration_in_the_releases_manual_is_accepted(tree):
    pages = "".join(page.read_text(encoding="utf-8") for page in tree.rglob("*.md"))
    texts = re.findall(r"```yaml\n(.*?)```", pages, re.DOTALL)
    texts += [path.read_text(encoding="utf-8") for path in (tree / "config").glob("*.yaml")]
    assert len(texts) > 14
    assert all(config.resolve(yaml.safe_load(text)) for text in texts)


def test_every_rule_and_make_target_keeps_its_name(release, tree):
    def names(root):
        files = [root / "Snakefile", *(root / "workflow").rglob("*.smk")]
        text = "".join(path.read_text(encoding="utf-8") for path in files)
        rules = re.findall(r"^(?:use rule \w+ as|rule|checkpoint) (\w+)", text, re.MULTILINE)
        make_targets = re.findall(r"^([a-z-]+):", (root / "Makefile").read_text(), re.MULTILINE)
        return {*rules, *(f"make {target}" for target in make_targets)}

    # `compile` had a wildcard and wrote only into work/, so no program could ask for it by name.
    assert {*release.targets, "mcmc", "make run"} <= names(tree) - {"compile"} <= names(ROOT)


@pytest.fixture(scope="module")
def stored(release, tree, tmp_path_factory):
    """A small study with every target, as the release's own code stores it."""
    if release is FIRST:
        pytest.importorskip("xsdba")
    study = Study(tmp_path_factory.mktemp("stored"), root=tree).configure(**release.study)
    study.run(*release.targets)
    assert xr.load_dataset(study.results / "risk.nc").windtail_version == release.version
    return study


@pytest.fixture(scope="module")
def carried_on(release, stored, tmp_path_factory):
    """A copy of that study's folder, after today's code has run in it."""
    folder = tmp_path_factory.mktemp("carried_on")
    shutil.copytree(stored.directory, folder, dirs_exist_ok=True)
    study = Study(folder).configure(**release.study)
    study.run(*release.targets)
    return study


def promised_files(results):
    internal = {"work", "logs", "benchmarks"}
    paths = [path.relative_to(results) for path in results.rglob("*") if path.is_file()]
    return [path for path in paths if path.parts[0] not in internal and path.name[0] != "."]


def variables_of(path):
    with xr.open_datatree(path, decode_times=False) as tree:
        variables = {(node.path, name) for node in tree.subtree for name in node.variables}
        return variables | set(tree.attrs)


def keys_of(value, path=""):
    """The path of every key in a JSON value."""
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, path)}
    if not isinstance(value, dict):
        return {path}
    return {path}.union(*(keys_of(item, f"{path}/{key}") for key, item in value.items()))


@pytest.mark.slow
def test_a_stored_study_is_carried_on_with_every_file_and_column(release, stored, carried_on):
    files = promised_files(stored.results)
    assert len(files) > 50
    for path in files:
        before, after = stored.results / path, carried_on.results / path
        assert after.exists(), path
        if path.suffix == ".csv":
            assert set(pd.read_csv(before)) <= set(pd.read_csv(after)), path
        if path.suffix == ".nc":
            assert variables_of(before) <= variables_of(after), path
        if path.suffix == ".geojson" or path.match("design/iec_*.json"):
            released, today = (keys_of(json.loads(file.read_bytes())) for file in (before, after))
            assert released <= today, path
    assert "Nothing to be done" in carried_on.run(*release.targets)


@pytest.mark.slow
def test_the_releases_results_open_whole(stored):
    opened = windtail.open_results(stored.results)
    xr.testing.assert_identical(opened, xr.load_dataset(stored.results / "risk.nc"))
    assert np.allclose(opened.risk.values.ravel(), stored.table("cells.csv").risk)


def assert_close(today, released, name):
    np.testing.assert_allclose(today, released, rtol=1e-4, atol=1e-6, err_msg=name)


@pytest.mark.slow
def test_a_carried_on_study_keeps_its_numbers(release, stored, carried_on):
    before, after = stored.table("cells.csv"), carried_on.table("cells.csv")
    for name in before.select_dtypes("number"):
        if not matches(release.corrected_cell_columns, name):
            assert_close(after[name], before[name], name)
    assert np.allclose(after.level_30_q50_adjusted, before.level_30_q50_adjusted, rtol=0.03)
    keys = ["site", "model", "method", "period"]
    before = stored.table("sites/return_levels.csv").set_index(keys)
    after = carried_on.table("sites/return_levels.csv").set_index(keys)
    assert np.allclose(after.level[before.index], before.level, rtol=0.01)


@pytest.mark.slow
def test_the_design_and_the_portfolio_keep_their_numbers(release, stored, carried_on):
    tables = [
        path.relative_to(stored.results)
        for target in set(release.targets) - set(FIRST_TARGETS)
        for path in (stored.results / target).rglob("*.csv")
    ]
    assert {path.parts[0] for path in tables} == set(release.targets) - set(FIRST_TARGETS)
    for path in tables:
        before, after = stored.table(path), carried_on.table(path)
        if path == Path("dependence/models.csv"):  # the advected fit was corrected
            before, after = (table[table.model != "advected"] for table in (before, after))
        for name in before.select_dtypes("number").dropna(axis="columns", how="all"):
            if not matches(CORRECTED_COLUMNS, f"{path}: {name}"):
                assert_close(after[name], before[name], f"{path}: {name}")


@pytest.mark.slow
def test_the_releases_draws_serve_a_new_cut_out_as_they_stand(
    release, stored, carried_on, tmp_path
):
    """The files in work/ are no part of the promise, so they are today's."""
    shutil.copytree(carried_on.directory, tmp_path, dirs_exist_ok=True)
    study = Study(tmp_path).configure(**release.study, risk={"cut_out": 30})
    shutil.copytree(stored.results / "draws", study.results / "draws", dirs_exist_ok=True)
    draws_path = study.results / "draws/q0.95/k2/0.nc"
    draws_before = draws_path.read_bytes()
    target = "results/study/work/q0.95/k2/risk.nc"
    study.run(target, "--force", "--allowed-rules", "operation", "risk")
    assert draws_path.read_bytes() == draws_before
    draws = xr.load_dataset(draws_path, group="posterior").isel(chain=0)
    level = genextreme(-draws["shape"], draws.location, draws.scale).ppf(1 - 1 / 30)
    risk = xr.load_dataset(study.directory / target).risk[draws.cell.values]
    assert np.allclose(risk, (level > 30).mean(axis=0), atol=0.011)


@pytest.mark.slow
def test_the_releases_folder_opens_as_a_study(release, stored, tmp_path, caplog):
    study = windtail.Study.open(stored.results)
    assert f"windtail {release.version} stored this study" in caplog.text
    xr.testing.assert_identical(study.results, xr.load_dataset(stored.results / "risk.nc"))
    assert "simulated_wind" in set(study.notices.code)
    assert "may be far too low" in repr(study)
    assert "may be far too low" in study._repr_html_()
    assert "simulated" in study.plot("risk").get_title(loc="left")
    report = study.report(tmp_path / "report.html")
    assert report.read_bytes() == (stored.results / "report.html").read_bytes()
    refused = [lambda: study.levels([50]), lambda: study.at("Coast")]
    if release is FIRST:
        refused += [study.design, study.plot]
    else:
        assert_close(study.design().v50, stored.table("design/table.csv").v50, "v50")
    for call in refused:
        with pytest.raises(windtail.WindtailError, match="`snakemake` command again"):
            call()
