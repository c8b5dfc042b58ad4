"""Prints, as JSON, what a program can rely on in whichever windtail is on the path.

It runs under a release's code and under today's, so it uses nothing but public names. Its
arguments name the parts to print.
"""

import contextlib
import inspect
import io
import json
import re
import sys
import tempfile

import numpy as np
import pandas as pd
import xarray as xr

import windtail
from windtail import sites


def signature(function):
    return [
        {
            "name": parameter.name,
            "kind": parameter.kind.name,
            "default": None if parameter.default is parameter.empty else repr(parameter.default),
        }
        for parameter in inspect.signature(function).parameters.values()
    ]


def names():
    """Each public name and member, with its parameters if it can be called."""
    surface = {}
    for module in (windtail, sites):
        for name in module.__all__:
            value = getattr(module, name)
            path = f"{module.__name__}.{name}"
            is_callable = inspect.isfunction(value) or value is sites.Peaks
            surface[path] = signature(value) if is_callable else None
            if not inspect.isclass(value):
                continue
            for member, attribute in vars(value).items():
                if not member.startswith("_"):
                    is_method = inspect.isfunction(attribute)
                    surface[f"{path}.{member}"] = signature(attribute) if is_method else None
    return surface


def options():
    """The options of each command."""
    from importlib.metadata import entry_points

    main = entry_points(group="console_scripts")["windtail"].load()
    surface = {}
    for command in ("", "init", "inspect"):
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
            main([*command.split(), "--help"])
        surface[command] = sorted(set(re.findall(r"--[a-z-]+", printed.getvalue())))
    return surface


def labelled(result):
    """A call's result as {column: values}."""
    if isinstance(result, pd.DataFrame):
        return json.loads(result.reset_index().to_json(orient="columns", double_precision=12))
    if isinstance(result, pd.Series):
        return {str(label): {"0": value} for label, value in result.items()}
    return {"value": {"0": result}}


def calls():
    """The results of every public call, on simulated wind."""
    times = pd.date_range("2001-01-01", "2012-12-31 18:00", freq="6h")
    rng = np.random.default_rng(1)
    wind = pd.Series(8 * rng.weibull(2, len(times)), times)
    maxima = sites.block_maxima(wind, months=range(1, 13), least_coverage=0.8)
    peaks = sites.storm_peaks(wind, months=[12, 1, 2], quantile=0.98, separation_hours=24)
    cycles = sites.fit_cycles(wind, division="seasons", quantile=0.95, seed=1)
    results = {
        "block_maxima": maxima,
        "storm_peaks": pd.Series({"threshold": peaks.threshold, "years": peaks.years}),
        "check_series": sites.check_series(maxima),
        "threshold_table": sites.threshold_table(wind),
        "extremal_index": sites.extremal_index(wind, 14),
        "Cycles.shapes": cycles.shapes,
        "Cycles.effects": cycles.effects(confidence=0.9),
        "Cycles.chance_above": cycles.chance_above(10, confidence=0.9),
    }
    fits = {
        "gev mle": sites.fit_gev(maxima),
        "gev lmoments": sites.fit_gev(maxima, "lmoments"),
        "gpd mle": sites.fit_gpd(sites.Peaks(*peaks)),
        "gpd bayes_flat": sites.fit_gpd(peaks, method="bayes_flat", seed=2),
        "gev bayes_informative": sites.fit_gev(maxima, "bayes_informative", [maxima + 1]),
    }
    for name, fit in fits.items():
        assert name == f"{fit.model} {fit.method}"
        results[f"{name}: parameters"] = fit.parameters
        results[f"{name}: standard_errors"] = fit.standard_errors
        results[f"{name}: errors"] = fit.errors
        results[f"{name}: diagnostics"] = fit.diagnostics()
        results[f"{name}: return_levels"] = fit.return_levels([10, 50], confidence=0.9)
    return {name: labelled(result) for name, result in results.items()}


def flattened(settings, prefix=""):
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, json.dumps(value)


def described(name, result):
    """A study's values, their dimensions and units, its attributes' names and its settings."""
    layout = {key: f"{array.dims} {array.attrs.get('units')}" for key, array in result.items()}
    placed = result[[key for key, array in result.items() if array.dims == result.risk.dims]]
    return {
        f"{name}: values": placed.to_dataframe(),
        f"{name}: layout": pd.Series(layout),
        f"{name}: attributes": pd.Series("present", list(result.attrs)),
        f"{name}: settings": pd.Series(dict(flattened(json.loads(result.configuration)))),
    }


def studies():
    """The results of `fit` and `open_results` on simulated wind, where they exist."""
    if "fit" not in windtail.__all__:
        return {}
    times = pd.date_range("2001-01-01", "2004-12-31 21:00", freq="3h")
    speed = 7 * np.random.default_rng(2).weibull(2, (len(times), 3, 4))
    axes = {"time": times, "lat": [55.0, 55.25, 55.5], "lon": [7.0, 7.25, 7.5, 7.75]}
    grid = xr.DataArray(speed, axes, name="wind_speed", attrs={"units": "m s-1"})
    table = pd.DataFrame(speed[:, 0], times, list("ABCD"))
    locations = pd.DataFrame({"id": list("ABCD"), "lon": [5, 6, 4, 5], "lat": [52, 53, 51, 50]})
    mcmc = {"iterations": 400, "burn_in": 200, "keep_draws": 100}

    on_grid = windtail.fit(grid, cores=2, progress=False, input={"height": 10}, mcmc=mcmc)
    reading = {"height": 10, "units": "m/s"}
    at_stations = windtail.fit(table, locations=locations, input=reading, mcmc=mcmc)
    with tempfile.TemporaryDirectory() as folder:
        on_grid.to_netcdf(f"{folder}/risk.nc")
        results = {
            **described("fit on a grid", on_grid),
            **described("fit at stations", at_stations),
            **described("open_results of a folder", windtail.open_results(folder)),
            **described("open_results of a file", windtail.open_results(path=f"{folder}/risk.nc")),
        }
    return {name: labelled(result) for name, result in results.items()}


if __name__ == "__main__":
    parts = {part.__name__: part for part in (names, options, calls, studies)}
    print(json.dumps({"where": windtail.__file__} | {name: parts[name]() for name in sys.argv[1:]}))
