"""The whole study, from wind that the caller holds."""

import warnings
from collections.abc import Collection, Mapping
from typing import Any

import dask
import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from windtail.api.arguments import Arguments
from windtail.api.display import progress_display
from windtail.api.inputs import Wind, reader_of
from windtail.api.pipeline import Fitted, Pipeline
from windtail.settings.targets import OPTIONAL_KEYS

_OF_DESIGN = ("sites", "layout")
_OF_WORKFLOW = OPTIONAL_KEYS - {*_OF_DESIGN, "site_study"}  # the last has `least_coverage`


def _warn_of_unused(sections: Mapping[str, Any], unused: Collection[str], remedy: str) -> None:
    given = [name for name in sections if name in unused and sections[name] is not None]
    if names := " and ".join(f"`{name}=`" for name in given if len(sections[name])):
        warnings.warn(f"This call makes no use of {names}. {remedy}", stacklevel=4)


def run_study(
    wind: Wind,
    locations: pd.DataFrame | None,
    cores: int,
    progress: bool,
    sections: Mapping[str, Any],
    with_sites: bool,
) -> Fitted:
    """What `fit` and `Study.fit` share. Only the second is `with_sites`."""
    arguments = Arguments.of(sections, cores)
    _warn_of_unused(sections, _OF_WORKFLOW, "Run the workflow for its optional targets.")
    if with_sites:
        arguments = arguments.with_layout()
    else:
        _warn_of_unused(sections, _OF_DESIGN, "`windtail.Study.fit(...).design()` gives each site.")
    has_design = with_sites and bool(arguments.settings.sites)
    with (
        threadpool_limits(1),  # the order of sums, and so the result, depends on the threads
        dask.config.set(num_workers=arguments.threads),
        progress_display(progress) as display,
    ):
        reader = reader_of(wind, locations, arguments.settings)
        arguments = arguments.for_region(reader.catalogue.size)
        masts = arguments.read_masts(needs_sd=has_design)
        if has_design:
            arguments.check_design(reader.catalogue.cells, masts)
        return Pipeline(reader, masts, arguments.settings, arguments.threads, display).run()


def fit(
    wind: Wind,
    *,
    locations: pd.DataFrame | None = None,
    cores: int = 1,
    progress: bool = True,
    **sections: Any,
) -> xr.Dataset:
    """Fit the spatial model, and return what the workflow stores in `risk.nc`.

    The Dataset knows no sites, so `sites` and `layout` get a warning. `Study.fit` takes them.

    Args:
        wind: An xarray Dataset or DataArray, in memory or lazy; or a pandas DataFrame with times
            as its index and a column per station.
        locations: For a DataFrame, another with each station's id, `lon`, `lat` and, if known,
            `elevation`.
        cores: How many threads may work at once. The result does not depend on it.
        progress: Whether to show a progress bar.
        **sections: The configuration's sections, such as `hub={"height": 120}`, with the same
            defaults and checks. Without `clusters.k`, k suits the region. A mast's `files` may be
            a DataFrame.

    Raises:
        WindtailError: For bad input, with its cause and remedy.
    """
    return run_study(wind, locations, cores, progress, sections, with_sites=False).results()
