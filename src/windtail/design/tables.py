"""The design target's files: a row per site, a row per site and sector, and the form."""

from dataclasses import asdict
from pathlib import Path

import pandas as pd

from windtail.design.assessment import Assessment, MainStudy
from windtail.design.classes import class_of
from windtail.design.exchange_form import exchange_form, write_form
from windtail.design.sectors import centres
from windtail.design.site_design import SiteDesign
from windtail.results.writing import write_csv


def write_files(assessment: Assessment, study: MainStudy, name: str, directory: Path) -> None:
    """Into a new `directory`, so that no form of an earlier run is left beside them."""
    directory.mkdir()
    write_csv(design_table(assessment), directory / "table.csv")
    write_csv(sector_table(assessment), directory / "sectors.csv")
    if assessment.is_whole_year:
        write_form(exchange_form(assessment, study, name), directory / "iec_61400_15_1.json")


_SECTOR_COLUMNS = ["site", "direction", "frequency", "factor", "v50"]


def _row(site: SiteDesign, assessment: Assessment) -> dict[str, object]:
    v50_class = site.for_class(site.levels.v50)
    v50_class_q95 = site.for_class(site.levels.v50_q95)
    warnings = assessment.warnings_at(site)
    return {
        "site": site.name,
        "lon": site.lon,
        "lat": site.lat,
        "hub_height": assessment.rules.hub_height,
        "calibrated": site.calibrated,
        **asdict(site.levels),
        "ve50": site.ve50,
        "v50_gumbel": site.v50_gumbel,
        "cov": site.baseline.cov,
        "eta": site.eta,
        "air_density": site.air_density,
        "v50_class": v50_class,
        "class": class_of(v50_class) if assessment.is_whole_year else None,
        "class_q95": class_of(v50_class_q95) if assessment.is_whole_year else None,
        "mean_speed": site.mean_speed,
        "v50_mixed": site.v50_mixed,
        "trend": site.trend.slope,
        "trend_p": site.trend.p,
        "break_year": site.step_change.year,
        "break_p": site.step_change.p,
        "warnings": " ".join(notice.text for notice in warnings),
        "months": assessment.months,
        "warning_codes": " ".join(dict.fromkeys(notice.code for notice in warnings)),
    }


def design_table(assessment: Assessment) -> pd.DataFrame:
    """What `design/table.csv` holds."""
    table = pd.DataFrame([_row(site, assessment) for site in assessment.sites])
    return table.astype({"break_year": "Int64"})


def sector_table(assessment: Assessment) -> pd.DataFrame:
    """What `design/sectors.csv` holds. A site with no directions has no rows."""
    directions = centres(assessment.rules.design.sectors)
    rows = [
        (site.name, direction, frequency, factor, factor * site.levels.v50)
        for site in assessment.sites
        if site.sectors
        for direction, frequency, factor in zip(
            directions, site.sectors.frequency, site.sectors.factor, strict=True
        )
    ]
    return pd.DataFrame(rows, columns=_SECTOR_COLUMNS)
