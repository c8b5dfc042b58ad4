"""The maps of the models' biases, and of the change in power and revenue."""

from itertools import islice

import numpy as np
from matplotlib.figure import Figure

from windtail.climate.alignment import AlignedRecords
from windtail.climate.evaluation import measures_of
from windtail.climate.revenue import SEASONS
from windtail.report.climate.charts import MEASURES
from windtail.report.maps.colours import DANGER, PLAIN, change_scale, fit_scale
from windtail.report.maps.drawing import Layer, draw_maps
from windtail.report.maps.geometry import locate
from windtail.report.study import Study
from windtail.report.style import shorten
from windtail.results import netcdf

_SEASON_TITLES = dict(zip(SEASONS, ("Dec–Feb", "Mar–May", "Jun–Aug", "Sep–Nov"), strict=True))
_MAPPED_MEASURES = ("mean", "q95", "return_level")
_MOST_MAPPED_RUNS = 5


def _layout_of(records: AlignedRecords) -> Study:
    """The reference's places, with no field on them."""
    numbers = np.arange(len(records.frame.cells["lon"]))
    dataset = netcdf.on_frame(records.frame, {"cell": numbers})
    return Study(dataset.assign_attrs(simulated=int(records.simulated)))


def draw_biases(records: AlignedRecords) -> Figure:
    """A column per measure: the reference's field, and under it each model's difference."""
    layout = _layout_of(records)
    observed = measures_of(records.reference)
    mapped_runs = islice(records.historical.items(), _MOST_MAPPED_RUNS)
    modelled = {run: measures_of(days) for run, days in mapped_runs}

    def as_field(values: np.ndarray) -> np.ndarray:
        return layout.spread(records.spread(values))

    columns = []
    for measure in _MAPPED_MEASURES:
        reference = as_field(observed[measure])
        title = f"Reference: {MEASURES[measure].lower()}"
        column = [Layer(title, reference, fit_scale("m/s", PLAIN, [reference]))]
        biases = {run: as_field(values[measure]) - reference for run, values in modelled.items()}
        scale = change_scale("Model less reference (m/s)", list(biases.values()))
        column += [Layer(shorten(run, 30), bias, scale) for run, bias in biases.items()]
        columns.append(column)
    rows = [list(row) for row in zip(*columns, strict=True)]
    return draw_maps(locate(layout), rows)


def draw_power_density(priced: Study) -> Figure:
    """A row per season: the present, the future and the change."""
    seasons = [season for season in SEASONS if f"power_density_{season}_present" in priced]
    present = {season: priced[f"power_density_{season}_present"] for season in seasons}
    future = {season: priced[f"power_density_{season}_future"] for season in seasons}
    change = {season: 100 * (future[season] / present[season] - 1) for season in seasons}
    densities = [period[season] for season in seasons for period in (present, future)]
    density_scale = fit_scale("Wind power density (W/m²)", PLAIN, densities)
    percent_scale = change_scale("Change (%)", list(change.values()), gain=True)
    rows = [
        [
            Layer(f"{_SEASON_TITLES[season]}, present", present[season], density_scale),
            Layer("Future", future[season], density_scale),
            Layer("Change", change[season], percent_scale),
        ]
        for season in seasons
    ]
    return draw_maps(locate(priced), rows)


def draw_revenue(priced: Study) -> Figure:
    wind = priced["wind_future"] - priced["wind_present"]
    revenue = priced["revenue_change"]
    sd = priced["revenue_change_sd"]
    unit = "Per turbine and day, in the tariff's currency"
    row = [
        Layer("Change in the mean wind at the hub", wind, change_scale("m/s", [wind], gain=True)),
        Layer("Change in daily revenue", revenue, change_scale(unit, [revenue], gain=True)),
        Layer("Its standard deviation", sd, fit_scale(unit, DANGER, [sd], include=[0])),
    ]
    return draw_maps(locate(priced), [row])
