"""Prints, as JSON, what a program can rely on in whichever windtail is on the path.

It runs under a release's code and under today's, so it uses nothing but public names.
"""

import contextlib
import inspect
import io
import json
import re

import numpy as np
import pandas as pd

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


if __name__ == "__main__":
    where = windtail.__file__
    print(json.dumps({"where": where, "names": names(), "options": options(), "calls": calls()}))
