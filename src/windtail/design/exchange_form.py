"""The site-conditions form of IEC 61400-15-1, with the keys and shapes of its version 1.1.

What windtail does not know is null. A table that it does not know keeps its shape, full of nulls.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from windtail.design.assessment import Assessment, MainStudy
from windtail.design.distribution import SPEED_BINS
from windtail.design.site_design import SiteDesign
from windtail.ten_minute.stored import MastCheck

Entry = dict[str, Any]

_TEMPERATURE_BINS = 91
_PROJECT_UNKNOWNS = (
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


def _device_statistics(sectors: int) -> dict[str, Entry]:
    statistics = _blank_statistics(sectors)
    frequency = statistics["WS frequency"]
    frequency["WS number of samples"] = frequency["WS frequency"]
    return statistics


def _turbine_statistics(site: SiteDesign, sectors: int) -> dict[str, Entry]:
    statistics = _blank_statistics(sectors)
    if site.sectors is None or site.frequencies is None:
        return statistics
    statistics["WS frequency"] = {"WS frequency": site.frequencies.tolist()}
    statistics["WS Weibull"] = {
        "WS Weibull scale parameter all directions": site.weibull.scale,
        "WS Weibull shape parameter all directions": site.weibull.shape,
        "WS Weibull scale parameter": [fit.scale for fit in site.sector_weibulls],
        "WS Weibull shape parameter": [fit.shape for fit in site.sector_weibulls],
        "WS Weibull frequency": (100 * site.sectors.frequency).tolist(),
    }
    return statistics


def _devices(assessment: Assessment, study: MainStudy) -> dict[str, MastCheck]:
    """The masts in use, by their ids. The form lists them beside the turbines, so ids differ."""
    used = [mast for mast in study.calibration.masts if mast.status == "ok"]
    site_names = {site.name for site in assessment.sites}
    devices = {}
    for mast in used:
        name = mast.mast
        while name in site_names or name in devices:
            name += " (mast)"
        devices[name] = mast
    return devices


def _data_source(site: SiteDesign, devices: dict[str, MastCheck], study: MainStudy) -> str:
    """The masts in the site's cell, or the one that lent it its mean ratio, or else the record."""
    ratio = study.calibration.mast_ratio[site.cell]
    in_cell = [name for name, mast in devices.items() if mast.cell == site.cell]
    lending = [name for name, mast in devices.items() if mast.mean_ratio == ratio]
    return ", ".join(in_cell or lending) or "Long-term record, not calibrated on a mast"


def _place(lon: float, lat: float, cell: int, study: MainStudy) -> Entry:
    elevation = study.catalogue.cells.get("elevation")
    return {
        "Easting or Longitude": lon,
        "Northing or Latitude": lat,
        "Ground Elevation": None if elevation is None else float(elevation[cell]),
    }


def _turbine(site: SiteDesign, hub_height: float, data_source: str) -> Entry:
    return {
        "Wind Turbine Manufacturer": None,
        "Model": None,
        "Rated Power": None,
        "Rotor Diameter": None,
        "Hub Height": hub_height,
        "Data Source": data_source,
        "Ve50": site.ve50,
        "V50": site.levels.v50,
        "COV": site.baseline.cov,
        "Air Density": site.air_density,
        "Annual Average Wind Speed": site.mean_speed,
        "Weibull Scale Parameter": site.weibull.scale,
        "Weibull Shape Parameter ": site.weibull.shape,  # the form's own key ends with a space
        "CCT": None,
        "Annual Mean Wind Shear": None,
        "TI15": None,
        "Sigma I": None,
        "Inflow Angle": None,
    }


def _with_nulls(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {key: _with_nulls(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_nulls(item) for item in value]
    return None if isinstance(value, float) and not np.isfinite(value) else value


def exchange_form(assessment: Assessment, study: MainStudy, name: str) -> Entry:
    """The sites are its turbines, and the masts in use its devices."""
    project = f"{name} (simulated data)" if study.catalogue.simulated else name
    sectors = assessment.rules.design.sectors
    devices = _devices(assessment, study)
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
        "Project Information": {"Project name": project, **dict.fromkeys(_PROJECT_UNKNOWNS)},
        "Turbine Layout Summary": {
            site.name: {
                "Project Name": project,
                **_place(site.lon, site.lat, site.cell, study),
                **_turbine(site, assessment.rules.hub_height, _data_source(site, devices, study)),
            }
            for site in assessment.sites
        },
        "Measurement Device Summary": {
            device: {
                **_place(mast.lon, mast.lat, mast.cell, study),
                "Measurement Device Height": mast.height,
            }
            for device, mast in devices.items()
        },
    }
    statistics = {device: _device_statistics(sectors) for device in devices}
    statistics |= {site.name: _turbine_statistics(site, sectors) for site in assessment.sites}
    for section in _blank_statistics(sectors):
        form[section] = {holder: entries[section] for holder, entries in statistics.items()}
    return _with_nulls(form)


def write_form(form: Entry, path: Path) -> None:
    path.write_text(json.dumps(form, indent=1, allow_nan=False) + "\n", encoding="utf-8")
