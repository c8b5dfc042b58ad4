"""What the site studies warn of is stored with its code and its site."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from windtail.common.notices import Notice, Severity
from windtail.report.sites.pages import blind_spot_warnings, stored_notices, write_site
from windtail.settings.loading import load
from windtail.sites.selection import SiteOptions, SiteRecord, read_record
from windtail.sites.study import examine

SITES = [{"name": name, "station": name, "donors": 0} for name in ("North", "South")]
OF_THE_RECORD = Notice("made_up", Severity.DOUBT, "The record is odd.")


def twelve_annual_maxima():
    maxima = pd.DataFrame(np.random.default_rng(0).gumbel(25, 3, (12, 2)), np.arange(2000, 2012))
    cells = {"station": np.array(["North", "South"]), "lon": np.zeros(2), "lat": np.arange(2.0)}
    return SiteRecord(
        cells=cells,
        read=maxima.get,
        read_all_hours=maxima.get,
        annual=True,
        facts={},
        notices=[OF_THE_RECORD],
    )


def test_each_site_keeps_its_own_notices_and_the_records_are_listed_once(tmp_path):
    settings = load({"sites": SITES})
    options = SiteOptions(settings.input, settings.site_study, (6, 7, 8), 0.95, 24, 25, 10, 0)
    record = twelve_annual_maxima()
    folders = [tmp_path / site.name for site in settings.sites]
    for site, folder in zip(settings.sites, folders, strict=True):
        write_site(examine(record, site, options), record, pd.DataFrame(), options, folder)

    notices = stored_notices(folders)
    assert notices.count(OF_THE_RECORD) == 1
    few = [notice.place for notice in notices if notice.code == "site_few_maxima"]
    assert few == ["North", "South"]
    page = (folders[0] / "index.html").read_text("utf-8")
    assert OF_THE_RECORD.text in page
    assert "12 block maxima say little" in page
    assert "North: 12" not in page


def test_annual_maxima_are_cut_to_the_years_of_the_season(tmp_path):
    rows = "".join(f"{year},{20 + year % 7}\n" for year in range(1990, 2010))
    (tmp_path / "maxima.csv").write_text(f"year,A\n{rows}")
    (tmp_path / "places.csv").write_text("id,lon,lat\nA,8,55\n")
    keys = {"height": 10, "units": "m/s", "locations": str(tmp_path / "places.csv")}
    settings = load({"input": keys, "hub": {"height": 10}})
    files = [str(tmp_path / "maxima.csv")]
    record = read_record(files, None, settings.input, settings.region, settings.hub, (1995, 2004))
    assert record.read(0).to_dict() == {year: 20 + year % 7 for year in range(1995, 2005)}


def test_annual_maxima_are_raised_to_a_sites_own_hub(tmp_path):
    (tmp_path / "maxima.csv").write_text("year,A\n" + "".join(f"199{n},2{n}\n" for n in range(9)))
    (tmp_path / "places.csv").write_text("id,lon,lat\nA,8,55\n")
    keys = {"height": 10, "units": "m/s", "locations": str(tmp_path / "places.csv")}
    settings = load({"input": keys, "hub": {"height": 10, "shear": 0.5}})
    files = [str(tmp_path / "maxima.csv")]
    record = read_record(files, None, settings.input, settings.region, settings.hub, None, 40)
    assert record.read(0)[1993] == pytest.approx(2 * 23)
    assert record.facts["Hub height"].startswith("40 m, from 10 m")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lon", "lat", "measured", "words"),
    [
        (8.0, 46.5, False, ["North: The ground is rugged"]),
        (8.0, 46.5, True, []),
        (125.0, 20.0, True, ["North: Tropical cyclones can"]),
        (5.0, 52.5, False, []),
    ],
    ids=["the Alps", "a station in the Alps", "off Luzon", "Holland"],
)
def test_levels_in_the_hills_or_among_cyclones_come_with_a_warning(lon, lat, measured, words):
    settings = load({"sites": SITES, "input": {"measured": measured}})
    options = SiteOptions(settings.input, settings.site_study, (6, 7, 8), 0.95, 24, 25, 10, 0)
    record = twelve_annual_maxima()
    record = replace(record, cells=record.cells | {"lon": np.full(2, lon), "lat": np.full(2, lat)})
    warnings = blind_spot_warnings(examine(record, settings.sites[0], options).placed_notices)
    assert all(text.startswith(start) for text, start in zip(warnings, words, strict=True))
