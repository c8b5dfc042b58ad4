"""The page of `together`."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from windtail.common.notices import Notice, Severity
from windtail.dependence.together.assessment import RUGGED, Together
from windtail.dependence.together.outages import FEWEST_EVENT_BLOCKS, Outage
from windtail.records.months.coverage import label
from windtail.report.dependence.page import AnswerPage, PageOrigin, write_page
from windtail.report.dependence.together_charts import STATE_TITLES, draw_chi, draw_outages

_LEADING_SHARE = 0.5
_RULE_OF_THREE = 3  # with no event seen, a Poisson mean above this is ruled out at 95%
_ALIKE = 0.1  # the relative difference up to which the Gaussian model is said to agree
_CAUSES = {"stopped": "Storms", "becalmed": "Calms"}
_TAIL_WORDS = {"upper": "strongest", "lower": "weakest"}


def hours_text(hours: float) -> str:
    if math.isnan(hours):
        return "–"
    if 0 < hours < 0.05:
        return "under 0.1"
    return f"{hours:,.0f}" if hours >= 10 or hours == 0 else f"{hours:.1f}"


def _how_many(share: float, turbines: int) -> str:
    if share == 1:
        return f"all {turbines:,} turbines"
    return f"{100 * share:g}% or more of the {turbines:,} turbines"


def _leading(outages: Sequence[Outage], state: str) -> Outage:
    rows = [row for row in outages if row.state == state]
    return min(rows, key=lambda row: abs(row.share - _LEADING_SHARE))


def _how_long(row: Outage, whom: str, confidence: float, period: str) -> str:
    cause = _CAUSES[row.state]
    if row.events == 0:
        return f"{cause} never halt {whom} at once in the record."
    text = f"{cause} halt {whom} at once for {hours_text(row.hours)} hours a {period}"
    if math.isnan(row.upper):
        return f"{text}."
    limits = f"{hours_text(row.lower)} to {hours_text(row.upper)}"
    return f"{text} ({100 * confidence:g}% interval {limits})."


def _events(row: Outage, years: float, period: str) -> str:
    name = _CAUSES[row.state]
    if row.events == 0:
        return (
            f"{name}: with none seen in {years:.1f} {period}s, expect under "
            f"{_RULE_OF_THREE / years:.2g} such events a {period} in the record's own wind."
        )
    times = "once" if row.events == 1 else f"{row.events:,} times"
    few = (
        " So few events make the figure unsure, and more likely too low." if row.few_events else ""
    )
    return (
        f"{name}: this happened {times} in {years:.1f} {period}s, for up to "
        f"{hours_text(row.longest_hours)} hours on end. Independent sites would give "
        f"{hours_text(row.hours_independent)} hours a {period}.{few}"
    )


def _by_ten_minutes(row: Outage, confidence: float, period: str, in_doubt: bool) -> list[str]:
    """The count errs high only as far as the record is right."""
    if math.isnan(row.hours_ten_minute):
        return []
    opening = (
        "That is in the record's own wind. By the ten-minute wind, which is what stops a turbine,"
    )
    if row.hours_ten_minute == 0:
        return [f"{opening} the record has no storm that halts as many."]
    limits = f"{hours_text(row.lower_ten_minute)} to {hours_text(row.upper_ten_minute)}"
    interval = f" ({100 * confidence:g}% interval {limits})"
    hours = f"{'' if in_doubt else 'up to '}{hours_text(row.hours_ten_minute)} hours"
    return [
        f"{opening} storms halt as many for {hours} a {period}"
        f"{'' if math.isnan(row.upper_ten_minute) else interval}."
    ]


def answer(together: Together, period: str) -> list[str]:
    portfolio = together.portfolio
    confidence = together.request.together.confidence
    stopped = _leading(together.outages, "stopped")
    becalmed = _leading(together.outages, "becalmed")
    months = "" if period == "year" else f" The season is {label(portfolio.clock.months)}."
    whom = _how_many(stopped.share, portfolio.turbines.sum())
    in_doubt = any(notice.severity == Severity.DOUBT for notice in together.notices)
    lead = [
        _how_long(stopped, whom, confidence, period),
        _how_long(becalmed, "as many", confidence, period) + months,
        *_by_ten_minutes(stopped, confidence, period, in_doubt),
    ]
    if RUGGED.among(together.notices):
        lead.append("Some sites are on rugged ground with no mast, and may stop far more often.")
    return [
        " ".join(lead),
        _events(stopped, portfolio.years, period),
        _events(becalmed, portfolio.years, period),
    ]


def _verdict(counted: float, gaussian: float) -> str:
    if gaussian < (1 - _ALIKE) * counted:
        return "understates"
    return "overstates" if gaussian > (1 + _ALIKE) * counted else "about matches"


def gaussian_errors(together: Together) -> list[str]:
    """Which way the Gaussian model errs, in each of the farthest tails."""
    pairs = together.tails.pairs.dropna(subset="chi")
    quantile = max(together.request.together.quantiles)
    sentences = []
    for tail, rows in pairs[pairs["quantile"] == quantile].groupby("tail", sort=False):
        counted = rows["chi"].mean()
        gaussian = rows["chi_gaussian"].mean()
        sentences.append(
            f"In the {_TAIL_WORDS[str(tail)]} {100 * (1 - quantile):.3g}% of winds the Gaussian "
            f"model {_verdict(counted, gaussian)} what these sites share: its mean χ is "
            f"{gaussian:.2f}, and the record's is {counted:.2f}."
        )
    return sentences


def write_together(
    together: Together, record_notices: Sequence[Notice], origin: PageOrigin, directory: Path
) -> None:
    period = "year" if len(origin.months) == 12 else "season"
    figures = {
        "portfolio": partial(draw_outages, together.curves, together.outages, period),
        "chi": partial(draw_chi, together.tails),
    }
    notices = [*together.notices, *record_notices]
    hubs = [member.hub_height for member in together.portfolio.members]
    write_page(
        AnswerPage("together", answer(together, period), notices, figures),
        origin._replace(site_hubs=hubs),
        directory,
        together=together,
        period=period,
        hours=hours_text,
        titles=STATE_TITLES,
        gaussian_errors=gaussian_errors(together),
        fewest_blocks=FEWEST_EVENT_BLOCKS,
        unseen_rate=f"{_RULE_OF_THREE / together.portfolio.years:.2g}",
    )
