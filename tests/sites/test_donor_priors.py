"""A prior from each donor alone, and the posterior densities."""

import numpy as np
import pandas as pd
import pytest

from windtail.report.sites.charts import draw_posteriors
from windtail.settings.loading import load
from windtail.sites import fit_gev
from windtail.sites.selection import SiteOptions, SiteRecord
from windtail.sites.study import examine

SCALES = {"Site": 2.0, "Steady": 1.0, "Wild": 3.5}


def maxima_at(cell):
    scale = list(SCALES.values())[cell]
    years = range(1990, 2002) if cell == 0 else range(1900, 1980)
    return pd.Series(np.random.default_rng(cell).gumbel(22, scale, len(years)), years)


@pytest.fixture(scope="module")
def site_study():
    settings = load({"sites": [{"name": "Site", "station": "Site", "donors": 2}]})
    options = SiteOptions(settings.input, settings.site_study, (6, 7, 8), 0.95, 24, 25, 10, 0)
    cells = {"station": np.array(list(SCALES)), "lon": np.zeros(3), "lat": np.arange(3.0)}
    record = SiteRecord(
        cells=cells, read=maxima_at, read_all_hours=maxima_at, annual=True, facts={}, notices=[]
    )
    return examine(record, settings.sites[0], options)


def test_each_donor_pulls_the_level_its_own_way(site_study):
    table = site_study.tables["donor_priors"].query("period == 100")
    steady, wild = table.level
    assert [label.split()[0] for label in table.donor] == ["Steady", "Wild"]
    assert steady + 2 < wild
    alone = fit_gev(maxima_at(0), "bayes_informative", [maxima_at(2)], seed=0)
    assert wild == pytest.approx(alone.return_levels([100]).level[100])


def test_each_density_holds_its_mass_and_centres_on_the_tables_level(site_study):
    figure = draw_posteriors(site_study.fits, site_study.by_donor, [2, 100])
    fits = [*site_study.fits[2:], *(single.fit for single in site_study.by_donor)]
    for line, fit in zip(figure.axes[-1].get_lines(), fits, strict=True):
        speed, density = line.get_data()
        below = np.cumsum(density) * (speed[1] - speed[0])
        assert below[-1] == pytest.approx(0.99, abs=0.02)
        median = fit.return_levels([100]).level[100]
        assert np.interp(median, speed, below) == pytest.approx(0.5, abs=0.06)
