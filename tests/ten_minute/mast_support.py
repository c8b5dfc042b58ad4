"""A small record and masts beside it, whose ratios are known."""

import numpy as np
import pandas as pd
from scipy import signal
from support import season_at_hub

from windtail.records.mast import read_mast
from windtail.settings.loading import load
from windtail.ten_minute.calibration import calibrate
from windtail.ten_minute.spectral import spectral_factors

HOURS = pd.date_range("2001-05-25", "2001-09-05", freq="h")
NOISE = np.random.default_rng(0).standard_normal((2, len(HOURS)))
WIND = 1 + np.hypot(*signal.lfilter([1.5], [1, -0.95], NOISE))
PLACE = {"lon": 10.1, "lat": 50.0}


def calibrated(folder, files, **sections):
    settings = load(sections)
    return calibration_of(settings, *season_at_hub(folder, files, settings))


def calibration_of(settings, catalogue, record, hub):
    stated = settings.input
    averaging = catalogue.averaging(hub.level).as_stated(stated.values, stated.measured)
    return calibrate(
        catalogue,
        record,
        hub,
        spectral_factors(record, hub.level, averaging),
        [(mast, read_mast(mast, settings.hub.height)) for mast in settings.masts],
        design=settings.design,
        hub_settings=settings.hub,
        peak_settings=settings.peaks,
        is_measured=settings.input.measured,
        values=settings.input.values,
    )
