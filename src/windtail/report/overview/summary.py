"""The study's cells, counted and summed up."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windtail.report.doubts import DOUBTS, Doubt, advice
from windtail.report.study import Floats, Study
from windtail.risk.doubts import LEAST_V50
from windtail.risk.limits import BEST_GOOD_WIND, BEST_RISK

# What ends the name of a field.
TEN_MINUTE = "_ten_minute"
ADJUSTED = "_adjusted"
UNADJUSTED = ""


class Spread(NamedTuple):
    """Over the cells."""

    lowest: float
    median: float
    highest: float


class Tally(NamedTuple):
    """Numbers of cells, by one kind of risk."""

    at_risk: int  # too risky for a best site
    likely: int  # the lifetime level is more likely than not above cut-out
    best: int
    best_in_doubt: int  # of those: the paper's columns know no doubts

    @property
    def best_trusted(self) -> int:
        return self.best - self.best_in_doubt


class Doubts(NamedTuple):
    cells: int  # with any
    by_kind: dict[Doubt, int]  # only those that hold somewhere

    @property
    def causes(self) -> str:
        if len(self.by_kind) == 1:
            return next(iter(self.by_kind)).reason
        return "; ".join(f"{doubt.reason} at {cells:,}" for doubt, cells in self.by_kind.items())

    @property
    def advice(self) -> str:
        return advice(self.by_kind)


@dataclass(frozen=True)
class Summary:
    cells: int
    estimated: int
    windy: int  # of those not in doubt
    calm: int  # of those too: they would be in doubt, were their V50 that of a whole year
    doubts: Doubts
    ruled_by_cyclones: int
    ten_minute: Tally | None
    adjusted: Tally
    unadjusted: Tally
    clusters: int
    missing: dict[str, int]  # cells with no estimate, by reason
    level: Spread | None  # the record's own, storm-adjusted, where not in doubt
    trend: Spread | None  # the growth of storm winds in a decade
    ess: Spread | None
    rhat: Spread | None


def summarise(study: Study) -> Summary:
    estimated = study.estimated
    return Summary(
        cells=int(study.inside.sum()),
        estimated=int(estimated.sum()),
        windy=int(
            (study["good_wind_fraction"][estimated & ~study.doubtful] >= BEST_GOOD_WIND).sum()
        ),
        calm=int((study["v50"][~study.doubtful] < LEAST_V50).sum()) if "v50" in study else 0,
        doubts=count_doubts(study),
        ruled_by_cyclones=int(np.nansum(cyclones_rule(study))) if study.has_cyclones else 0,
        ten_minute=_tally(study, TEN_MINUTE) if study.has_ten_minute else None,
        adjusted=_tally(study, ADJUSTED),
        unadjusted=_tally(study, UNADJUSTED),
        clusters=np.unique(study["cluster"][estimated]).size,
        missing=_count_missing(study),
        level=_spread(study.level("q50_adjusted")[~study.doubtful]),
        trend=_spread(study["regional_trend"]) if "regional_trend" in study else None,
        ess=_spread(study["ess"]),
        rhat=_spread(study["rhat"]),
    )


def _tally(study: Study, suffix: str) -> Tally:
    estimated = study.estimated
    risk = study[f"risk{suffix}"][estimated]
    return Tally(
        at_risk=int((_as_stored(risk) >= _as_stored(BEST_RISK)).sum()),
        likely=int((risk > 0.5).sum()),
        best=int((study[f"best_site{suffix}"][estimated] == 1).sum()),
        best_in_doubt=int((study[f"best_site{suffix}"][study.doubtful] == 1).sum()),
    )


def count_doubts(study: Study) -> Doubts:
    counts = {doubt: int(study.flagged(doubt.column).sum()) for doubt in DOUBTS}
    return Doubts(int(study.doubtful.sum()), {doubt: n for doubt, n in counts.items() if n})


def doubts_in_words(study: Study) -> str:
    """How many places are in doubt, why, and what to do. Empty if none is."""
    doubts = count_doubts(study)
    if not doubts.cells:
        return ""
    places = study.estimated.sum()
    count = f": {doubts.cells:,} of {places:,} places" if places > 1 else ""
    return f"In doubt{count} ({doubts.causes}). {doubts.advice}"


def _count_missing(study: Study) -> dict[str, int]:
    flags = study.dataset["status"].attrs
    codes = np.atleast_1d(flags["flag_values"])
    reasons = flags["flag_meanings"].split()
    status = study["status"][study.inside & ~study.estimated]
    return {
        reason: int((status == code).sum())
        for code, reason in zip(codes, reasons, strict=True)
        if code in status
    }


def site_classes(study: Study, suffix: str) -> Floats:
    """0 at a best site, 1 where only the risk rules a cell out, 2 with little wind, 3 in doubt."""
    conditions = [
        ~study.estimated | np.isnan(study[f"risk{suffix}"]),
        study.doubtful,
        study[f"best_site{suffix}"] == 1,
        study["good_wind_fraction"] >= BEST_GOOD_WIND,
    ]
    return np.select(conditions, [np.nan, 3, 0, 1], default=2)


def cyclones_rule(study: Study) -> Floats:
    """1 where cyclones alone give a higher 50-year wind than the record alone, else 0."""
    excess = study["v50_cyclones"] - study["v50_without_cyclones"]
    return np.where(np.isnan(excess), np.nan, excess > 0)


def _as_stored(risk: Floats | float) -> np.ndarray:
    """Single precision, in which a stored 10 draws of 1,000 still equals 1%."""
    return np.asarray(risk, dtype=np.float32)


def _spread(values: Floats) -> Spread | None:
    present = values[~np.isnan(values)]
    if present.size == 0:
        return None
    return Spread(present.min(), float(np.median(present)), present.max())
