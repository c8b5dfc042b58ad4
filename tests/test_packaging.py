"""What the package says that it needs and runs on is true, and its tests' tools are kept apart."""

import os
import re
import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version
from support import LARGE_PACKAGES, ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NEEDS = {canonicalize_name(need.name): need for need in map(Requirement, PROJECT["dependencies"])}
FLOORS = {
    name: next(Version(bound.version) for bound in need.specifier if bound.operator == ">=")
    for name, need in NEEDS.items()
}
INSTALLING_PAGES = ["README.md", "docs/tutorial.md"]


def installed(name):
    return Version(metadata.version(name))


def text_of(page):
    return " ".join((ROOT / page).read_text(encoding="utf-8").split())


def test_the_floors_allow_each_other():
    """It sees the needs of the packages that are at their floors: all, in `make test-lowest`."""
    at_their_floors = [name for name, floor in FLOORS.items() if installed(name) == floor]
    for name in at_their_floors:
        for need in map(Requirement, metadata.requires(name) or []):
            floor = FLOORS.get(canonicalize_name(need.name))
            if floor and (need.marker is None or need.marker.evaluate({"extra": ""})):
                assert floor in need.specifier, f"{name} needs {need}"


if os.environ.get("WINDTAIL_TEST_LOWEST"):

    def test_the_lowest_versions_that_can_be_installed_are_the_floors():
        assert {name: installed(name) for name in FLOORS} == FLOORS


@pytest.mark.parametrize("name", ["numba", "snakemake"])
def test_a_package_whose_internals_are_used_is_bounded_at_its_next_release(name):
    pins = (ROOT / "envs/requirements.txt").read_text()
    pinned = Version(re.search(rf"^{name}==(\S+)", pins, re.MULTILINE)[1])
    assert pinned in NEEDS[name].specifier
    assert f"{pinned.major}.{pinned.minor + 1}" not in NEEDS[name].specifier


def test_a_plain_install_can_submit_to_slurm():
    assert "snakemake-executor-plugin-slurm" in NEEDS


@pytest.mark.parametrize("page", INSTALLING_PAGES)
def test_the_supported_systems_are_named(page):
    for words in ("Linux", "macOS with Apple silicon", "WSL", "Intel Macs are not supported"):
        assert words in text_of(page)


@pytest.mark.parametrize("page", INSTALLING_PAGES)
def test_the_named_pythons_are_those_that_are_tested(page):
    named = re.search(r"Python ((?:3\.\d+(?:, | and | or )?){2,})", text_of(page))
    assert named, "no list of versions"
    versions = re.findall(r"3\.\d+", named[1])
    assert versions == re.findall(r"Python :: (3\.\d+)", " ".join(PROJECT["classifiers"]))
    assert versions == re.findall(r'"(3\.\d+)"', text_of(".github/workflows/newest.yml"))
    assert PROJECT["requires-python"] == f">={versions[0]}"
    assert "Python 3.14 is untested, and needs a C compiler" in text_of(page)


def test_make_test_installs_no_large_package():
    quick, slow = (
        set(re.findall(r"(\S+)==", text_of(f"envs/requirements-{name}.txt")))
        for name in ("dev", "slow")
    )
    assert set(LARGE_PACKAGES) <= slow - quick


def test_a_test_that_takes_a_large_package_is_among_the_slow_ones():
    """Or `make test` would skip it, and `make test-slow` would not choose it."""
    taking = re.compile(rf'importorskip\("({"|".join(LARGE_PACKAGES)})\b')
    texts = {path: path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py")}
    takers = [path for path, text in texts.items() if taking.search(text)]
    assert takers
    assert not [path for path in takers if "mark.slow" not in texts[path]]
