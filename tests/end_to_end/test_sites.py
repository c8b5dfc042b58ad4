"""The target `sites`."""

from html import escape

import numpy as np
import pandas as pd
import pytest

from windtail import WindtailError
from windtail.records import lookup
from windtail.settings.loading import load, resolve
from windtail.settings.sections import Location
from windtail.workflow.plan import Plan


def page(study, folder):
    return (study.results / "sites" / folder / "index.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_annual_maxima_by_station_name(study, shared):
    folder, name = shared / "data/knmi", '=<b>"{Schiphol}" ../ü'
    given = {"files": [f"{folder}/annual_max_gust_0p1ms.csv"], "units": "0.1 m/s", "height": 10}
    given["locations"] = f"{folder}/annual_max_stations.csv"
    listed = [
        {"name": name, "station": "Schiphol"},
        {"name": "B", "station": "de bilt", "donors": 0},
    ]
    study.configure(input=given, hub={"height": 10}, sites=listed).run("sites")
    table = study.table("sites/return_levels.csv").set_index(["site", "method", "period"])
    assert table.level["'" + name, "mle", 50] == pytest.approx(40.71, abs=0.01)
    assert len(table) == 7 * (4 + 3) and set(table.model) == {"gev"}
    assert ((table.lower < table.level) & (table.level < table.upper)).all()
    for text in (page(study, "b_schiphol_u"), page(study, "")):
        assert escape(name).replace("&quot;", "&#34;") in text and "<b>" not in text
    said = study.run(succeeds=False)
    assert "run the target `sites`" in said and "Traceback" not in said


@pytest.mark.slow
def test_thatta_with_its_three_neighbours_as_donors(study, shared):
    files = {"files": [f"{shared}/data/nasa-power/*.csv"]}
    settings = {"hub": {"height": 50}, "season": {"months": list(range(1, 13))}}
    study.configure(input=files, **settings, sites=[{"name": "Thatta", "lon": 67.95, "lat": 24.75}])
    assert "mcmc" not in study.jobs("sites")
    study.run("sites")
    text, table = page(study, "thatta"), study.table("sites/return_levels.csv")
    assert all(f"{name}_nasa_power_data (" in text for name in ("E", "NE", "SE", "Center"))
    assert "donors cover 5 of the site&#39;s 5 years" in text and "crane lift" in text
    assert len(table) == 2 * 4 * 7 and table[["level", "lower", "upper"]].notna().all(axis=None)
    width = (table.upper - table.lower).groupby([table.model, table.method]).mean()
    assert width["gev", "bayes_informative"] < width["gev", "bayes_flat"]
    record = pd.read_csv(shared / "data/nasa-power/E_nasa_power_data.csv", skiprows=13)
    wind = record.WS50M
    hours = study.table("sites/thatta/hours.csv").query("limit == 'lift_limit'")
    assert hours.observed.mean() == pytest.approx((wind > 10).mean(), abs=0.001)
    assert hours.chance.corr(hours.observed) > 0.8
    # The model may misfit by less than five years can tell: the standard error between years.
    yearly_share = (wind > 10).groupby(record.YEAR).mean()
    assert hours.chance.mean() == pytest.approx((wind > 10).mean(), abs=yearly_share.sem())


@pytest.mark.xdist_group("example")
@pytest.mark.slow
def test_the_spatial_estimate_stands_beside_the_sites_own_while_it_is_valid(example):
    example.run("results/example/sites/corridor")
    cell = example.table("cells.csv").query("lon == 41 and lat == 29.6").iloc[0]
    assert f"{cell.level_50_q50_adjusted:.1f} m/s (" in page(example, "corridor")
    assert f"{cell.n_peaks} above {cell.threshold:.2f} m/s" in page(example, "corridor")
    assert set(example.jobs("sites", "--config", "mcmc={seed: 2}")) == {"site", "site_index"}


@pytest.mark.parametrize(
    ("entry", "reason"),
    [({"lon": 52.3, "lat": 4.8}, "not swapped"), ({"station": "Shiphol"}, "names: schiphol")],
)
def test_a_site_that_is_not_in_the_record_is_refused(entry, reason):
    cells = {"lon": np.array([4.8, 5.2]), "lat": np.array([52.3, 52.1])}
    cells["station"] = np.array(["Schiphol", "B"])
    with pytest.raises(WindtailError, match=reason):
        lookup.find(cells, Location(**entry), load({}).input, "A")


def test_sites_are_checked_and_get_distinct_folders():
    for listed, reason in (
        ([{"name": "A", "lon": 3}], "both `lon` and `lat`"),
        ([{"name": "A", "station": 1}] * 2, "twice"),
        ([{"name": "A", "staton": "B"}], "sites.0.station"),
    ):
        with pytest.raises(WindtailError, match=reason):
            resolve({"sites": listed})
    listed = [{"name": name, "lon": 1, "lat": 1} for name in ("a b", "A-B", "北", "南")]
    assert len(Plan({"simulate": {}, "sites": listed}).sites) == 4
