"""`dependence` and `fill` on real records, against values worked out apart from windtail."""

import re

import numpy as np
import pandas as pd
import pytest
from space_time_fields import daily_clock
from support import ROOT

from windtail.dependence.common.plane import TangentPlane
from windtail.dependence.common.residuals import residuals_of
from windtail.dependence.space_time.correlations import correlations_of
from windtail.dependence.space_time.fitting import fit_models
from windtail.records.catalogue import Catalogue

READING = {"catalogue", "season", "hub_height", "screen"}
IN_SPACE_AND_TIME = ["nugget", "c", "a", "alpha", "beta"]
TRAVEL = ["lambda", "v_east", "v_north", "reach_km"]


def correlations(study):
    table = study.table("dependence/correlations.csv")
    return table.set_index(["place_a", "place_b", "lag_hours"])["correlation"]


@pytest.mark.slow
def test_ireland(shared, study):
    folder = shared / "data/ireland"
    files = {"files": [str(folder / "wind.csv")], "locations": str(folder / "stations.csv")}
    study.configure(
        input=files | {"height": 10, "units": "knots"},
        hub={"height": 10},
        season={"months": list(range(1, 13))},
    )
    log = study.run("fill", "--printshellcmds")  # for Snakemake's own listing
    assert set(re.findall(r"rule (\w+):", log)) == READING | {
        "dependence_page",
        "fill_page",
        "fill",
    }

    r = correlations(study)
    at_once = r.get(("VAL", "DUB", 0), r.get(("DUB", "VAL", 0)))
    lagged = [r["VAL", "DUB", 24], r["DUB", "VAL", 24]]
    assert [at_once, *lagged] == pytest.approx([0.6242, 0.4705, 0.3202], abs=0.001)

    models = study.table("dependence/models.csv").set_index("model")
    symmetric = models.loc["symmetric", IN_SPACE_AND_TIME].tolist()
    assert symmetric == pytest.approx([0.0697, 0.00134, 0.958, 0.805, 0.965], rel=0.02)
    assert models.loc["advected", TRAVEL].tolist() == pytest.approx([0.29, 425, 101, 965], rel=0.05)
    assert models["loss"].tolist() == pytest.approx([0.01517, 0.01444, 0.01292], rel=0.01)

    tests = study.table("dependence/tests.csv")
    assert tests["statistic"].tolist() == pytest.approx([0.0536, 0.0366], abs=0.0005)
    assert (tests["p_value"] <= 0.005).all()
    normality = study.table("dependence/normality.csv").set_index("transform")
    expected = [-0.1498, 0.0248, -0.1633, 0.0417, 51.7, 382.5]
    assert normality.loc["sqrt"].drop("p_value").tolist() == pytest.approx(expected, rel=0.02)

    scores = study.table("fill/scores.csv").query("station == 'all'").set_index("method")
    assert (scores["n"] == 7884).all()
    rmse = scores["rmse"][["model", "blend", "neighbour", "climatology"]].tolist()
    assert rmse == pytest.approx([1.152, 1.077, 1.331, 2.521], abs=0.005)
    bias_and_coverage = scores.loc["model", ["bias", "coverage"]].tolist()
    assert bias_and_coverage == pytest.approx([-0.005, 0.908], abs=0.01)
    filled = study.table("fill/filled.csv")
    assert filled.empty
    assert list(filled) == ["station", "time", "speed", "lower", "upper", "filled_by"]


@pytest.mark.slow
def test_the_gulf(shared, study):
    study.configure(input={"files": [str(shared / "data/era5-gulf/*.nc")]}, hub={"height": 10})
    study.run("dependence")
    cells = Catalogue.read(study.results / "work/catalogue.nc").cells
    positions = list(zip(cells["lon"], cells["lat"], strict=True))
    north = positions.index((48.5, 28.5))
    south = positions.index((50.75, 25.5))
    r = correlations(study)
    assert [r[north, south, 6], r[south, north, 6]] == pytest.approx([0.5178, 0.3444], abs=0.002)
    advected = study.table("dependence/models.csv").set_index("model").loc["advected"]
    # The stages alone reach (76, −238) and a loss of 0.02494. The joint search keeps the bearing.
    assert advected["v_east"] / advected["v_north"] == pytest.approx(76 / -238, abs=0.03)
    assert advected["v_north"] < 0
    assert 0.99 * 0.02494 < advected["loss"] < 0.02494


def test_the_fit_to_the_irish_decade_of_gneiting_genton_and_guttorp(shared):
    folder = shared / "data/ireland"
    wind = pd.read_csv(folder / "wind.csv", index_col="date")[:3652].drop(columns="ROS")
    stations = pd.read_csv(folder / "stations.csv", index_col="id").loc[wind.columns]
    places = {name: stations[name].to_numpy() for name in ("lon", "lat")}
    roots = np.sqrt(wind.to_numpy())
    clock = daily_clock(len(roots))
    anomalies = roots - residuals_of(roots.mean(axis=1, keepdims=True), clock).mean
    points = TangentPlane.around(places).project(places)
    observed = correlations_of(anomalies - anomalies.mean(axis=0), clock, points, 72)
    model = fit_models(observed).symmetric.model
    parameters = [getattr(model, name) for name in IN_SPACE_AND_TIME]
    assert parameters == pytest.approx([0.0448, 0.00121, 0.968, 0.835, 0.685], rel=0.02)


def test_no_rule_reads_filled_values():
    """The report takes the page's answer from its folder, and nothing else opens it."""
    workflow = [ROOT / "Snakefile", *ROOT.glob("workflow/*/*.smk")]
    users = [path.name for path in workflow for _ in re.findall(r"rules\.fill", path.read_text())]
    assert users == ["fill.smk"]  # its own target
    code = [*workflow, *ROOT.glob("workflow/scripts/*.py"), *ROOT.glob("src/windtail/**/*.py")]
    naming = [path for path in code if "filled.csv" in path.read_text()]
    assert naming == [ROOT / "src/windtail/dependence/fill/tables.py"]
