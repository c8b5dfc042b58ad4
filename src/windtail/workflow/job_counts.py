"""How many jobs share each stage's work, so that no job's work grows with the region."""

import math
from typing import NamedTuple

from windtail.settings.targets import PAPER_STEPS

_USUAL_MOST_JOBS = 25
_PASSES = (
    "hub_height",
    "screen",
    "peaks",
    "spectral_factor",
    "operation",
    "fold_peaks",
    "window_peaks",
)


class _JobSize(NamedTuple):
    """Jobs are small until there are 25 of them, and then grow to a limit."""

    small: float  # a few seconds' work, so that starting the job does not weigh much
    largest: float  # some minutes' work, so that waiting in a queue does not

    def jobs_for(self, work: float) -> int:
        of_small_ones = min(math.ceil(work / self.small), _USUAL_MOST_JOBS)
        return max(of_small_ones, math.ceil(work / self.largest), 1)


_BYTES_READ = _JobSize(400e6, 40e9)
_VALUES_PASSED = _JobSize(225e6, 10e9)
_VALUES_FITTED = _JobSize(1e9, 50e9)  # those from which the peaks were taken
_CELLS_ADJUSTED = _JobSize(8400, 200_000)  # with the paper's length of record
ADJUST_EXPONENT = 0.7  # the work on a cell grows as this power of the record's length
_LEAST_LENGTH_FACTOR = 0.5  # some of the work on a cell is the same however short its record
_CELLS_PER_CYCLONE_JOB = 20_000


def cyclone_jobs(cells: int) -> int:
    return max(math.ceil(cells / _CELLS_PER_CYCLONE_JOB), 1)


class JobCounts(NamedTuple):
    reading: int  # by spans of time
    passing: int  # over the season's wind, by tiles of cells
    fitting: int  # each cell alone
    adjusting: int  # by clusters, for `adjust` and `risk`; there are never more than clusters

    @classmethod
    def suited_to(cls, cells: int, steps: int, bytes_to_read: float) -> "JobCounts":
        length_factor = max((steps / PAPER_STEPS) ** ADJUST_EXPONENT, _LEAST_LENGTH_FACTOR)
        return cls(
            reading=_BYTES_READ.jobs_for(bytes_to_read),
            passing=_VALUES_PASSED.jobs_for(cells * steps),
            fitting=_VALUES_FITTED.jobs_for(cells * steps),
            adjusting=_CELLS_ADJUSTED.jobs_for(cells * length_factor),
        )

    def as_chosen(self, read_jobs: int | None, tile_jobs: int | None) -> "JobCounts":
        """With the keys of those names, where they are set."""
        chosen = JobCounts(self.reading, tile_jobs, tile_jobs, tile_jobs) if tile_jobs else self
        return chosen._replace(reading=read_jobs or self.reading)

    def adjust_parts(self, k: int | str) -> range:
        return range(min(self.adjusting, int(k)))

    def adjusted_clusters(self, k: int | str, part: int | str) -> range:
        return range(int(part), int(k), len(self.adjust_parts(k)))

    def shares_of(self, stage: str, k: int | str) -> int:
        """1 for a stage that its own job does whole."""
        shares = dict.fromkeys(_PASSES, self.passing)
        shares |= {"gmle": self.fitting, "risk": len(self.adjust_parts(k))}
        return shares.get(stage, 1)
