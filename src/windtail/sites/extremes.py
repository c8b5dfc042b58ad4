"""The block maxima and the storm peaks of one cell, as far as its record has enough of them."""

from dataclasses import dataclass, field

import pandas as pd

from windtail.common.notices import Kind, Notice, Severity
from windtail.errors import WindtailError
from windtail.sites.fits import sample_of
from windtail.sites.selection import SiteOptions, SiteRecord
from windtail.sites.series import Peaks, block_maxima, storm_peaks

_NO_GEV = Kind("site_no_gev", Severity.WARNING, "A site has too few block maxima to fit.")
_NO_GPD = Kind("site_no_gpd", Severity.WARNING, "A site has too few storm peaks to fit.")


@dataclass
class Extremes:
    maxima: pd.Series | None = None
    peaks: Peaks | None = None
    refusals: list[Notice] = field(default_factory=list)  # why either is missing

    @property
    def by_model(self) -> dict[str, pd.Series]:
        """The values that `gev` and `gpd` are fitted to, for those that can be."""
        values = {}
        if self.maxima is not None:
            values["gev"] = self.maxima.dropna()
        if self.peaks is not None:
            values["gpd"] = self.peaks.values
        return values

    @property
    def years(self) -> set[int]:
        """Those with a block maximum, or else those with a peak."""
        if self.maxima is not None:
            return set(self.maxima.dropna().index)
        return set() if self.peaks is None else set(self.peaks.values.index.year)


def extremes_at(record: SiteRecord, cell: int, options: SiteOptions) -> Extremes:
    series = record.read(cell)
    extremes = Extremes()
    try:
        if record.annual:
            maxima = series.dropna()
        else:
            maxima = block_maxima(series, options.months, options.study.least_coverage)
        sample_of(maxima)  # may refuse
        extremes.maxima = maxima
    except WindtailError as error:
        hint = " Or lower `site_study.least_coverage`, if seasons have gaps."
        extremes.refusals.append(
            _NO_GEV(f"No GEV is fitted. {error}{'' if record.annual else hint}")
        )
    if record.annual:
        return extremes
    try:
        peaks = storm_peaks(series, options.months, options.quantile, options.separation_hours)
        sample_of(peaks)  # may refuse
        extremes.peaks = peaks
    except WindtailError as error:
        extremes.refusals.append(_NO_GPD(f"No GPD is fitted. {error}"))
    return extremes
