"""`input.genuine` overrules one check, and no other."""

import numpy as np
import pandas as pd
import pytest
from support import era5, marginal, ordinary_wind

from windtail import WindtailError


@pytest.fixture(params=["table", "netcdf"])
def years_of(request, tmp_path):
    """The seasons that a study counts in one place's wind."""

    def study(times, speed, *genuine):
        reading = {"genuine": genuine}
        if request.param == "netcdf":
            path = tmp_path / f"wind{len(genuine)}.nc"
            era5(speed, times).to_netcdf(path)
        else:
            path = tmp_path / "wind.csv"
            pd.DataFrame({"time": times, "A": speed.ravel().round(2)}).to_csv(path, index=False)
            (tmp_path / "places.csv").write_text("id,lon,lat\nA,5,52\n")
            reading |= {"locations": str(tmp_path / "places.csv"), "height": 10, "units": "m/s"}
        return marginal(tmp_path, [path], input=reading)[0].years[0]

    return study


def test_a_calm_july_and_a_run_of_99(years_of):
    times, speed = ordinary_wind(years=3, step="h", shape=(1, 1))
    speed[(times.year == 2001) & (times.month == 7)] = 0
    speed[(times >= "2002-06-10") & (times < "2002-06-10 12:00")] = 99
    july = 31 / 92
    coded = 0.5 / 92
    assert years_of(times, speed) == pytest.approx(3 - july - coded, abs=0.002)
    assert years_of(times, speed, "repeats") == pytest.approx(3 - coded, abs=0.002)
    assert years_of(times, speed, "repeats", "codes") == pytest.approx(3)


def test_random_gaps_in_wind_that_is_never_light(years_of):
    times, speed = ordinary_wind(years=3, step="h", shape=(1, 1))
    speed += 12
    speed[np.random.default_rng(1).random(len(times)) < 0.45] = np.nan
    with pytest.raises(WindtailError, match=r"input\.genuine"):
        years_of(times, speed)
    assert years_of(times, speed, "gaps") == pytest.approx(3 * 0.55, abs=0.05)
