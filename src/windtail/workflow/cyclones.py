"""The cyclone tracks of a study, before any job runs."""

from windtail.common.files import Stamp
from windtail.workflow.job_counts import cyclone_jobs
from windtail.workflow.plan import Plan


class CyclonePlan:
    """A study without tracks has no `parts`, and so no job."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.files = plan.tracks
        self.digest = Stamp(self.files)
        self.digest()  # refuses a file that cannot be read
        (jobs,) = plan.agreed("CYCLONE_JOBS", lambda: [cyclone_jobs(plan.size.cells)])
        self.parts = jobs if self.files else 0
        self._is_checked = plan.in_job or not plan.awaited.keys().isdisjoint(self.files)

    def check(self, stored: str) -> None:
        """Refuse tracks that cannot be used, unless the `stored` ones still hold.

        No chain waits for the tracks, so that new ones rerun none. So this comes first.
        """
        if not self._is_checked and not self.plan.receipts.is_current(stored):
            from windtail.cyclones.tracks import load_tracks  # slow to import

            settings = self.plan.settings
            load_tracks(self.files, settings.cyclones.years, settings.season.months)
        self._is_checked = True
