"""The whole study, from wind that the caller holds."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import dask
import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from windtail.api.display import progress_display
from windtail.api.inputs import Wind, reader_of
from windtail.api.pipeline import Pipeline
from windtail.errors import WindtailError
from windtail.results.netcdf import risk_dataset
from windtail.results.tables import cell_table
from windtail.settings.loading import load
from windtail.settings.paths import with_paths_found
from windtail.settings.sections import Settings
from windtail.spatial.cluster_count import check_k, suitable_k


def _is_set(sections: Mapping[str, Any], section: str, key: str) -> bool:
    return key in (sections.get(section) or {})


def _load(sections: Mapping[str, Any]) -> Settings:
    settings = load(sections)
    if _is_set(sections, "input", "files") or settings.simulate:
        raise WindtailError(
            "`fit` studies the wind that it is given, so leave out `input.files` and `simulate`. "
            "Open files with `xr.open_mfdataset`, or run the workflow on them."
        )
    return with_paths_found(settings)


def fit(
    wind: Wind,
    *,
    locations: pd.DataFrame | None = None,
    cores: int = 1,
    progress: bool = True,
    **sections: Any,
) -> xr.Dataset:
    """Fit the spatial model, and return what the workflow stores in `risk.nc`.

    Args:
        wind: An xarray Dataset or DataArray, in memory or lazy; or a pandas DataFrame with times
            as its index and a column per station.
        locations: For a DataFrame, another with each station's id, `lon`, `lat` and, if known,
            `elevation`.
        cores: How many threads may work at once. The result does not depend on it.
        progress: Whether to show a progress bar.
        **sections: The configuration's sections, such as `hub={"height": 120}`, with the same
            defaults and checks. Without `clusters.k`, k suits the region.

    Raises:
        WindtailError: For bad input, with its cause and remedy.
    """
    if isinstance(cores, bool) or not isinstance(cores, Integral) or cores < 1:
        raise WindtailError(f"`cores` is {cores!r}. Give a whole number, at least 1.")
    threads = int(cores)
    settings = _load(sections)
    with (
        threadpool_limits(1),  # the order of sums, and so the result, depends on the threads
        dask.config.set(num_workers=threads),
        progress_display(progress) as display,
    ):
        reader = reader_of(wind, locations, settings)
        cells = reader.catalogue.size
        if not _is_set(sections, "clusters", "k"):
            settings = replace(settings, clusters=replace(settings.clusters, k=suitable_k(cells)))
        check_k(settings.clusters.k, cells)
        stages = Pipeline(reader, settings, threads, display).run()
    settings = replace(settings, input=replace(settings.input, files=()))
    return risk_dataset(cell_table(stages), stages, settings)
