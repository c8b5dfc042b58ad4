import re
import tomllib

import pytest
import yaml
from support import ROOT

from windtail import WindtailError
from windtail.common.files import find_files
from windtail.settings import loading as config
from windtail.settings.schema import reference
from windtail.spatial.cluster_count import check_k


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"mcmc": {"iteratons": 5}}, "Did you mean `mcmc.iterations`"),
        ({"cluster": {"k": 5}}, "Did you mean `clusters`"),
        ({"cut_out": 25}, "Did you mean `risk.cut_out`"),
        ({"Hub": {}}, "Did you mean `hub`"),
        ({"zzz": 1}, "Choose from: name, input"),
        ({"clusters": {"k": "many"}}, "`clusters.k`: 'many' is not a whole number"),
        ({"clusters": 3}, "`clusters`: 3 is not a section"),
        ({"peaks": {"quantile": 95}}, "from 0.5 to below 1"),
        ({"hub": {"height": float("nan")}}, "`hub.height`"),
        ({"season": {"months": [13]}}, "`season.months.0`"),
        ({"mcmc": {"iterations": 2000}}, "Try `burn_in: 1000`"),
        ({"risk": {"cut_back_in": 30}}, "above `risk.cut_out`"),
        ({"region": {"bounds": [0, 50, 10, 40]}}, "west, south, east, north"),
        ({"name": "../elsewhere"}, "`name`"),
        ({"name": "$(touch x)"}, "`name`"),
    ],
)
def test_a_mistake_is_named(given, message):
    with pytest.raises(WindtailError, match=re.escape(message)):
        config.resolve(given)


def test_plain_spellings_are_understood():
    given = {"name": 2024, "input": {"files": "a.nc"}, "mcmc": {"iterations": "2e4"}, "hub": None}
    resolved = config.resolve(given)
    assert (resolved["name"], resolved["input"]["files"]) == ("2024", ["a.nc"])
    assert (resolved["mcmc"]["iterations"], resolved["hub"]["height"]) == (20000, 140)


def test_an_accent_may_stand_apart_from_its_letter():
    assert config.resolve({"name": "Su\u0308d"})["name"] == "Süd"


def test_naming_files_turns_the_simulation_off():
    paper = yaml.safe_load((ROOT / "config/paper.yaml").read_text())
    assert config.resolve(paper)["simulate"]["years"] == 6
    assert config.resolve(paper | {"input": {"files": ["a.nc"]}})["simulate"] is None


def test_a_k_too_large_names_one_that_fits():
    with pytest.raises(WindtailError, match="k = 1 suits it; the most that fits is k = 21"):
        check_k(200, 84)
    check_k(21, 84)


def test_files_are_found_once_each_and_a_miss_is_named(tmp_path):
    for name in ("b.nc", "a[1].nc"):
        (tmp_path / name).touch()
    found = find_files([f"{tmp_path}/a[1].nc", f"{tmp_path}/*.nc"])
    assert found == [f"{tmp_path}/a[1].nc", f"{tmp_path}/b.nc"]
    with pytest.raises(WindtailError, match=r"nothing matches .*grib"):
        find_files([f"{tmp_path}/*.grib"])
    (tmp_path / "{a}.nc").touch()
    assert f"{tmp_path}/{{a}}.nc" in find_files([f"{tmp_path}/*.nc"])


def test_the_reference_follows_the_schema():
    assert (ROOT / "docs/configuration.md").read_text(encoding="utf-8") == reference()


def test_every_configuration_in_the_docs_is_valid():
    pages = [ROOT / "config/README.md", *(ROOT / "docs").glob("*.md")]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    blocks = re.findall(r"```yaml\n(.*?)```", text, re.DOTALL)
    assert len(blocks) > 12 and all(config.resolve(yaml.safe_load(block)) for block in blocks)


def test_every_dependency_is_pinned_and_in_the_conda_environment():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pins = (ROOT / "envs/requirements.txt").read_text()
    conda = yaml.safe_load((ROOT / "envs/windtail.yaml").read_text())["dependencies"]
    conda += conda[-1]["pip"]
    conda = {re.sub("-(core|base|minimal)>", ">", str(line)) for line in conda}
    for need in map(str.lower, needs):
        assert f"\n{need.partition('>')[0]}==" in pins
        assert need in conda


def test_values_from_snakemakes_command_line_get_their_types():
    from snakemake.cli import parse_config

    written = [
        "region={land_only: true, bounds: null}",
        "hub={shear: 0.2}",
        "input={locations: null, date_order: null, variables: null}",
        "sites=[{name: null, station: 007, donors: [012, {lon: 8, lat: 55}]}]",
    ]
    settings = config.load(parse_config(written))
    assert settings.region.land_only is True
    assert settings.hub.shear == 0.2
    assert settings.input == config.load({}).input
    (site,) = settings.sites
    assert (site.name, site.station, site.donors[0], site.donors[1].lon) == (
        "null",
        "007",
        "012",
        8,
    )
    assert config.load(parse_config(["hub={shear: null}"])).hub.shear is None
