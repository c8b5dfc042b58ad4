"""The chance of passing cut-out in a lifetime, on either side of the threshold."""

import numpy as np
import pytest
from scipy import stats

from windtail import storage
from windtail.config import resolve
from windtail.risk import levels
from windtail.spatial import draws

LOCATION, SCALE, SHAPE = 22.0, 1.0, -0.1
CUT_OUT, LIFETIME, OBSERVED_RATE = 25.0, 30, 0.01


def write_posterior(directory, cells):
    """Draws that are all alike, and a storm adjustment that changes nothing."""
    numbers = {"cell": np.arange(cells)}
    with storage.create(directory / "draws.nc") as file:
        group = file.createGroup("posterior")
        for name, value in zip(draws.PARAMETERS, (LOCATION, SCALE, SHAPE), strict=True):
            cube = draws.create_cube(group, name, {"chain": 1, "draw": 1000, "cell": cells})
            cube[:] = value
        storage.put(group, "cell", numbers)
    with storage.create(directory / "adjust.nc", shape_prior=[6, 4]) as file:
        storage.put(file, "cell", numbers)
        storage.put(file, "cell row", {"pull": np.zeros((cells, 3))})
        storage.put(file, "cell row column", {"root": np.zeros((cells, 3, 3))})
    return [directory / "draws.nc"], [directory / "adjust.nc"]


@pytest.mark.parametrize("column", ["lifetime_exceedance", "lifetime_exceedance_adjusted"])
def test_below_the_threshold_counted_storms_replace_the_fitted_tail(tmp_path, column):
    """The two cells differ only in their thresholds, which lie above and below cut-out."""
    fits, operation, output = (tmp_path / f"{name}.nc" for name in ("fits", "operation", "risk"))
    storage.write_columns(fits, {"threshold": np.array([CUT_OUT + 1, CUT_OUT - 5])})
    observed = {"observed_rate": np.full(2, OBSERVED_RATE), "good_wind_fraction": np.ones(2)}
    storage.write_columns(operation, observed)
    risk = resolve({"risk": {"cut_out": CUT_OUT, "lifetime_years": LIFETIME}})["risk"]
    settings = {"risk": risk, "months": [6, 7, 8]}
    levels.write(fits, operation, *write_posterior(tmp_path, 2), settings, output)

    counted = stats.poisson(OBSERVED_RATE * LIFETIME).sf(0)  # 0.26
    fitted = 1 - stats.genextreme(-SHAPE, LOCATION, SCALE).cdf(CUT_OUT) ** LIFETIME  # 0.57
    with storage.open_stored(output) as file:
        assert file[column][:].tolist() == pytest.approx([counted, fitted], abs=1e-4)
