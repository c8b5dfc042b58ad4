"""Notices: their codes, their sentences, and the places where they stand."""

import json
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from support import QUICK_MCMC

import windtail
from windtail.cli.notice_reference import all_kinds, reference
from windtail.common.notices import Notice, Severity, from_json, sentences, to_json
from windtail.results.notices import notice_table, study_notices
from windtail.results.writing import write_csv

WARNING = Notice("short", Severity.WARNING, "Short.")
NOTE = Notice("assumed", Severity.NOTE, "Assumed.")


def test_each_code_is_declared_once_and_is_a_plain_word():
    counts = Counter(kind.code for kind in all_kinds())
    assert [code for code, count in counts.items() if count > 1] == []
    assert [code for code in counts if not re.fullmatch("[a-z][a-z0-9_]*", code)] == []


def test_the_manual_lists_every_code():
    manual = Path(__file__).parents[2] / "docs/notices.md"
    assert manual.read_text("utf-8") == reference(), "Run `make docs`."


def test_notices_come_back_from_json_as_they_were():
    notices = [NOTE, WARNING.at("風"), WARNING.about("M", np.array([3, 4])), WARNING.about("N", [])]
    assert from_json(to_json(notices)) == notices


def test_what_places_share_is_said_once_and_notes_are_not_said():
    of_mast = Notice("mast", Severity.DOUBT, "The mast M is odd.").about("M", [0])
    notices = [WARNING.at("A"), NOTE, of_mast, WARNING.at("B"), WARNING.at("A")]
    assert sentences(notices) == ["A, B: Short.", "The mast M is odd."]


def test_a_flood_of_one_kind_hides_no_other_kind():
    flood = [Notice("flood", Severity.WARNING, f"{number}.") for number in range(100)]
    said = sentences([*flood, WARNING])
    assert said[20:] == ["Short.", "notices.csv has 80 more warnings with the code `flood`."]
    assert len(notice_table([*flood, WARNING, WARNING])) == 101


def test_a_users_name_is_no_formula_in_the_table(tmp_path):
    write_csv(notice_table([Notice("a", Severity.DOUBT, "=x is odd.", "=x")]), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text() == "code,severity,place,text\na,doubt,'=x,'=x is odd.\n"
    write_csv(notice_table([]), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text() == "code,severity,place,text\n"


def test_a_releases_warnings_are_kept():
    (notice,) = study_notices({"warnings": '["Old."]', "simulated": 0})
    assert (notice.code, notice.text) == ("without_code", "Old.")


def test_fit_prints_and_keeps_the_same_warnings_and_places_a_stations_own(caplog):
    times = pd.date_range("2001-01-01", "2004-12-31 18:00", freq="6h")
    speed = 7 * np.random.default_rng(0).weibull(2, (len(times), 3))
    speed[700:900, 1] = 6.5
    wind = pd.DataFrame(speed, times, list("ABC"))
    locations = pd.DataFrame({"id": list("ABC"), "lon": [4, 5, 6], "lat": [53, 52, 51]})
    reading = {"height": 10, "units": "m/s"}
    result = windtail.fit(wind, locations=locations, input=reading, mcmc=QUICK_MCMC, progress=False)

    notices = study_notices(result.attrs)
    texts = [notice.text for notice in notices if notice.is_warning]
    assert json.loads(result.warnings) == texts
    assert sorted(caplog.messages) == sorted(texts)
    by_code = {notice.code: notice for notice in notices}
    assert (by_code["stuck_sensor"].place, by_code["stuck_sensor"].cells) == ("B", (1,))
    assert (by_code["short_record"].place, by_code["short_record"].cells) == ("", None)
