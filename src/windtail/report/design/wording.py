"""The small tables that the report's section and the summary share, as rows of text."""

import numpy as np

from windtail.design.farm import Farm
from windtail.design.site_design import SiteDesign
from windtail.design.storms import date_of
from windtail.ten_minute.turbulence import USUAL_SHEAR

Table = list[list[str]]  # the first row holds the headings

DASH = "–"
_STORMS_LISTED = 5
_TO_90_PERCENT = 1.645  # standard deviations
_CHECK_TITLES = ("50-year wind, for the class", "Mean wind", "Turbulence (Iref)")
_CHECK_DECIMALS = (1, 2, 3)


def number(value: float, decimals: int = 1) -> str:
    return DASH if np.isnan(value) else f"{value:,.{decimals}f}"


def interval(low: float, high: float) -> str:
    return DASH if np.isnan(low) else f"{low:.1f} to {high:.1f}"


def _shear_row(farm: Farm) -> list[str]:
    lowest, highest = USUAL_SHEAR
    limits = f"{lowest} to {highest}"
    measured = [site for site in farm.sites if not np.isnan(site.shear)]
    if not measured:
        return ["Shear", DASH, DASH, DASH, "not checked", DASH]
    site = max(measured, key=lambda site: abs(site.shear - np.mean(USUAL_SHEAR)))
    grade = "within" if lowest <= site.shear <= highest else "outside"
    return ["Shear", f"mast {site.conversion.mast}", f"{site.shear:.2f}", limits, grade, DASH]


def checks_table(farm: Farm) -> Table:
    """Each check where it is hardest to meet."""
    rows = [["Check", "Where", "Value", "Limit", "Class", "Margin"]]
    for title, decimals, check, site in zip(
        _CHECK_TITLES, _CHECK_DECIMALS, farm.checks, farm.worst_sites, strict=True
    ):
        if check.grade is None:
            is_withheld = site.is_in_doubt and check is not farm.checks.turbulence
            grade = "in doubt" if is_withheld else "not checked"
            rows.append([title, DASH, DASH, DASH, grade, DASH])
            continue
        where = "all sites" if len(farm.groups) == 1 < len(farm.sites) else site.name
        if check is farm.checks.turbulence:
            where = f"mast {site.conversion.mast}"
        value = f"{check.value:.{decimals}f} {check.unit}".strip()
        limit = f"{check.limit:g} {check.unit}".strip()
        margin = f"{check.margin:.1%}".replace("-", "−") + (" (thin)" if check.is_thin else "")
        rows.append([title, where, value, limit, check.grade, margin])
    return [*rows, _shear_row(farm)]


def _years(period: float) -> str:
    return "over 1,000" if period > 1000 else number(period, 1 if period < 10 else 0)


def storms_table(site: SiteDesign) -> Table:
    """Empty if the site has no storms."""
    rows = [
        [
            date_of(storm),
            number(storm.record_speed),
            number(site.ten_minute_speed(storm)),
            DASH if np.isnan(storm.direction) else f"{storm.direction:.0f}°",
            _years(site.return_period(storm)),
        ]
        for storm in site.wind.storms[:_STORMS_LISTED]
    ]
    headings = ["Storm", "In the record (m/s)", "Ten-minute (m/s)", "From", "Return period (years)"]
    return [headings, *rows] if rows else []


def _as_range(down: float, up: float) -> str:
    """Of two ratios' logarithms."""
    return f"−{-np.expm1(-down):.0%} to +{np.expm1(up):.0%}"


def budget_table(site: SiteDesign) -> Table:
    """How far each error alone would move the 50-year wind. Empty without one."""
    if np.isnan(site.v50):
        return []
    conversion = site.conversion
    levels = site.levels
    source = "The mast's error" if conversion.calibrated else "The record's error, with no mast"
    source += ", and the step to hub height"
    if conversion.speed_ups:
        source += " and to the turbine"
    if conversion.doubt_terrain:
        source += ", in rugged terrain"
    errors = {source: (conversion.error, conversion.error_up)}
    if not np.isnan(levels["cyclone_error"]):
        errors["The cyclones' model and few tracks, on their part"] = (levels["cyclone_error"],) * 2
    rows = [
        [name, _as_range(_TO_90_PERCENT * down, _TO_90_PERCENT * up)]
        for name, (down, up) in errors.items()
    ]
    whole = _as_range(np.log(site.v50 / levels["v50_q05"]), np.log(levels["v50_q95"] / site.v50))
    below, above = np.log(levels.sampling_range)
    of_storms = ["The few storms in the record", _as_range(-below, above)]
    return [["Source of error", "90% range of V50"], of_storms, *rows, ["All together", whole]]


def budget_note(site: SiteDesign) -> str:
    """Empty where no cyclone comes."""
    if np.isnan(site.levels["cyclone_error"]):
        return ""
    return (
        "The cyclones' error moves only their part of V50, and the record's errors only the rest. "
        "So the whole can be narrower than either."
    )
