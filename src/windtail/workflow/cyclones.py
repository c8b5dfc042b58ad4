"""The cyclone tracks of a study, before any job runs."""

import math

from windtail.common.files import find_files, stamp
from windtail.workflow.plan import Plan

_CELLS_PER_JOB = 20_000


class CyclonePlan:
    """A study without tracks has no `parts`, and so no job."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.files = find_files(plan.settings.cyclones.tracks, "cyclones.tracks")
        self.digest = stamp(self.files)
        self.parts = max(math.ceil(plan.size.cells / _CELLS_PER_JOB), 1) if self.files else 0
        self._is_checked = plan.in_job

    def check(self, stored: str) -> None:
        """Refuse tracks that cannot be used, unless the `stored` ones still hold.

        No chain waits for the tracks, so that new ones rerun none. So this comes first.
        """
        if not self._is_checked and not self.plan.receipts.is_current(stored):
            from windtail.cyclones.tracks import load_tracks  # slow to import

            settings = self.plan.settings
            load_tracks(self.files, settings.cyclones.years, settings.season.months)
        self._is_checked = True
