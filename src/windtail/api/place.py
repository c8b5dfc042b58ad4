"""One place of a study, by the rules of the design table."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from windtail.api.contents import Contents
from windtail.api.levels import (
    Periods,
    checked_periods,
    labelled_levels,
    level_attributes,
    period_axis,
)
from windtail.common.notices import Notice, Severity, announce
from windtail.design import cautions
from windtail.design.site_levels import draws_of_sites
from windtail.errors import WindtailError
from windtail.results.notices import notice_table
from windtail.risk.limits import IEC_PERIOD
from windtail.risk.ten_minute import LevelDraws
from windtail.settings.sections import Site

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Place:
    """A site, a station or any position in a study's region. `Study.at` makes one.

    Its figures are those that the design table gives a site there: with its own hub height, its
    mast and any speed-up.
    """

    def __init__(self, contents: Contents, site: Site) -> None:
        self._contents = contents
        self._assessment = contents.assess_place(site)
        self._site = self._assessment.sites[0]
        if self._site.is_in_doubt:
            announce(notice for notice in self._notices if notice.severity == Severity.DOUBT)

    @property
    def name(self) -> str:
        """The site's or the station's name, or else the position in words."""
        return self._site.name

    @property
    def hub_height(self) -> float:
        """The height of its levels, in metres."""
        return self._site.place.hub_height

    @cached_property
    def _notices(self) -> list[Notice]:
        """A place has no sectors, so what the design says of those is left out."""
        of_sectors = list(cautions.of_directions(self._site))
        warnings = self._assessment.warnings_at(self._site)
        return [notice for notice in warnings if notice not in of_sectors]

    @property
    def notices(self) -> pd.DataFrame:
        """The warnings and doubts that bear on this place, in the columns of `notices.csv`."""
        return notice_table(self._notices)

    def _require_level(self) -> None:
        if np.isnan(self._site.v50):
            reasons = " ".join(notice.text for notice in self._site.notices[:1])
            raise WindtailError(f"There is no ten-minute wind at {self.name}. {reasons}")

    @cached_property
    def _draws(self) -> LevelDraws:
        self._require_level()
        site = self._site
        study = self._contents.main_study()
        return draws_of_sites([site.place], [site.conversion], study, self._assessment.rules)

    def levels(self, periods: Periods) -> xr.DataArray:
        """The ten-minute return levels at the hub, in m/s, with any tropical cyclones.

        Args:
            periods: Return periods in years, each above 1 and at most 10,000.

        Returns:
            The dimensions `period` and `quantile` (0.05, 0.5 and 0.95). Where the coordinate
                `doubt` is true, the wind may be far higher.

        Raises:
            WindtailError: If the place has no estimate.
        """
        listed = checked_periods(periods)
        months = self._assessment.study.months
        levels = labelled_levels(self._draws.quantiles(listed), listed, months, self._notices)
        place = self._site.place
        return levels.isel(row=0).assign_coords(
            lon=place.lon, lat=place.lat, hub_height=place.hub_height, doubt=self._site.is_in_doubt
        )

    def storms(self) -> pd.DataFrame:
        """The record's twenty highest storms, in the columns of `design/storms.csv`.

        Their directions may have to be read from the record's own files, which takes long for a
        large region. In a climate model's calendar, `time` is text.
        """
        from windtail.design.tables import storm_table  # slow to import

        assessment = self._contents.assess_place(self._site.configured, with_directions=True)
        table = storm_table(assessment)
        table = table[table["site"] == self.name]
        if assessment.study.record.timeline.calendar != "standard":
            return table
        return table.assign(time=pd.to_datetime(table["time"]))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the return levels with their 90% interval, and the record's highest storms.

        Args:
            ax: The matplotlib axes to draw on. By default they are those of a new figure.

        Raises:
            WindtailError: If the place has no estimate.
        """
        from windtail.api.plots import plot_curve  # slow to import

        self._require_level()
        return plot_curve(self._assessment, ax)

    def draws(self, periods: Periods | None = None) -> xr.Dataset:
        """The posterior's draws, by `chain` and `draw`, as ArviZ's functions take them.

        Args:
            periods: Those of `level`. By default they are the study's own, and 50 years.

        Returns:
            `v50` and `level`, which are ten-minute winds with all their errors. Also `location`,
                `scale` and `shape`, the storm-adjusted GEV parameters of the record's own wind at
                the study's hub. Judge the chains by these three, since the levels' added errors are
                independent from draw to draw.

        Raises:
            WindtailError: If the place has no estimate.
        """
        settings = self._contents.settings
        own_periods = sorted({*settings.risk.periods, IEC_PERIOD})
        listed = checked_periods(own_periods if periods is None else periods)
        draws = self._draws
        attributes = level_attributes(self._assessment.study.months)

        def by_chain(values: np.ndarray) -> np.ndarray:
            return values.reshape(settings.mcmc.chains, -1).astype(float)

        dims = ("chain", "draw")
        v50 = by_chain(draws.levels(IEC_PERIOD))
        levels = np.stack([by_chain(draws.levels(period)) for period in listed], axis=-1)
        parameters = draws.adjusted._asdict().items()
        return xr.Dataset(
            {
                "v50": (dims, v50, attributes),
                "level": ((*dims, "period"), levels, attributes),
                **{name: (dims, by_chain(values)) for name, values in parameters},
            },
            coords={
                "chain": np.arange(v50.shape[0]),
                "draw": np.arange(v50.shape[1]),
                "period": period_axis(listed),
            },
            attrs={"place": self.name, "doubt": int(self._site.is_in_doubt)},
        )

    def __repr__(self) -> str:
        from windtail.api.showing import place_text  # slow to import

        return place_text(self._assessment, self._notices)

    def _repr_html_(self) -> str:
        from windtail.api.showing import place_html  # slow to import

        return place_html(self._assessment, self._notices)
