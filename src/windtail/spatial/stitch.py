"""One posterior for the region, from each neighbourhood's central cluster."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from windtail import storage
from windtail.jobs import log
from windtail.spatial import convergence
from windtail.storage import Columns, PathLike


def _isolation_warning(isolated: int, fitted: int) -> str | None:
    if isolated == 0:
        return None
    return (
        f"Places with no neighbour: {isolated} of {fitted}. The estimate at such a place rests "
        "mostly on its own record, and is less certain. Unless it is an island or a remote "
        "station, check its coordinates and `region`."
    )


def write(
    fits: PathLike,
    draws: Sequence[PathLike],
    mcmc: dict[str, Any],
    output: PathLike,
    clusters: PathLike | None = None,
) -> None:
    """Store each cell's cluster, posterior means and diagnostics; NaN where it has no estimate.

    With `clusters`, the attribute `isolated` counts the places that have no neighbour.
    """
    size = len(storage.read_columns(fits)["status"])
    seconds = 0.0
    draws_stored = []
    result: Columns = {"cluster": np.full(size, np.nan)}
    for path in draws:
        with storage.open_stored(path) as file:
            summary = storage.columns(file["summary"])
            cells = summary.pop("cell")
            result["cluster"][cells] = file.cluster
            seconds += file.core_seconds
            chains, per_chain, _ = file["posterior/location"].shape
            draws_stored.append(chains * per_chain)
        for name, values in summary.items():
            if name not in result:
                result[name] = np.full(size, np.nan)
            result[name][cells] = values
    fitted = ~np.isnan(result["cluster"])
    cluster, ess, rhat = (result[name][fitted] for name in ("cluster", "ess", "rhat"))
    findings = [
        convergence.advice(cluster.astype(int), ess, rhat, mcmc),
        convergence.too_few_draws(min(draws_stored), mcmc),
    ]
    attributes: dict[str, Any] = {"core_seconds": seconds}
    if clusters is not None:
        degree = storage.read_columns(clusters, "fitted")["degree"]
        attributes["isolated"] = np.count_nonzero(degree == 0)
        findings.append(_isolation_warning(attributes["isolated"], len(degree)))
    warnings = [finding for finding in findings if finding]
    for warning in warnings:
        log.warning("%s", warning)
    storage.write_columns(output, result, warnings=json.dumps(warnings), **attributes)
