"""The design target's tables, and the writing of its files."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windtail.design import records
from windtail.design.assessment import Assessment
from windtail.design.checks import reference_speed
from windtail.design.exchange_form import exchange_form, write_form
from windtail.design.farm import Farm
from windtail.design.sectors import centres
from windtail.design.site_design import SiteDesign
from windtail.design.workbook import write_workbook
from windtail.results.writing import read_csv, write_csv
from windtail.risk.doubts import DOUBTS
from windtail.settings.conversion import plain

Row = dict[str, object]

_CYCLONE_COLUMNS = (
    *("v50_without_cyclones", "v50_cyclones", "cyclone_error", "cyclone_storms", "cov_all"),
)
_TREND_COLUMNS = ("regional_trend", "regional_trend_p")
_IN_YEAR_COLUMNS = ("v50_in_year", "v50_in_year_q05", "v50_in_year_q95")
_OF_GOVERNING = ("v50", "v50_q05", "v50_q95", "hub_height")
_WHOLE_NUMBERS = ("break_year", "cyclone_storms", *DOUBTS)
_TEXTS = ("site", "mast", "warnings", "warning_codes")


def _levels(site: SiteDesign) -> Row:
    conversion = site.conversion
    names = ("v50", "v50_q05", "v50_q95", "v50_upper", "risk_ten_minute", "v50_record")
    return {
        "record_error": conversion.error if site.has_estimate else np.nan,
        "record_error_up": conversion.error_up if site.has_estimate else np.nan,
        "ten_minute_factor": site.factor,
        **{name: site.levels[name] for name in names},
        "ve50": site.ve50,
        "v50_gumbel": site.v50_gumbel,
    }


def _classes(site: SiteDesign) -> Row:
    checks = site.checks
    return {
        "cov": site.maxima.baseline.cov,
        "eta": site.eta,
        "air_density": site.air_density,
        "v50_class": site.for_class(site.v50),
        "class": site.turbine_class,
        "class_q95": site.class_at(site.levels["v50_q95"]),
        "mean_speed": site.wind.mean_speed,
        "class_mean_speed": checks.mean_speed.grade,
        "class_overall": checks.overall_class,
        "margin_v50": checks.extreme_wind.margin,
        "margin_mean_speed": checks.mean_speed.margin,
        "margin_turbulence": checks.turbulence.margin,
    }


def _changes(site: SiteDesign) -> Row:
    maxima = site.maxima
    return {
        "v50_mixed": site.v50_mixed,
        "trend": maxima.trend.slope,
        "trend_p": maxima.trend.p,
        "break_year": maxima.step_change.year,
        "break_p": maxima.step_change.p,
    }


def _of_mast(site: SiteDesign) -> Row:
    turbulence = site.turbulence
    reference = reference_speed(site.turbine_class)
    return {
        "speed_up": site.conversion.speed_up,
        "ti15": turbulence.ti15 if turbulence else np.nan,
        "ti15_sd": turbulence.ti15_sd if turbulence else np.nan,
        "iref_needed": turbulence.iref_needed(reference) if turbulence else np.nan,
        "turbulence_category": (turbulence.category(reference) or None) if turbulence else None,
        "shear": site.shear,
    }


def _pooled(site: SiteDesign) -> Row:
    if site.pool is None:
        return {}
    pooled = site.pool.interval
    return {
        "v50_pooled": pooled.median,
        "v50_pooled_q05": pooled.low,
        "v50_pooled_q95": pooled.high,
        "class_pooled": site.pooled_class,
    }


def _optional_columns(assessment: Assessment) -> list[str]:
    """Those that the main study has, whether or not a site has values for them."""
    study = assessment.study
    names = [name for name in (*_TREND_COLUMNS, *_IN_YEAR_COLUMNS) if name in study.risk.columns]
    return names if study.cyclone_curves is None else [*_CYCLONE_COLUMNS, *names]


def _row(site: SiteDesign, assessment: Assessment) -> Row:
    warnings = assessment.warnings_at(site)
    return {
        "site": site.name,
        "lon": site.place.lon,
        "lat": site.place.lat,
        "hub_height": site.place.hub_height,
        "calibrated": site.conversion.calibrated,
        "mast": site.conversion.mast or None,
        **_levels(site),
        **_classes(site),
        **_changes(site),
        **_of_mast(site),
        "relief": site.conversion.relief,
        "terrain": site.conversion.terrain,
        **{name: float(site.doubts.get(name, np.nan)) for name in DOUBTS},
        **{name: site.levels[name] for name in _optional_columns(assessment)},
        **_pooled(site),
        "warnings": " ".join(notice.text for notice in warnings),
        "months": assessment.study.months,
        "warning_codes": " ".join(dict.fromkeys(notice.code for notice in warnings)),
    }


def _with_types(table: pd.DataFrame) -> pd.DataFrame:
    """A column's type must not depend on whether its values happen to be whole."""
    types = dict.fromkeys(table.select_dtypes("integer"), "float64")
    return table.astype(types | {name: "Int64" for name in _WHOLE_NUMBERS if name in table})


def design_table(assessment: Assessment) -> pd.DataFrame:
    """What `design/table.csv` holds."""
    return _with_types(pd.DataFrame([_row(site, assessment) for site in assessment.sites]))


def read_design_table(path: Path) -> pd.DataFrame:
    return _with_types(read_csv(path, _TEXTS))


def site_rows(assessment: Assessment) -> dict[str, Any]:
    """The design table's rows, those of equal sites once, and the farm's answer. All is plain.

    `settings` has those that the design reads and risk.nc does not record, for `Study.open`.
    """
    farm = Farm(assessment)
    rows = json.loads(design_table(assessment).to_json(orient="records"))
    row_of = {row["site"]: row for row in rows}
    governing = row_of[farm.governing.name]
    return {
        "sites": rows,
        "settings": {
            "sites": plain([site.configured for site in assessment.sites]),
            "site_study": {"least_coverage": assessment.rules.least_coverage},
        },
        "groups": [
            row_of[group.site.name] | {"names": group.names, "label": group.label}
            for group in farm.groups
        ],
        "farm": {
            "turbines": len(rows),
            "governing": farm.governing.name,
            **{name: governing[name] for name in _OF_GOVERNING},
            "class": farm.turbine_class,
            "class_q95": farm.class_q95,
            "class_overall": farm.overall_class,
            "unclassed": [site.name for site in farm.unclassed],
            "verdict": farm.verdict,
        },
    }


def sector_table(assessment: Assessment) -> pd.DataFrame:
    """What `design/sectors.csv` holds. A site with no directions has no rows."""
    directions = centres(assessment.rules.design.sectors)
    rows = [
        (site.name, *values)
        for site in assessment.sites
        if (sectors := site.wind.sectors)
        for values in zip(
            directions, sectors.frequency, sectors.factor, site.sector_levels, strict=True
        )
    ]
    return pd.DataFrame(rows, columns=["site", "direction", "frequency", "factor", "v50"])


def storm_rows(site: SiteDesign) -> list[Row]:
    return [
        {
            "site": site.name,
            "rank": rank,
            "time": storm.time.isoformat(sep=" ", timespec="seconds"),
            "record_speed": storm.record_speed,
            "ten_minute_speed": site.ten_minute_speed(storm),
            "direction": storm.direction,
            "return_period": site.return_period(storm),
        }
        for rank, storm in enumerate(site.wind.storms, start=1)
    ]


def storm_table(assessment: Assessment) -> pd.DataFrame:
    """What `design/storms.csv` holds."""
    rows = [row for site in assessment.sites for row in storm_rows(site)]
    speeds = ["record_speed", "ten_minute_speed"]
    return pd.DataFrame(
        rows, columns=["site", "rank", "time", *speeds, "direction", "return_period"]
    )


def cyclone_table(assessment: Assessment) -> pd.DataFrame:
    """What `design/cyclones.csv` holds."""
    rows = [
        (site.name, storm.track_id, f"{storm.time.astype('M8[s]').item()}", storm.peak, storm.name)
        for site in assessment.sites
        for storm in site.cyclones
    ]
    return pd.DataFrame(rows, columns=["site", "track_id", "time", "peak", "name"])


def record_table(assessment: Assessment) -> pd.DataFrame:
    """What `design/records.csv` holds."""
    rows = [
        (site.name, study, draws.mast or None, draws.ten_minute_factor, *draws.interval)
        for site in assessment.sites
        if site.pool
        for study, draws in site.pool.by_study.items()
    ]
    levels = ["v50", "v50_q05", "v50_q95"]
    return pd.DataFrame(rows, columns=["site", "study", "mast", "ten_minute_factor", *levels])


def turbulence_table(assessment: Assessment) -> pd.DataFrame:
    """What `design/turbulence.csv` holds."""
    rows = [
        row
        for mast in assessment.study.calibration.masts
        if mast.turbulence
        for row in mast.turbulence.rows(mast.mast)
    ]
    deviations = ["sd_mean", "sd_sd", "sd_representative"]
    return pd.DataFrame(rows, columns=["mast", "speed", "count", *deviations])


def write_files(assessment: Assessment, directory: Path) -> None:
    """Into a new `directory`, so that no file of an earlier run is left beside them."""
    directory.mkdir()
    tables = {"table": design_table, "sectors": sector_table, "storms": storm_table}
    if assessment.study.calibration.masts:
        tables["turbulence"] = turbulence_table
    if assessment.study.cyclone_curves is not None:
        tables["cyclones"] = cyclone_table
    if any(site.pool for site in assessment.sites):
        tables["records"] = record_table
    for name, table in tables.items():
        write_csv(table(assessment), directory / f"{name}.csv")
    assessment.draws.write(directory / records.FILE_NAME)
    if assessment.study.is_whole_year:
        form = exchange_form(assessment)
        write_form(form, directory / "iec_61400_15_1.json")
        write_workbook(form, directory / "iec_61400_15_1.xlsx")
