"""Small made-up results, for the tests of the report."""

import json
import re
from contextlib import contextmanager
from html import unescape
from types import SimpleNamespace

import matplotlib
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.text import Annotation

from windtail.common.geography import unwrap
from windtail.report.diagnostics.cells import check_cells, choose_clusters
from windtail.report.maps.atlas import TURBINE
from windtail.report.maps.details import Details
from windtail.report.overview.page import read_top_sites, write_report
from windtail.report.study import read_study
from windtail.report.ten_minute.derivation import Evidence
from windtail.spatial.draws import PARAMETERS, Parameters
from windtail.ten_minute.stored import Calibration, MastCheck, SpectralFactors
from windtail.trends.stored import Storminess

AWKWARD = r"<b>$\bad{$ & co"
FIGURES = {
    *("overview", "risk", "lifetime_exceedance", "good_wind", "best_sites", "return_level"),
    *("parameters", "clusters", "convergence", "rho", "traces", "qq"),
    *("return_level_adjusted", "resource", "shutdowns"),
}
CONFIG = {
    "name": AWKWARD,
    "hub": {"height": 140},
    "season": {"months": [6, 7, 8]},
    "peaks": {"quantile": 0.95, "separation_hours": 24},
    "model": {"spatial_prior": "car"},
    "mcmc": {"iterations": 60, "burn_in": 20, "chains": 2},
    "risk": {"lifetime_years": 25, "cut_out": 25, "cut_back_in": 20, "good_wind": 9},
    "turbine": {"air_density": 1.225, "tariff": 0.05},
}


def grid(lon, lat):
    return xr.Dataset(coords={"lon": np.array(lon, float), "lat": np.array(lat, float)})


def rotated():
    y, x = np.mgrid[:5, :6]
    return xr.Dataset(
        coords={"lon": (("y", "x"), 5 + x - 0.3 * y), "lat": (("y", "x"), 58 + y + 0.2 * x)}
    )


def stations(count=20):
    lon, lat = 6 + 9 * (0.618 * np.arange(count) % 1), np.linspace(47, 55, count)
    ids = [f"00{index}{AWKWARD}" for index in range(count)]
    return xr.Dataset(coords={"station": ids, "lon": ("station", lon), "lat": ("station", lat)})


def make_cells(lon, lat, k):
    """Levels rise eastwards and good wind northwards; the second cell has no estimate."""
    rng = np.random.default_rng(1)
    east, north = ((v - v.min()) / (np.ptp(v) or 1) for v in (unwrap(lon), lat))
    level = 20 + 10 * east
    cells = pd.DataFrame({"risk": np.clip((level - 24) / 3, 0, 1), "rho": 0.9 + east / 20})
    for statistic, shift in {"mean": 0, "q50": -0.1, "q05": -1, "q95": 1}.items():
        cells[f"level_25_{statistic}"] = level + shift
    for name, value in {"location": level - 4, "scale": 1 + north, "shape": -east / 10}.items():
        cells[name], cells[f"gmle_{name}"] = value, value + rng.normal(0, 0.05, lon.size)
    cells["lifetime_exceedance"] = east
    cells["good_wind_fraction"] = 0.35 + 0.4 * north
    cells["best_site"] = 1.0 * ((cells.good_wind_fraction >= 0.5) & (cells.risk < 0.01))
    cells = cells.join(cells.filter(regex="^(risk|level|lifetime|best)").add_suffix("_adjusted"))
    cells = cells.assign(**dict.fromkeys(TURBINE, north), years=6, threshold=12)
    cells["ess"], cells["rhat"] = 900 - 500 * east, 1 + north / 100
    cells["cluster"] = np.minimum(np.floor(east * k), k - 1)
    cells.iloc[1:2] = np.nan
    return cells.assign(status=cells.risk.isna().astype(int), cell=cells.index)


def with_ten_minute(cells, factor):
    """A `factor` of NaN is a record that gives none."""
    level = cells.level_25_q50_adjusted + 1
    risk = np.clip((factor * level - 26) / 3, 0, 1)
    is_best = (cells.good_wind_fraction >= 0.5) & (risk < 0.01)
    return cells.assign(
        v50=factor * level,
        v50_q05=0.8 * factor * level,
        v50_q95=1.25 * factor * level,
        v50_record=level,
        ten_minute_factor=factor,
        risk_ten_minute=risk,
        best_site_ten_minute=(1.0 * is_best).where(risk.notna()),
    )


def with_classes(cells, whole_year, rugged):
    """The cells numbered in `rugged` are in doubt."""
    doubt = 1.0 * cells.index.isin(rugged)
    cells = cells.assign(doubt_terrain=doubt, doubt_low=0.0, doubt_cyclone=0.0)
    cells["v50_upper"] = cells.v50_q95 + 1
    cells["best_site_ten_minute"] *= 1 - doubt
    for name, speed in {"class": cells.v50, "class_q95": cells.v50_q95}.items():
        code = sum(speed > limit for limit in (37.5, 42.5, 50, 57))
        cells[name] = code.where(speed.notna() & (doubt == 0) & whole_year)
    return cells


def write_results(
    folder,
    places,
    k=1,
    outside=(),
    simulated=1,
    factor=None,
    months=None,
    warnings=(),
    rugged=(),
):
    """Write risk.nc and best_sites.csv; `outside` indexes places that are not in the region.

    With no `factor` to the ten-minute wind, they are as release 0.1.0 stored them.
    """
    lat, lon = xr.broadcast(places.lat, places.lon)
    inside = np.delete(np.arange(lon.size), list(outside))
    cells = make_cells(lon.values.ravel()[inside], lat.values.ravel()[inside], k)
    if factor is not None:
        cells = with_classes(with_ten_minute(cells, factor), months == "whole year", rugged)
    fields = cells.set_index(inside).reindex(range(lon.size))
    risk = places.assign(
        {n: (lon.dims, v.to_numpy().reshape(lon.shape)) for n, v in fields.items()}
    )
    risk["status"].attrs = {"flag_values": [0, 1, 2], "flag_meanings": "ok few_peaks constant"}
    risk.attrs = {
        "configuration": json.dumps(CONFIG),
        "windtail_version": "1.2.3",
        "simulated": simulated,
        "record": json.dumps(
            {"Files": f"data/{AWKWARD}.nc", "Turbine": AWKWARD, "Hub height": "140 m"}
        ),
        "warnings": json.dumps([f"The record {AWKWARD} is short.", *warnings]),
    }
    if months:
        risk.attrs["months"] = months
    risk.to_netcdf(folder / "risk.nc")
    cells = cells.assign(lon=lon.values.ravel()[inside], lat=lat.values.ravel()[inside])
    if "station" in places:
        cells["station"] = places.station.values[inside]
    is_best = cells.best_site_ten_minute if factor and factor > 0 else cells.best_site
    best = cells[is_best == 1].sort_values("good_wind_fraction", ascending=False)
    best.insert(0, "rank", range(1, len(best) + 1))
    best.to_csv(folder / "best_sites.csv", index=False)
    return cells


def make_peaks(cells):
    """Cell i has 20 + i % 7 peaks."""
    count = 20 + cells.index.to_numpy() % 7
    threshold = cells.location.fillna(10).to_numpy() - 3
    speed = np.repeat(threshold, count) + np.random.default_rng(2).exponential(1.5, count.sum())
    return SimpleNamespace(count=count, threshold=threshold, speed=speed)


def make_draws(cells, cluster):
    """Two chains. The cluster's last two cells are traced."""
    rng = np.random.default_rng(2)
    members = cells[cells.cluster == cluster]

    def scattered(rows, steps):
        noise = rng.normal(0, 0.02, (2, steps, len(rows)))
        return Parameters(*(rows[name].to_numpy() + noise for name in PARAMETERS))

    return SimpleNamespace(
        cluster=cluster,
        labels={"cell": members.index.to_numpy()},
        thinned=scattered(members, 40),
        traced_cells=members.index.to_numpy()[-2:],
        trace=scattered(members[-2:], 60),
        rho=rng.uniform(0.9, 1, (2, 40)),
    )


def make_checks(study, cells):
    draws = [make_draws(cells, cluster) for cluster in choose_clusters(study)]
    return check_cells(study, make_peaks(cells), draws)


def write_page(folder, figures, page, **extras):
    study = read_study(folder / "risk.nc")
    risk = study["risk"]
    details = Details(np.full((7, 3, 1), 20) + risk, np.full((5, len(risk)), 19))
    top_sites = read_top_sites(folder / "best_sites.csv", study)
    write_report(study, figures, top_sites, details, page, **extras)


def report_text(folder, **extras):
    """The report with empty images."""
    for name in FIGURES | {"ten_minute", "v50", "iec_classes", "cyclones", "storminess"}:
        matplotlib.image.imsave(
            folder / f"{name}.png", np.zeros((4, 2400 if name == "ten_minute" else 4))
        )
    write_page(folder, folder, folder / "report.html", **extras)
    return (folder / "report.html").read_text(encoding="utf-8")


MAST = MastCheck(
    mast=AWKWARD,
    lon=40,
    lat=20,
    height=80,
    status="ok",
    years=2,
    correlation=0.9,
    best_shift_hours=0,
    mean_ratio=1.25,
    spectral_factor=1.2,
    ten_minute_factor=1.5,
    n_storms=3,
    peak_ratio=1.55,
    peak_error=0.03,
    cell=0,
    radius_km=0,
    mast_peaks=[32, 29, 25],
    record_peaks=[20, 19, 16],
    all_hours_ratio=1.25,
)
SPECTRUM = SpectralFactors(np.array([1.2]), 0, (np.arange(1, 193) / 16) ** -3.0, [])


def words(page, element_id, end="</div>"):
    markup = page.partition(f'id="{element_id}"')[2].partition(">")[2].partition(end)[0]
    return " ".join(unescape(re.sub(r"<[^>]+>", "", markup)).split())


def evidence_for(cells, masts=(MAST,), **terrain):
    ones = np.ones(len(cells))
    at_mast = cells.index.to_numpy() == 0
    calibration = Calibration(
        1.2 * ones,
        1.25 * ones,
        at_mast,
        np.where(at_mast, 0.08, 0.13),
        0.05 * ones,
        1.25 * ones,
        [*masts],
        [],
        **terrain,
    )
    return Evidence(10, 1.4 * ones, SPECTRUM, calibration)


@contextmanager
def amend(folder):
    results = xr.load_dataset(folder / "risk.nc")
    yield results
    results.to_netcdf(folder / "risk.nc")


def add_cyclones(folder):
    """They give 33 m/s everywhere, and add 2 m/s to V50."""
    with amend(folder) as results:
        everywhere = 0 * results.v50
        results["v50_without_cyclones"] = results.v50 - 2
        results["v50_cyclones"] = everywhere + 33
        results["cyclone_error"] = everywhere + 0.2
        results["cyclone_storms"] = everywhere + 17
        facts = json.loads(results.record) | {"Cyclone tracks": "tracks.csv, 1980 to 2024"}
        results.attrs["record"] = json.dumps(facts)


def add_trend(folder):
    """By 2030 it takes a tenth off V50."""
    fitted = np.linspace(1.3, 0.7, 20)
    index = fitted * np.random.default_rng(3).lognormal(0, 0.2, 20)
    storminess = Storminess([*range(2000, 2020)], index.tolist(), fitted.tolist(), -0.03, 0.002)
    with amend(folder) as results:
        for end in ("", "_q05", "_q95"):
            results[f"v50_in_year{end}"] = 0.9 * results[f"v50{end}"]
        results.attrs["storminess"] = storminess.to_json()
        results.attrs["configuration"] = json.dumps(CONFIG | {"trend": {"year": 2030}})
    return storminess


def assert_names_are_clear(figure, points):
    """No name on the map touches another, or a marker at one of the `points`."""
    figure.draw_without_rendering()
    axes = figure.axes[0]
    names = [text for text in axes.texts if isinstance(text, Annotation) and text.get_text()]
    boxes = [name.get_window_extent() for name in names]
    markers = axes.transData.transform(points)
    radius = 2.5 * figure.dpi / 72
    for box in boxes:
        assert box.count_overlaps(boxes) == 1
        assert box.padded(radius).count_contains(markers) == 0
