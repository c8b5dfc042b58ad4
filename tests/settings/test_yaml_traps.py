"""A study that is not YAML is refused with its line and a remedy."""

import re

import pytest
import yaml
from snakemake.cli import parse_config

from windtail import WindtailError
from windtail.settings.loading import load
from windtail.settings.yaml_traps import check_files
from windtail.workflow.command_line import check_config_files


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no settings.*windtail inspect"),
        ("hub:\n\theight: 100\n", "line 2.*in place of tabs"),
        ("```yaml\nname: a\n```\n", "line 1.*backticks"),
        ("name:\xa0a\nhub: {height: 100}\n", "line 2.*no-break"),
        ('name: a\ninput: {files: ["C:\\Users\\a.csv"]}\n', "line 2.*paths with /"),
        ("hub: {height: 100\n", "line 2.*brackets"),
        ("name: a\x07\n", "a character"),
    ],
)
def test_a_broken_study_is_explained(tmp_path, text, message):
    (tmp_path / "my.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(WindtailError, match=message):
        check_files([tmp_path / "my.yaml"])


def test_json_may_have_tabs(tmp_path):
    (tmp_path / "my.json").write_text('{\n\t"name": "a"\n}')
    assert check_files([tmp_path / "my.json"]) is None


def checked(folder, text):
    (folder / "my.yaml").write_text(text)
    check_files([folder / "my.yaml"])
    return load(yaml.safe_load(text))


@pytest.mark.parametrize("name", ["01", "07", "1_2", "12:30", "2024_01", "0x1F", "+5", "1.0", "00"])
def test_a_name_that_yaml_would_change_is_refused_until_it_is_quoted(tmp_path, name):
    study = "sites:\n  - {{name: {}, lon: 8, lat: 55}}"
    with pytest.raises(WindtailError, match=f"line 2: YAML reads {re.escape(name)} as .* quotes"):
        checked(tmp_path, study.format(name))
    assert checked(tmp_path, study.format(f"'{name}'")).sites[0].name == name


@pytest.mark.parametrize(
    "text",
    [
        "name: 2024_01",
        "input: {stations: [A, 07]}",
        "input: {stations: 07}",
        "sites: {name: A, station: 07}",
        "sites: [{name: A, donors: [07]}]",
        "sites: [{<<: {name: 07}}]",
        "masts: [{name: 1_2}]",
        "design: {storm_types: {01: [1]}}",
        "sites: [{name: A, lon: 2:30, lat: 55}]",
    ],
)
def test_so_is_any_other_text_and_degrees_with_minutes(tmp_path, text):
    with pytest.raises(WindtailError, match=r"YAML reads .* as the number"):
        checked(tmp_path, text)


def test_numbers_and_names_that_keep_their_meaning_pass(tmp_path):
    text = "name: 2024\nseason: {months: [06, 07]}\nmcmc: {iterations: 20_000}\nhub: {height: 90.0}"
    settings = checked(tmp_path, text)
    assert (settings.name, list(settings.season.months)) == ("2024", [6, 7])


def test_a_name_on_the_command_line(monkeypatch):
    monkeypatch.setattr("sys.argv", ["snakemake", "-c1", "--config", "name=2024_01"])
    with pytest.raises(SystemExit, match=r"as the number 202401\. Begin the name with a letter"):
        check_config_files()
    monkeypatch.setattr("sys.argv", ["snakemake", "--config", "name=y2024_01"])
    check_config_files()
    assert load(parse_config(["name=y2024_01"])).name == "y2024_01"
