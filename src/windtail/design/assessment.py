"""The stage that takes each site from the main study's results to its design wind."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from windtail.common import geography
from windtail.common.notices import SIMULATED, HasNotices, Kind, Notice, Severity
from windtail.design import cautions, changes, classes, distribution, gumbel
from windtail.design.sectors import sectors_of
from windtail.design.site_design import SiteDesign, TenMinuteWind
from windtail.design.site_wind import SiteWind
from windtail.extremes import status
from windtail.records.catalogue import Catalogue
from windtail.records.directions import Directions
from windtail.records.hub import HubHeight
from windtail.records.months.coverage import WHOLE_YEAR
from windtail.records.season import SeasonRecord
from windtail.risk.stored import Risk
from windtail.settings.sections import DesignSettings, Site
from windtail.ten_minute.stored import Calibration

_DESIGN_NO_ESTIMATE = Kind(
    "design_no_estimate", Severity.WARNING, "The site's cell has no estimate."
)
_DESIGN_PART_OF_YEAR = Kind(
    "design_part_of_year",
    Severity.DOUBT,
    "The design wind is that of some months only, so there is no class.",
)
_DESIGN_MEAN_OVERSTATED = Kind(
    "design_mean_overstated",
    Severity.WARNING,
    "The record holds gusts or maxima, so the mean wind is overstated.",
)


@dataclass(frozen=True)
class MainStudy:
    """What the design takes from the earlier stages."""

    catalogue: Catalogue
    record: SeasonRecord
    hub: HubHeight
    months: str  # those that the levels stand for, in words
    status: np.ndarray  # of each cell
    calibration: Calibration
    risk: Risk
    notices: Sequence[Notice] = ()


@dataclass(frozen=True)
class Rules:
    """The settings that bear on a site's design."""

    design: DesignSettings
    hub_height: float
    turbine_air_density: float
    least_coverage: float

    @property
    def air_density(self) -> float:
        """In storms."""
        return self.design.air_density or self.turbine_air_density


@dataclass(frozen=True)
class Assessment(HasNotices):
    sites: list[SiteDesign]
    rules: Rules
    months: str
    general_notices: list[Notice]  # of what holds at every site
    study_notices: Sequence[Notice]

    @property
    def is_whole_year(self) -> bool:
        return self.months == WHOLE_YEAR

    @property
    def notices(self) -> list[Notice]:
        """The design's own."""
        of_sites = [notice.at(site.name) for site in self.sites for notice in site.notices]
        return [*self.general_notices, *of_sites]

    def warnings_at(self, site: SiteDesign) -> list[Notice]:
        """All that bears on a site, from the main study too. Doubts come first.

        A table of simulated wind must say so, though elsewhere that is only a note.
        """
        of_study = [notice for notice in self.study_notices if notice.bears_on(site.cell)]
        notices = [*self.general_notices, *site.notices, *of_study]
        warnings = [notice for notice in notices if notice.is_warning]
        warnings.sort(key=lambda notice: notice.severity != Severity.DOUBT)
        return SIMULATED.among(of_study) + warnings


def _located(site: Site, cell: int, study: MainStudy) -> SiteDesign:
    """A site that names a station is where the station is."""
    cells = study.catalogue.cells
    lon = float(cells["lon"][cell] if site.lon is None else site.lon)
    lat = float(cells["lat"][cell] if site.lat is None else site.lat)
    return SiteDesign(
        name=site.name,
        lon=float(geography.wrap(np.array(lon))),
        lat=lat,
        cell=cell,
        calibrated=bool(study.calibration.calibrated[cell]),
        notices=cautions.of_place(lon, lat, cells, cell),
    )


def _wind_at(cell: int, direction: np.ndarray, study: MainStudy, rules: Rules) -> SiteWind:
    cells = slice(cell, cell + 1)
    hub = study.hub
    in_storms = study.record.read(hub.level, cells)[:, 0].astype(float) * hub.factor[cell]
    all_hours = hub.all_hours_wind(study.record, cells)[:, 0].astype(float)
    all_hours *= study.calibration.all_hours_ratio[cell]
    return SiteWind(study.record, in_storms, all_hours, direction, rules.least_coverage)


def _levels_at(cell: int, study: MainStudy) -> TenMinuteWind:
    columns = study.risk.columns | study.calibration.columns
    names = [field.name for field in fields(TenMinuteWind)]
    return TenMinuteWind(**{name: float(columns[name][cell]) for name in names})


def _with_sectors(site: SiteDesign, wind: SiteWind, count: int) -> SiteDesign:
    sectors = sectors_of(wind, count)
    if sectors is None:
        return site
    speeds = [wind.all_hours[sectors.of_step == sector] for sector in range(count)]
    return replace(
        site,
        sectors=sectors,
        sector_weibulls=[distribution.fit_weibull(speed) for speed in speeds],
        frequencies=distribution.frequency_table(wind.all_hours, sectors),
    )


def _assess_site(
    site: SiteDesign, direction: np.ndarray, study: MainStudy, rules: Rules
) -> SiteDesign:
    cell_status = study.status[site.cell]
    if cell_status != status.OK:
        notice = _DESIGN_NO_ESTIMATE(
            f"Its cell has no estimate, and the status `{status.NAMES[cell_status]}`, so its "
            "values are empty. Check the record there, or move the site."
        )
        return replace(site, notices=[notice, *site.notices])

    wind = _wind_at(site.cell, direction, study, rules)
    baseline = gumbel.fit(wind.maxima)
    storm_types = rules.design.storm_types
    site = replace(
        site,
        levels=_levels_at(site.cell, study),
        baseline=baseline,
        storm_types={name: gumbel.fit(wind.maxima_in(storm_types[name])) for name in storm_types},
        eta=classes.allowance(baseline.cov),
        air_density=rules.air_density,
        mean_speed=float(np.nanmean(wind.all_hours)),
        trend=changes.trend_of(wind.years, wind.maxima),
        step_change=changes.break_in(wind.years, wind.means),
        weibull=distribution.fit_weibull(wind.all_hours),
    )
    site = _with_sectors(site, wind, rules.design.sectors)
    return replace(site, notices=cautions.notices_of(site, wind) + site.notices)


def _general_notices(study: MainStudy) -> list[Notice]:
    notices = []
    if study.months != WHOLE_YEAR:
        notices.append(
            _DESIGN_PART_OF_YEAR(
                f"The design wind is that of {study.months} only, and the whole year's may be much "
                "higher. So there is no class and no IEC 61400-15-1 form. For those, study a "
                "record of whole years with all twelve `season.months`."
            )
        )
    averaging = study.catalogue.averaging(study.hub.level)
    if averaging.is_gust or averaging.statistic == "maximum":
        notices.append(
            _DESIGN_MEAN_OVERSTATED(
                "The record holds gusts or maxima, so `mean_speed` and the distribution of speeds "
                "are theirs, and overstate the mean wind."
            )
        )
    return notices


def assess(
    sites: Sequence[Site], directions: Directions, study: MainStudy, rules: Rules
) -> Assessment:
    """`directions` has a cell for each of the `sites`."""
    designs = [
        _assess_site(_located(site, int(cell), study), direction, study, rules)
        for site, cell, direction in zip(sites, directions.cells, directions.degrees.T, strict=True)
    ]
    general = _general_notices(study) + directions.notices
    return Assessment(designs, rules, study.months, general, study.notices)
