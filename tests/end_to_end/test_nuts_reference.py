"""The whole spatial model on simulated wind, against the posterior that NUTS gave."""

import pandas as pd
from reference.nuts_wind import CUT_OUT, HEIGHT, simulated_wind
from support import ROOT

import windtail


def test_the_posterior_matches_that_of_nuts():
    result = windtail.fit(
        simulated_wind(),
        progress=False,
        input={"height": HEIGHT},
        hub={"height": HEIGHT},
        risk={"cut_out": CUT_OUT},
        clusters={"k": 1},
        mcmc={"iterations": 45000, "keep_draws": 10000},
    )
    theirs = pd.read_csv(ROOT / "tests/reference/nuts.csv", comment="#", index_col=["lon", "lat"])
    ours = result[list(theirs)].to_dataframe(["lon", "lat"]).loc[theirs.index]
    assert theirs.risk.between(0.1, 0.9).sum() >= 4  # or its comparison would be idle
    tolerances = {
        "n_peaks": 0,
        "threshold": 1e-4,
        **dict.fromkeys(["gmle_location", "gmle_scale", "gmle_shape"], 2e-3),
        "level_30_mean": 0.1 * theirs.level_30_sd,
        "level_30_sd": 0.15 * theirs.level_30_sd,
        "risk": 0.04,
    }
    for name, tolerance in tolerances.items():
        miss = (ours[name] - theirs[name]).abs()
        print(name, miss.max(), (miss / tolerance).max())
        assert (miss <= tolerance).all(), name
