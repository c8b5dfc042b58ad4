"""A main study of one station with simulated daily wind, whose draws are known."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd

from windtail.design.assessment import assess
from windtail.design.main_study import MainStudy
from windtail.design.rules import Rules
from windtail.design.tables import design_table, write_files
from windtail.extremes import status
from windtail.records.averaging import UNSTATED
from windtail.records.directions import Directions
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord
from windtail.records.timeline import Timeline
from windtail.report.design.section import write_section
from windtail.report.html import render
from windtail.report.sections import read_section
from windtail.risk.stored import Risk
from windtail.settings.loading import load
from windtail.settings.sections import Site
from windtail.spatial.draws import Parameters
from windtail.ten_minute.stored import Calibration, MastCheck

DAYS = pd.date_range("2001", "2012-12-31")
PEAKS = np.array([24, 21, 26, 22, 25, 20, 27, 23, 21.5, 25.5, 22.5, 24.5])
CELLS = {"lon": np.array([8.0]), "lat": np.array([55.0]), "station": np.array(["S"])}
FORM = "iec_61400_15_1.json"
NAME = "=<b>A"
DRAWS = 401
FACTOR = 1.2 * 0.9
SCALE = 2.0  # of the Gumbel distribution that every draw has
VARIATE_50 = -np.log(-np.log(0.98))


def wind(peaks=PEAKS, month=1):
    """Light wind, with one storm a year."""
    speed = pd.Series(np.random.default_rng(3).uniform(2, 8, len(DAYS)), DAYS)
    speed[(DAYS.month == month) & (DAYS.day == 15)] = peaks
    return speed


def mast(name="M", lon=8.0, factor=FACTOR, **fields):
    return MastCheck(
        **{"mast": name, "lon": lon, "lat": 55.0, "height": 100.0, "status": "ok", "years": 2.0},
        **{"correlation": 0.9, "best_shift_hours": 0, "mean_ratio": 0.9, "spectral_factor": 1.2},
        **{"ten_minute_factor": factor, "n_storms": 10, "peak_ratio": factor, "peak_error": 0.0},
        **{"cell": 0, "radius_km": 0.0, "mast_peaks": [], "record_peaks": []},
        **{"all_hours_ratio": 0.9, "mast_error": 0.08, "exponent": 1 / 7} | fields,
    )


def study_of(speed, factor=1.2, v50=40, masts=(), relief=0.0, doubt_cyclone=0.0):
    """With the default factor, and at the study's hub of 100 m, a site has this `v50`."""
    timeline = Timeline(DAYS.as_unit("s").asi8, "standard", 86400)
    ones = np.ones(1)
    gev = (v50 / FACTOR - SCALE * VARIATE_50, SCALE, 0)
    level = SimpleNamespace(height=100.0, above_displacement=False, covers_record=True)
    return MainStudy(
        catalogue=SimpleNamespace(
            cells=CELLS,
            size=1,
            heights=np.array([100.0]),
            sources=[SimpleNamespace(field=level)],
            simulated=True,
            facts={"Files": "wind.csv"},
            averaging=lambda level: UNSTATED,
        ),
        record=SeasonRecord.holding(timeline, speed.to_numpy("f4")[:, None]),
        hub=HubHeight(0, ones, ""),
        months="whole year",
        status=np.array([status.OK]),
        calibration=Calibration(
            spectral_factor=factor * ones,
            mast_ratio=0.9 * ones,
            calibrated=np.array([bool(masts)]),
            source_error=0.13 * ones,
            height_error=0 * ones,
            all_hours_ratio=0.9 * ones,
            masts=list(masts),
            notices=[],
            relief=relief * ones,
            record_height=100.0,
        ),
        risk=Risk({"doubt_cyclone": doubt_cyclone * ones}, np.empty(0)),
        draws_at=lambda cells: Parameters(
            *(np.full((len(cells), DRAWS), one, "f4") for one in gev)
        ),
    )


def rules_of(settings=None, masts=(), **design):
    whole_year = {"name": "trial", "hub": {"height": 100}, "season": {"months": [*range(1, 13)]}}
    rules = Rules.of(load(whole_year | (settings or {})))
    return replace(rules, design=replace(rules.design, **design), masts=tuple(masts))


def assessed(study, direction=270.0, lon=8, lat=55, sites=None, others=(), **keys):
    degrees = np.broadcast_to(direction, len(study.record.seconds))[:, None]
    sites = sites or [Site(NAME, lon=lon, lat=lat)]
    directions = Directions(np.array([0]), degrees, [])
    return assess(sites, np.zeros(len(sites), int), directions, study, rules_of(**keys), others)


def row_of(study, **keys):
    return design_table(assessed(study, **keys)).iloc[0]


def page_of(assessment, directory):
    """Write the whole folder `design`, and return the section as the report shows it."""
    folder = directory / "design"
    write_files(assessment, folder)
    write_section(assessment, folder)
    render(
        "sections/design.html",
        {"design": folder},
        directory / "page.html",
        design=read_section(folder).content,
        study=SimpleNamespace(only_months="", lifetime="30"),
        config=load({}),
    )
    return (directory / "page.html").read_text()
