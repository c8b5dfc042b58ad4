"""The target `design` on real records, against values that were worked out apart from windtail."""

import gzip
import json

import pandas as pd
import pytest
from pypdf import PdfReader

WHOLE_YEAR = {"season": {"months": list(range(1, 13))}, "clusters": {"k": 1}}
CHAINS = {"mcmc", "stitch", "adjust", "cluster", "gmle", "peaks", "season"}


def outline(value):
    """The keys in their order, and the lengths of the lists."""
    if isinstance(value, dict):
        return [(key, outline(item)) for key, item in value.items()]
    return [outline(item) for item in value] if isinstance(value, list) else None


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


def assert_like_the_example(form, example):
    assert list(form) == list(example)
    assert form["DEF version"] == example["DEF version"]
    assert list(form["Meta Data"]) == list(example["Meta Data"])
    assert outline(form["Project Information"]) == outline(example["Project Information"])
    for section in list(example)[3:]:
        holders = []
        for kind in ("Measurement device IDs", "Wind turbine IDs"):
            model = example[section].get(example["Meta Data"][kind][0])
            for holder in form["Meta Data"][kind] if model else []:
                assert outline(form[section][holder]) == outline(model), section
                holders.append(holder)
        assert list(form[section]) == holders


@pytest.mark.slow
def test_horns_rev(shared, study):
    config = WHOLE_YEAR | {
        "input": {"files": [str(shared / "data/era5-hornsrev/*.nc")]},
        "hub": {"height": 100},
        "risk": {"cut_out": 45},
    }
    assert "needs `sites`" in study.configure(**config).run("design", succeeds=False)
    study.configure(**config, sites=[{"name": "Far", "lon": 55.5, "lat": 7.75}])
    assert "'Far' lies" in study.run("design", succeeds=False)
    assert not (study.results / "work").exists()

    config["sites"] = [{"name": "Horns Rev", "lon": 7.75, "lat": 55.5}]
    study.configure(**config).run("design")
    site = study.table("design/table.csv").iloc[0]
    assert site.v50_gumbel / site.ten_minute_factor == pytest.approx(40.20, abs=0.02)
    assert site.v50_gumbel == pytest.approx(45.75, abs=0.15)
    assert site["cov"] == pytest.approx(0.140, abs=0.001)
    assert [site.v50, site.v50_q05, site.v50_q95] == pytest.approx([44.4, 34.4, 57.3], rel=0.04)
    assert site["class"] == "I"
    cells = study.table("cells.csv").set_index(["lon", "lat"])
    shared_columns = ["v50", "v50_q05", "v50_q95", "v50_upper", "risk_ten_minute", "class"]
    assert list(site[shared_columns]) == list(cells.loc[(7.75, 55.5), shared_columns])
    assert site.risk_ten_minute == pytest.approx(0.37, abs=0.07)
    assert site.mean_speed == pytest.approx(9.740, rel=0.001)
    factors = study.table("design/sectors.csv").set_index("direction").factor
    assert list(factors[[0, 60, 240, 300]]) == pytest.approx([0.751, 0.581, 1, 0.914], abs=0.003)
    assert 'id="design-table"' in (study.results / "report.html").read_text()

    assert study.jobs() == study.jobs("design") == {}
    study.configure(**config, site_study={"least_coverage": 0.5})
    changed = set(study.jobs("design"))  # the cells' classes count the seasons' maxima too
    assert {"design_table", "risk"} <= changed
    assert not CHAINS & changed
    changed = study.configure(**config, design={"sectors": 16, "record_error": 0.2}).jobs("design")
    assert "design_table" in changed
    assert not (CHAINS | {"site_directions"}) & set(changed)
    config["sites"][0]["hub_height"] = 120
    assert not CHAINS & set(study.configure(**config).jobs("design"))


TURBINE = {"name": "R80711", "lon": 5.5847, "lat": 48.4569}


def la_haute_borne(shared, study, record):
    """The configuration with one of the reanalyses, and the turbine as a mast."""
    for name in (record, "R80711"):
        packed = (shared / f"data/la-haute-borne/{name}.csv.gz").read_bytes()
        (study.directory / f"{name}.csv").write_bytes(gzip.decompress(packed))
    (study.directory / f"{record}_place.csv").write_text(f"id,lon,lat\n{record},5.586,48.452\n")
    reading = {"files": [f"{record}.csv"], "locations": f"{record}_place.csv", "units": "m/s"}
    config = WHOLE_YEAR | {"input": reading, "hub": {"height": 80}, "sites": [TURBINE]}
    return config, TURBINE | {"files": ["R80711.csv"], "units": "m/s"}


@pytest.mark.slow
def test_la_haute_borne(shared, study):
    config, mast = la_haute_borne(shared, study, "era5")
    study.configure(**config, masts=[mast]).run("design")
    site = study.table("design/table.csv").iloc[0]
    assert site.calibrated
    assert [site.v50, site.v50_q05, site.v50_q95] == pytest.approx([26.3, 22.9, 30.6], rel=0.03)
    assert len(study.table("design/sectors.csv")) == 12

    text = (study.results / "design/iec_61400_15_1.json").read_text()
    form = json.loads(text, parse_constant=refuse_constant)
    packed = (shared / "data/iec-61400-15-1/example.json.gz").read_bytes()
    assert_like_the_example(form, json.loads(gzip.decompress(packed)))
    assert form["Meta Data"]["Measurement device IDs"] == ["R80711 (mast)"]
    entry = form["Turbine Layout Summary"]["R80711"]
    assert (entry["V50"], entry["Data Source"]) == (pytest.approx(site.v50), "R80711 (mast)")

    changed = study.configure(**config, masts=[mast | {"shift_hours": 1}]).jobs("design")
    assert {"calibrate", "design_table"} <= set(changed)
    assert not CHAINS & set(changed)


@pytest.mark.slow
def test_two_records_pooled_with_a_speed_up(shared, study):
    sites = [TURBINE | {"elevation": 411}, TURBINE | {"name": "Hill", "lat": 48.458}]
    design = {"mast_method": "storms", "air_density": "elevation"}
    merra2, mast = la_haute_borne(shared, study, "merra2")
    merra2 |= {"name": "merra2", "sites": sites, "masts": [mast], "design": design}
    era5, _ = la_haute_borne(shared, study, "era5")
    era5 |= {"name": "era5", "sites": sites, "masts": [mast | {"flow": {"table": "flow.csv"}}]}
    era5["design"] = design | {"other_studies": ["results/merra2"]}
    rows = [
        (site["name"], direction, 1.2 if (site["name"], direction) == ("Hill", 240) else 1)
        for site in sites
        for direction in range(0, 360, 30)
    ]
    flow = pd.DataFrame(rows, columns=["site", "direction", "speed_up"])
    flow.to_csv(study.directory / "flow.csv", index=False)

    assert "has no draws" in study.configure(**era5).run("design", succeeds=False)
    assert not (study.results / "work").exists()
    study.configure(**merra2).run("results/merra2/design")
    study.configure(**era5).run("results/era5/design")

    site, hill = (row for _, row in study.table("design/table.csv").iterrows())
    levels = ["v50", "v50_q05", "v50_q95"]
    records = study.table("design/records.csv").set_index(["site", "study"]).loc["R80711"]
    assert list(records.ten_minute_factor) == pytest.approx([1.140, 0.927], abs=0.005)
    assert list(site[levels]) == pytest.approx([26.9, 23.0, 31.7], rel=0.03)
    assert list(records.loc["merra2", levels]) == pytest.approx([28.8, 24.2, 34.6], rel=0.03)
    assert list(site.filter(like="v50_pooled")) == pytest.approx([27.9, 23.4, 33.7], rel=0.03)
    assert [site.air_density, hill.air_density] == pytest.approx([1.168, 1.174], abs=0.001)
    assert hill.speed_up == pytest.approx(1.142, abs=0.004)
    assert hill.mean_speed / site.mean_speed == pytest.approx(1.039, abs=0.004)
    assert study.table("design/storms.csv").time[0].startswith("1999-12-26")
    pages = PdfReader(study.results / "design/summary.pdf").pages
    assert "26 December 1999" in pages[1].extract_text()
