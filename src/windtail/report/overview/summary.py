"""The study's answer, in numbers. They are storm-adjusted unless named otherwise."""

from dataclasses import dataclass

import numpy as np

from windtail.report.study import Floats, Study
from windtail.risk.limits import BEST_GOOD_WIND, BEST_RISK


@dataclass(frozen=True)
class Summary:
    cells: int
    estimated: int
    at_risk: int  # too risky for a best site
    likely: int  # the lifetime level is more likely than not above cut-out
    windy: int
    best: int
    best_unadjusted: int
    clusters: int
    missing: dict[str, int]  # cells with no estimate, by reason
    level: tuple[float, float, float] | None  # lowest, median and highest over the cells
    ess: tuple[float, float, float] | None
    rhat: tuple[float, float, float] | None


def summarise(study: Study) -> Summary:
    ok = study.estimated
    risk = study["risk_adjusted"][ok]
    flags = study.dataset["status"].attrs
    reasons = zip(np.atleast_1d(flags["flag_values"]), flags["flag_meanings"].split(), strict=True)
    status = study["status"][study.inside & ~ok]
    counts = {reason: int((status == value).sum()) for value, reason in reasons}
    return Summary(
        cells=int(study.inside.sum()),
        estimated=int(ok.sum()),
        at_risk=int((_as_stored(risk) >= _as_stored(BEST_RISK)).sum()),
        likely=int((risk > 0.5).sum()),
        windy=int((study["good_wind_fraction"][ok] >= BEST_GOOD_WIND).sum()),
        best=int((study["best_site_adjusted"][ok] == 1).sum()),
        best_unadjusted=int((study["best_site"][ok] == 1).sum()),
        clusters=np.unique(study["cluster"][ok]).size,
        missing={reason: count for reason, count in counts.items() if count},
        level=_spread(study.level("q50_adjusted")),
        ess=_spread(study["ess"]),
        rhat=_spread(study["rhat"]),
    )


def site_classes(study: Study, kind: str) -> Floats:
    """0 at a best site, 1 where only the risk rules a cell out, 2 with too little wind."""
    conditions = [
        ~study.estimated,
        study[f"best_site{kind}"] == 1,
        study["good_wind_fraction"] >= BEST_GOOD_WIND,
    ]
    return np.select(conditions, [np.nan, 0, 1], default=2)


def _as_stored(risk: Floats | float) -> np.ndarray:
    """Single precision, in which a stored 10 draws of 1,000 still equals 1%."""
    return np.asarray(risk, dtype=np.float32)


def _spread(values: Floats) -> tuple[float, float, float] | None:
    known = values[~np.isnan(values)]
    return (known.min(), float(np.median(known)), known.max()) if known.size else None
