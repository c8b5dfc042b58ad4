"""One posterior for the region, from each neighbourhood's central cluster."""

from collections.abc import Iterable
from dataclasses import dataclass

from windtail.common import storage
from windtail.common.arrays import Columns, fill_in
from windtail.common.notices import HasNotices, Kind, Notice, Severity, stored_in, to_json
from windtail.common.progress import log
from windtail.common.storage import PathLike
from windtail.settings.chains import McmcSettings
from windtail.spatial import convergence
from windtail.spatial.clusters import Clusters
from windtail.spatial.draws import ClusterDraws

_NO_NEIGHBOUR = Kind(
    "no_neighbour",
    Severity.WARNING,
    "Some places have no neighbour, and their estimates are less certain.",
)


@dataclass(frozen=True)
class Posterior(HasNotices):
    columns: Columns  # `cluster`, posterior means and diagnostics; NaN where there is no estimate
    core_seconds: float
    isolated: int  # places that have no neighbour
    notices: list[Notice]

    def write(self, path: PathLike) -> None:
        storage.write_columns(
            path,
            self.columns,
            notices=to_json(self.notices),
            core_seconds=self.core_seconds,
            isolated=self.isolated,
        )

    @classmethod
    def read(cls, path: PathLike) -> "Posterior":
        with storage.open_stored(path) as file:
            return cls(
                columns=storage.columns(file),
                core_seconds=float(file.core_seconds),
                isolated=int(file.isolated),
                notices=stored_in(file),
            )


def _isolation(size: int, clusters: Clusters) -> Notice | None:
    """A region of one place can have no neighbour, so that is no news."""
    if clusters.isolated == 0 or size == 1:
        return None
    return _NO_NEIGHBOUR(
        f"Places with no neighbour: {clusters.isolated} of {len(clusters.cell)}. The estimate at "
        "such a place rests mostly on its own record, and is less certain. Unless it is an island "
        "or a remote station, check its coordinates and `region`."
    )


def stitch(
    size: int, clusters: Clusters, all_draws: Iterable[ClusterDraws], settings: McmcSettings
) -> Posterior:
    """`size` is the number of the region's cells, fitted or not."""
    columns: Columns = {}
    fill_in(columns, size, clusters.cell, {"cluster": clusters.cluster})
    core_seconds = 0.0
    draws_stored = []
    for draws in all_draws:
        fill_in(columns, size, draws.labels["cell"], draws.summary)
        core_seconds += draws.core_seconds
        draws_stored.append(draws.stored_per_cell)

    ess = columns["ess"][clusters.cell]
    rhat = columns["rhat"][clusters.cell]
    findings = [
        convergence.advice(clusters.cluster, ess, rhat, settings),
        convergence.too_few_draws(min(draws_stored), settings),
        _isolation(size, clusters),
    ]
    notices = [finding for finding in findings if finding]
    for notice in notices:  # not announced, since this fit may be a scenario's or a fold's
        log.info("%s", notice.text)
    return Posterior(columns, core_seconds, clusters.isolated, notices)
