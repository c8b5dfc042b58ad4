"""What the site studies warn of is stored with its code and its site."""

import numpy as np
import pandas as pd

from windtail.common.notices import Notice, Severity
from windtail.report.sites.pages import stored_notices, write_site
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
