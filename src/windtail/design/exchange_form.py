"""The site-conditions form of IEC 61400-15-1, with the keys and shapes of its version 1.1.

What windtail does not know is null, and so is a default that says nothing about the site. A table
that it does not know keeps its shape, full of nulls.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from windtail.common.arrays import Columns
from windtail.design.assessment import Assessment
from windtail.design.distribution import SPEED_BINS
from windtail.design.rules import Rules
from windtail.design.site_climate import LocalWind
from windtail.design.site_design import SiteDesign
from windtail.design.turbine_types import type_named
from windtail.ten_minute.stored import MastCheck

Entry = dict[str, Any]

SUMMARY_FILE = "summary.pdf"
_TEMPERATURE_BINS = 91
_DEFAULT_AIR_DENSITY = 1.225  # of `turbine.air_density`
_PROJECT_KEYS = (
    "Project name",
    "Project owner",
    "Project number",
    "Name",
    "Date",
    "Revision number",
    "Reason for revision",
    "Country & state",
    "Turbine Coordinates Datum",
    "Turbine Coordinates Projection",
    "Accompanying report file name",
    "Accompanying report revision number",
)


def _blank_statistics(sectors: int) -> dict[str, Entry]:
    """One turbine's or device's entry in each section of statistics."""
    by_sector = [None] * sectors
    by_speed = [None] * SPEED_BINS
    by_both = [by_speed] * sectors
    by_temperature = [None] * _TEMPERATURE_BINS
    return {
        "WS frequency": {"WS frequency": by_both},
        "WS Weibull": {
            "WS Weibull scale parameter all directions": None,
            "WS Weibull shape parameter all directions": None,
            "WS Weibull scale parameter": by_sector,
            "WS Weibull shape parameter": by_sector,
            "WS Weibull frequency": by_sector,
        },
        "Ambient Mean TI": {"Ambient mean TI all directions": by_speed, "Ambient mean TI": by_both},
        "SD TI": {"SD TI all directions": by_speed, "SD TI": by_both},
        "Extreme Ambient TI": {"Extreme ambient TI": by_speed},
        "Temperature": {
            "Yearly mean ambient Temperature": None,
            "Days per year with at least 1 hour below -20 deg": None,
            "Temperature frequency": by_temperature,
            "Number of samples": by_temperature,
        },
        "Shear": {"Shear all directions": None, "Directional shear": by_sector},
        "Inflow Angle": {
            "Inflow angle all directions": None,
            "Inflow angle max": None,
            "Directional Inflow angle": by_sector,
        },
        "CcT": {"sigma 3/sigma 1": None, "sigma 2/sigma 1": None, "CcT": None},
    }


def _measured_statistics(mast: MastCheck | None, sectors: int) -> dict[str, Entry]:
    """With what a mast tells of shear and of turbulence, whose intensity is in percent here."""
    statistics = _blank_statistics(sectors)
    if mast is None:
        return statistics
    statistics["Shear"]["Shear all directions"] = mast.shear
    if mast.turbulence:
        bins = {one.speed: one for one in mast.turbulence.bins}
        by_speed = [bins.get(speed) for speed in range(SPEED_BINS)]
        means = [one and 100 * one.ti_mean for one in by_speed]
        statistics["Ambient Mean TI"]["Ambient mean TI all directions"] = means
        statistics["SD TI"]["SD TI all directions"] = [one and 100 * one.ti_sd for one in by_speed]
    return statistics


def _device_statistics(mast: MastCheck, sectors: int) -> dict[str, Entry]:
    statistics = _measured_statistics(mast, sectors)
    frequency = statistics["WS frequency"]
    frequency["WS number of samples"] = frequency["WS frequency"]
    return statistics


def _everyday_wind(site: SiteDesign, assessment: Assessment) -> LocalWind:
    """A record of gusts or maxima does not tell it."""
    return site.wind if assessment.knows_mean_wind else LocalWind()


def _turbine_statistics(site: SiteDesign, assessment: Assessment) -> dict[str, Entry]:
    statistics = _measured_statistics(site.conversion.check, assessment.rules.design.sectors)
    wind = _everyday_wind(site, assessment)
    if wind.sectors is None or wind.frequencies is None:
        return statistics
    statistics["WS frequency"] = {"WS frequency": wind.frequencies.tolist()}
    statistics["WS Weibull"] = {
        "WS Weibull scale parameter all directions": wind.weibull.scale,
        "WS Weibull shape parameter all directions": wind.weibull.shape,
        "WS Weibull scale parameter": [fit.scale for fit in wind.sector_weibulls],
        "WS Weibull shape parameter": [fit.shape for fit in wind.sector_weibulls],
        "WS Weibull frequency": (100 * wind.sectors.frequency).tolist(),
    }
    return statistics


def _devices(assessment: Assessment) -> dict[str, MastCheck]:
    """The masts in use, by their ids. The form lists them beside the turbines, so ids differ."""
    site_names = {site.name for site in assessment.sites}
    devices = {}
    for mast in assessment.study.calibration.used_masts:
        name = mast.mast
        while name in site_names or name in devices:
            name += " (mast)"
        devices[name] = mast
    return devices


def _data_source(site: SiteDesign, devices: dict[str, MastCheck]) -> str:
    """The site's mast, or the one that lent its cell a ratio, or else the record."""
    conversion = site.conversion
    own = [name for name, mast in devices.items() if mast.mast == conversion.mast]
    lending = [
        name for name, mast in devices.items() if mast.all_hours_ratio == conversion.mean_ratio
    ]
    if own or lending:
        return ", ".join(own or lending)
    if conversion.calibrated:
        return "Long-term record, measured at the site"
    return "Long-term record, not calibrated on a mast"


def _place(lon: float, lat: float, cell: int, cells: Columns, stated: float | None = None) -> Entry:
    """The map of altitude is too coarse to give a turbine's ground."""
    of_record = float(cells["elevation"][cell]) if "elevation" in cells else None
    return {
        "Easting or Longitude": lon,
        "Northing or Latitude": lat,
        "Ground Elevation": of_record if stated is None else stated,
    }


def knows_air_density(rules: Rules) -> bool:
    """Whether the user gave one, or asked for that of the elevation."""
    return bool(rules.design.air_density) or rules.turbine_air_density != _DEFAULT_AIR_DENSITY


def _turbine(site: SiteDesign, assessment: Assessment, data_source: str) -> Entry:
    place = site.place
    cells = assessment.study.catalogue.cells
    wind = _everyday_wind(site, assessment)
    turbulence = site.turbulence
    model = site.configured.turbine or assessment.rules.turbine_type
    listed = type_named(model)
    return {
        **_place(place.lon, place.lat, place.cell, cells, site.configured.elevation),
        "Wind Turbine Manufacturer": listed.manufacturer,
        "Model": model,
        "Rated Power": listed.rated_power,
        "Rotor Diameter": listed.rotor_diameter,
        "Hub Height": place.hub_height,
        "Data Source": data_source,
        "Ve50": None if site.is_in_doubt else site.ve50,
        "V50": None if site.is_in_doubt else site.v50,
        "COV": site.largest_cov,
        "Air Density": site.air_density if knows_air_density(assessment.rules) else None,
        "Annual Average Wind Speed": wind.mean_speed,
        "Weibull Scale Parameter": wind.weibull.scale,
        "Weibull Shape Parameter ": wind.weibull.shape,  # the form's own key ends with a space
        "CCT": None,
        "Annual Mean Wind Shear": site.shear,
        "TI15": turbulence.ti15 if turbulence else None,
        "Sigma I": turbulence.ti15_sd if turbulence else None,
        "Inflow Angle": None,
    }


def _with_nulls(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {key: _with_nulls(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_nulls(item) for item in value]
    return None if isinstance(value, float) and not np.isfinite(value) else value


def exchange_form(assessment: Assessment) -> Entry:
    """The sites are its turbines, and the masts in use its devices."""
    catalogue = assessment.study.catalogue
    name = assessment.rules.name
    project = f"{name} (simulated data)" if catalogue.simulated else name
    sectors = assessment.rules.design.sectors
    devices = _devices(assessment)
    form: Entry = {
        "DEF version": "1.1",
        "Meta Data": {
            "Number of wind direction sectors": sectors,
            "Wind speed bin width": 1,
            "Number of measurement devices": len(devices),
            "Measurement device IDs": list(devices),
            "Number of wind turbines": len(assessment.sites),
            "Wind turbine IDs": [site.name for site in assessment.sites],
        },
        "Project Information": {
            **dict.fromkeys(_PROJECT_KEYS),
            "Project name": project,
            "Turbine Coordinates Datum": "WGS84",
            "Accompanying report file name": SUMMARY_FILE,
        },
        "Turbine Layout Summary": {
            site.name: {
                "Project Name": project,
                **_turbine(site, assessment, _data_source(site, devices)),
            }
            for site in assessment.sites
        },
        "Measurement Device Summary": {
            device: {
                **_place(mast.lon, mast.lat, mast.cell, catalogue.cells),
                "Measurement Device Height": mast.height,
            }
            for device, mast in devices.items()
        },
    }
    statistics = {device: _device_statistics(mast, sectors) for device, mast in devices.items()}
    statistics |= {site.name: _turbine_statistics(site, assessment) for site in assessment.sites}
    for section in _blank_statistics(sectors):
        form[section] = {holder: entries[section] for holder, entries in statistics.items()}
    return _with_nulls(form)


def write_form(form: Entry, path: Path) -> None:
    path.write_text(json.dumps(form, indent=1, allow_nan=False) + "\n", encoding="utf-8")
