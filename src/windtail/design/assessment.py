"""The stage that takes each site from the main study's results to its design wind."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from windtail.common.notices import SIMULATED, HasNotices, Kind, Notice, Severity, unique
from windtail.cyclones.worst import Storm as Cyclone
from windtail.cyclones.worst import worst_storms
from windtail.design import cautions, records
from windtail.design.checks import Checks
from windtail.design.main_study import MainStudy
from windtail.design.records import Pool, StudyDraws
from windtail.design.rules import Rules
from windtail.design.sectors import sector_of_steps
from windtail.design.site_climate import LocalWind, Maxima
from windtail.design.site_design import SiteDesign
from windtail.design.site_levels import SiteLevels, levels_of_sites
from windtail.design.site_wind import SiteWind, places_of
from windtail.extremes import status
from windtail.records.directions import Directions
from windtail.risk import doubts
from windtail.settings.sections import Site
from windtail.ten_minute import terrain
from windtail.ten_minute.sites import RecordWinds, SiteConversion, convert_sites

_SERIES_KEPT = 4  # in memory at once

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
class Assessment(HasNotices):
    sites: list[SiteDesign]
    study: MainStudy
    rules: Rules
    general_notices: list[Notice]  # of what holds at every site

    @property
    def notices(self) -> list[Notice]:
        """The design's own. A mast's notices are the main study's, though its sites repeat them."""
        of_study = {(notice.code, notice.text) for notice in self.study.notices}
        of_sites = [
            notice if notice.names_place else notice.at(site.name)
            for site in self.sites
            for notice in site.notices
            if (notice.code, notice.text) not in of_study
        ]
        return unique([*self.general_notices, *of_sites])

    @property
    def draws(self) -> StudyDraws:
        """For other studies to pool with."""
        return StudyDraws(
            study=self.rules.name,
            season_months=self.rules.season_months,
            months=self.study.months,
            simulated=self.study.catalogue.simulated,
            sites={site.name: site.draws for site in self.sites},
        )

    @property
    def knows_mean_wind(self) -> bool:
        return _knows_mean_wind(self.study, self.rules)

    def warnings_at(self, site: SiteDesign) -> list[Notice]:
        """All that bears on a site, from the main study too. Doubts come first.

        A table of simulated wind must say so, though elsewhere that is only a note.
        """
        cells = {site.place.cell, site.conversion.cell}
        of_study = [notice for notice in self.study.notices if any(map(notice.bears_on, cells))]
        by_text = {
            notice.text: notice for notice in (*self.general_notices, *site.notices, *of_study)
        }
        warnings = [notice for notice in by_text.values() if notice.is_warning]
        warnings.sort(key=lambda notice: notice.severity != Severity.DOUBT)
        return SIMULATED.among(of_study) + warnings


def _knows_mean_wind(study: MainStudy, rules: Rules) -> bool:
    return not study.catalogue.averaging(study.hub.level).as_stated(rules.values).is_maximum


class _Findings:
    """What the record shows at the sites, worked out once for all turbines that share it."""

    def __init__(self, study: MainStudy, rules: Rules, directions: dict[int, np.ndarray]) -> None:
        self._study = study
        self._rules = rules
        self._directions = directions
        self._at_level = lru_cache(_SERIES_KEPT)(self._read)
        self._at_hub = lru_cache(_SERIES_KEPT)(self._raised)
        self._sector_of_steps = lru_cache(_SERIES_KEPT)(self._sectors)
        self._local_winds: dict[tuple[object, ...], LocalWind] = {}
        self.maxima = lru_cache(None)(self._maxima)
        self.cyclones = lru_cache(None)(self._cyclones)

    def _read(self, cell: int) -> np.ndarray:
        study = self._study
        return study.record.read(study.hub.level, slice(cell, cell + 1))[:, 0].astype(float)

    def _raised(self, cell: int, height: float) -> SiteWind:
        record = self._study.record
        hub = self._study.hub_at(height, self._rules.hub)
        in_storms = self._at_level(cell) * hub.factor[cell]
        all_hours = in_storms
        if hub.second_level is not None:
            all_hours = hub.all_hours_wind(record, slice(cell, cell + 1))[:, 0].astype(float)
        direction = self._directions[cell]
        return SiteWind(record, in_storms, all_hours, direction, self._rules.least_coverage)

    def _sectors(self, cell: int) -> np.ndarray:
        return sector_of_steps(
            self._at_level(cell), self._directions[cell], self._rules.design.sectors
        )

    def _maxima(self, cell: int, height: float, zone: cautions.Zone) -> tuple[Maxima, list[Notice]]:
        wind = self._at_hub(cell, height)
        maxima = Maxima.of(wind, self._rules)
        return maxima, cautions.of_maxima(maxima, wind, zone, self._study.tracks is not None)

    def _cyclones(self, cell: int, factor: float) -> list[Cyclone]:
        cells = self._study.catalogue.cells
        tracks = self._study.tracks
        if tracks is None:
            return []
        return worst_storms(tracks, cells["lon"][cell], cells["lat"][cell], factor)

    def local_wind(self, conversion: SiteConversion, height: float) -> LocalWind:
        speed_ups = conversion.speed_ups
        by_sector = None if speed_ups is None else (*speed_ups.directions, *speed_ups.factors)
        key = (conversion.cell, height, conversion.mean_ratio, by_sector)
        if key not in self._local_winds:
            wind = self._at_hub(conversion.cell, height)
            speed_up = 1 if speed_ups is None else speed_ups.at(wind.direction)
            local = replace(
                wind,
                in_storms=wind.in_storms * speed_up,
                all_hours=wind.all_hours * (conversion.mean_ratio * speed_up),
            )
            of_step = self._sector_of_steps(conversion.cell)
            self._local_winds[key] = LocalWind.of(wind, local, of_step, self._rules)
        return self._local_winds[key]


def _air_density(site: SiteDesign, study: MainStudy, rules: Rules) -> float:
    """In storms."""
    stated = rules.design.air_density
    if stated != "elevation":
        return float(stated or rules.turbine_air_density)
    place = site.place
    ground = terrain.ground_elevation(
        site.configured.elevation, place.lon, place.lat, study.catalogue.cells, place.cell
    )
    return float(terrain.air_density(ground + place.hub_height))


def _doubts(site: SiteDesign, levels: SiteLevels, study: MainStudy) -> dict[str, bool]:
    cells = [site.place.cell, site.conversion.cell]
    return {
        "doubt_terrain": site.conversion.doubt_terrain,
        "doubt_low": bool(doubts.too_low(np.array(levels["v50"]), study.is_whole_year)),
        "doubt_cyclone": bool((study.risk.columns["doubt_cyclone"][cells] == 1).any()),
    }


def _checks(site: SiteDesign, study: MainStudy, rules: Rules) -> Checks:
    has_class = study.is_whole_year and not site.is_in_doubt
    return Checks.of(
        v50_class=site.for_class(site.v50) if has_class else np.nan,
        mean_speed=site.wind.mean_speed if _knows_mean_wind(study, rules) else np.nan,
        turbulence=site.turbulence,
    )


def _with_estimate(
    site: SiteDesign, levels: SiteLevels, findings: _Findings, study: MainStudy, rules: Rules
) -> SiteDesign:
    place = site.place
    zone = cautions.Zone.of(place.lat)
    maxima, of_maxima = findings.maxima(site.conversion.cell, place.hub_height, zone)
    site = replace(
        site,
        has_estimate=True,
        levels=levels,
        maxima=maxima,
        wind=findings.local_wind(site.conversion, place.hub_height),
        air_density=_air_density(site, study, rules),
        doubts=_doubts(site, levels, study),
        cyclones=findings.cyclones(place.cell, levels.cyclone_factor),
    )
    site = replace(site, checks=_checks(site, study, rules))
    notices = [
        *cautions.of_levels(site),
        *site.conversion.notices,
        *site.checks.notices(),
        *of_maxima,
        *cautions.of_directions(site),
        *site.notices,
    ]
    return replace(site, notices=notices)


def _without_estimate(site: SiteDesign, study: MainStudy) -> SiteDesign:
    cell_status = status.NAMES[study.status[site.conversion.cell]]
    notice = _DESIGN_NO_ESTIMATE(
        f"Its cell has no estimate, and the status `{cell_status}`, so its values are empty. "
        "Check the record there, or move the site."
    )
    return replace(site, notices=[notice, *site.notices])


def _pooled(site: SiteDesign, name: str, others: Sequence[StudyDraws]) -> SiteDesign:
    pool = Pool({name: site.draws} | {other.study: other.sites[site.name] for other in others})
    return replace(site, pool=pool, notices=[*site.notices, *pool.notices()])


def _general_notices(study: MainStudy, rules: Rules) -> Iterator[Notice]:
    if not study.is_whole_year:
        yield _DESIGN_PART_OF_YEAR(
            f"The design wind is that of {study.months} only, and the whole year's may be much "
            "higher. So there is no class and no IEC 61400-15-1 form. For those, study a "
            "record of whole years with all twelve `season.months`."
        )
    if not _knows_mean_wind(study, rules):
        yield _DESIGN_MEAN_OVERSTATED(
            "The record holds gusts or maxima, so `mean_speed` is theirs, and overstates the mean "
            "wind. It decides no class, and the form has no mean and no distribution of speeds."
        )


def assess(
    sites: Sequence[Site],
    cells: np.ndarray,
    directions: Directions,
    study: MainStudy,
    rules: Rules,
    other_studies: Sequence[StudyDraws] = (),
) -> Assessment:
    """`cells` are those of the `sites`. A cell that `directions` lacks has no sectors."""
    records.require_like_records(other_studies, study.months, study.catalogue.simulated)
    region = study.catalogue.cells
    places = places_of(sites, cells, region, rules.hub.height)
    by_cell: dict[int, np.ndarray] = defaultdict(lambda: np.full(len(study.record.seconds), np.nan))
    by_cell.update(zip(directions.cells.tolist(), directions.degrees.T, strict=True))
    winds = RecordWinds(study.record, study.hub.level, by_cell, rules.least_coverage)
    conversions = convert_sites(places, rules.masts, study.calibration, region, rules.design, winds)

    rows = [row for row, one in enumerate(conversions) if study.status[one.cell] == status.OK]
    fitted = [places[row] for row in rows], [conversions[row] for row in rows]
    levels = dict(zip(rows, levels_of_sites(*fitted, study, rules), strict=True))

    findings = _Findings(study, rules, by_cell)
    highest_hub = max((place.hub_height for place in places), default=0)
    designs = []
    for row, place in enumerate(places):
        notices = cautions.of_place(place, region)
        notices += cautions.of_hub(sites[row], place.hub_height, highest_hub)
        site = SiteDesign(sites[row], place, conversions[row], notices=notices)
        if row in levels:
            site = _with_estimate(site, levels[row], findings, study, rules)
        else:
            site = _without_estimate(site, study)
        designs.append(_pooled(site, rules.name, other_studies) if other_studies else site)
    return Assessment(designs, study, rules, [*_general_notices(study, rules), *directions.notices])
