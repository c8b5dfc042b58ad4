"""A study that is not YAML is refused with its line and a remedy."""

import pytest

from windtail import WindtailError
from windtail.settings.yaml_traps import check_files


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
