"""The steps from the record to the ten-minute wind, and what each adds to the uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from windtail.common.storage import PathLike
from windtail.records.catalogue import Catalogue
from windtail.records.hub import HubHeight
from windtail.report.study import Study
from windtail.report.ten_minute.places import PlaceAnswer, RegionAnswer, SiteAnswer, answer_at
from windtail.risk.limits import IEC_PERIOD, QUANTILES
from windtail.ten_minute.stored import Calibration, SpectralFactors

_MOST_COLUMNS = 5
_DEVIATIONS_TO_END = NormalDist().inv_cdf(QUANTILES["q95"])


@dataclass(frozen=True)
class Evidence:
    """What the stages found on the way, beyond the columns of risk.nc."""

    record_height: float
    hub_factor: np.ndarray  # per cell
    spectral: SpectralFactors
    calibration: Calibration

    @classmethod
    def of(
        cls,
        catalogue: Catalogue,
        hub: HubHeight,
        spectral: SpectralFactors,
        calibration: Calibration,
    ) -> "Evidence":
        return cls(float(catalogue.heights[hub.level]), hub.factor, spectral, calibration)

    @classmethod
    def read(
        cls, catalogue: PathLike, hub: PathLike, spectral: PathLike, calibration: PathLike
    ) -> "Evidence":
        return cls.of(
            Catalogue.read(catalogue),
            HubHeight.read(hub),
            SpectralFactors.read(spectral),
            Calibration.read(calibration),
        )


class Margin(NamedTuple):
    """The ends of a 90% interval, as shares below and above its median."""

    below: float
    above: float

    @classmethod
    def between(cls, low: float, median: float, high: float) -> "Margin":
        return cls(1 - low / median, high / median - 1)

    @classmethod
    def of_log_error(cls, downward: float, upward: float | None = None) -> "Margin":
        """From standard deviations, which are equal unless both are given."""
        deviations = np.array([-downward, downward if upward is None else upward])
        low, high = np.exp(_DEVIATIONS_TO_END * deviations).tolist()
        return cls.between(low, 1, high)


class CyclonePart(NamedTuple):
    without: float  # the 50-year wind of the record alone
    alone: float  # and that of the cyclones alone
    storms: float  # how many passed
    margin: Margin


@dataclass(frozen=True)
class Derivation:
    """One place's 50-year wind after each step."""

    title: str
    answer: PlaceAnswer
    at_hub: float
    hub_factor: float
    spectral_factor: float
    mast_ratio: float
    calibrated: bool  # a mast stands in the cell; others may only borrow its ratio
    from_storms: Margin
    from_height: Margin
    from_source: Margin  # the record's error, or the mast's
    relief: float
    rugged: bool
    cyclones: CyclonePart | None

    @property
    def in_record(self) -> float:
        return self.at_hub / self.hub_factor

    @property
    def with_tail(self) -> float:
        return self.at_hub * self.spectral_factor

    @property
    def with_mast(self) -> float:
        return self.with_tail * self.mast_ratio

    @property
    def in_all(self) -> Margin:
        return Margin.between(self.answer.low, self.answer.v50, self.answer.high)


def margin_period(study: Study) -> str:
    """The period whose stored interval shows the storms' part: 50 years, if that was asked for."""
    return str(IEC_PERIOD) if f"level_{IEC_PERIOD}_q50_adjusted" in study else study.lifetime


def _cyclone_part(study: Study, cell: int) -> CyclonePart:
    error = np.nan_to_num(study.at(cell, "cyclone_error"))  # empty where none passes
    return CyclonePart(
        without=study.at(cell, "v50_without_cyclones"),
        alone=study.at(cell, "v50_cyclones"),
        storms=study.at(cell, "cyclone_storms"),
        margin=Margin.of_log_error(error),
    )


def _derive(study: Study, evidence: Evidence, title: str, cell: int) -> Derivation:
    calibration = evidence.calibration
    level = f"level_{margin_period(study)}"
    quantiles = (study.at(cell, f"{level}_{name}_adjusted") for name in QUANTILES)
    return Derivation(
        title=title,
        answer=answer_at(study, cell),
        at_hub=study.at(cell, "v50_record"),
        hub_factor=float(evidence.hub_factor[cell]),
        spectral_factor=float(calibration.spectral_factor[cell]),
        mast_ratio=float(calibration.mast_ratio[cell]),
        calibrated=bool(calibration.calibrated[cell]),
        from_storms=Margin.between(*quantiles),
        from_height=Margin.of_log_error(calibration.height_error[cell]),
        from_source=Margin.of_log_error(
            calibration.source_error[cell], calibration.source_error_up[cell]
        ),
        relief=float(calibration.relief[cell]),
        rugged=bool(calibration.rugged[cell]),
        cyclones=_cyclone_part(study, cell) if study.has_cyclones else None,
    )


def derivations(
    study: Study, evidence: Evidence, region: RegionAnswer, sites: Sequence[SiteAnswer]
) -> list[Derivation]:
    """For the typical and the worst cell, then for as many others as fit a page.

    Those are the cells of the sites, the most rugged one in doubt, and those of the masts.
    """
    titles = {region.typical.cell: "Typical", region.worst.cell: "Worst"}
    if len(titles) == 1:
        titles = {region.worst.cell: ""}
    calibration = evidence.calibration
    others = [(site.answer.cell, f"Near {site.name}") for site in sites if site.answer]
    if calibration.doubt_terrain.any():
        most_rugged = np.argmax(np.where(calibration.doubt_terrain, calibration.relief, -1))
        others.append((int(most_rugged), "Most rugged"))
    others += [(mast.cell, mast.mast) for mast in calibration.used_masts]
    for cell, title in others:
        if np.isfinite(study.at(cell, "v50")):
            titles.setdefault(cell, title)
    shown = islice(titles.items(), _MOST_COLUMNS)
    return [_derive(study, evidence, title, cell) for cell, title in shown]


def has_spectrum(study: Study, evidence: Evidence) -> bool:
    """Whether the factor came from one: the user may have given a number instead."""
    return study.config.design.factor == "spectral" and len(evidence.spectral.typical_density) > 0
