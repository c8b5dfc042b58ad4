"""`together` and `vectors` on real records, against values worked out apart from windtail."""

import pytest

READING = {"catalogue", "season", "hub_height", "screen"}


def rules_run(study):
    """A job's notices lie beside its log, under the same first name."""
    return {log.name.split(".")[0] for log in (study.results / "logs").iterdir()}


@pytest.mark.slow
def test_an_irish_portfolio(shared, study):
    turbines = {"BEL": 30, "MAL": 40, "RPT": 20, "VAL": 10}
    config = {
        "input": {
            "files": [str(shared / "data/ireland/wind.csv")],
            "locations": str(shared / "data/ireland/stations.csv"),
            "height": 10,
            "units": "knots",
        },
        "season": {"months": list(range(1, 13))},
        "risk": {"cut_out": 20, "cut_back_in": 18},
        "sites": [{"name": name, "station": name, "turbines": n} for name, n in turbines.items()],
    }
    assert "Daily means hide most stops" in study.configure(**config).run("together")
    assert rules_run(study) == READING | {"spectral_factor", "calibrate", "together_page"}

    portfolio = study.table("together/portfolio.csv").set_index(["state", "share"])
    counted = ["hours", "events", "hours_independent"]
    drawn = ["hours_gaussian", "lower", "upper"]
    stopped = portfolio.loc["stopped", 0.5]
    assert stopped[counted].tolist() == pytest.approx([184.0, 106, 29.99], rel=0.005)
    assert stopped[drawn].tolist() == pytest.approx([182, 150, 222], rel=0.06)
    assert stopped.hours_gaussian == pytest.approx(181.05, rel=0.01)  # by SciPy's normal integral
    becalmed = portfolio.loc["becalmed", 0.5]
    assert [becalmed.hours, becalmed.hours_independent] == pytest.approx([98.67, 26.5], rel=0.005)
    assert becalmed.hours_gaussian == pytest.approx(135, rel=0.06)
    pair = study.table("together/pairs.csv").query("site_a == 'BEL' and site_b == 'MAL'")
    pair = pair[pair["quantile"] == 0.95].set_index("tail")
    chi = [pair.chi["upper"], pair.chi["lower"], pair.chi_gaussian["upper"]]
    assert chi == pytest.approx([0.4634, 0.2585, 0.4326], abs=0.005)


@pytest.mark.slow
def test_the_gulfs_vectors(shared, study):
    study.configure(
        input={"files": [str(shared / "data/era5-gulf/*.nc")]},
        hub={"height": 10},
        sites=[{"name": "Dammam", "lon": 50.1, "lat": 26.4}],
    ).run("vectors")
    assert rules_run(study) == READING | {"vectors_page"}

    second_bin = study.table("vectors/variogram.csv").set_index("bin").loc[2]
    expected = {"pairs": 77, "distance_km": 74.72, "pseudo_uv": 1.3175}
    expected |= {"gamma_uu": 1.1946, "gamma_vv": 1.1872, "gamma_uv": -0.4059}
    assert second_bin.to_dict() == pytest.approx(expected, rel=0.002)
    scores = study.table("vectors/scores.csv")
    assert scores.model.tolist() == ["latent", "product", "lmc"]
    assert scores.rmse_vector.tolist() == pytest.approx([1.264, 1.206, 1.265], rel=0.02)
    assert scores.rmse_vector_alone.tolist() == pytest.approx([1.265, 1.206, 1.261], rel=0.02)
    assert len(study.table("vectors/series.csv")) == 5 * 92 * 8
