"""What one value of a record stands for: an instant, or the mean or maximum of a span of time."""

from dataclasses import dataclass
from typing import Literal

Statistic = Literal["point", "mean", "maximum"]


@dataclass(frozen=True)
class Averaging:
    """None means that neither the file nor its producer says."""

    statistic: Statistic | None = None
    seconds: int | None = None  # the span of a mean or of a maximum
    is_gust: bool = False


UNSTATED = Averaging()


def shared_by(averagings: list[Averaging]) -> Averaging:
    """What holds for all parts of a record."""
    statistics = {averaging.statistic for averaging in averagings}
    spans = {averaging.seconds for averaging in averagings}
    return Averaging(
        statistic=statistics.pop() if len(statistics) == 1 else None,
        seconds=spans.pop() if len(spans) == 1 else None,
        is_gust=any(averaging.is_gust for averaging in averagings),
    )
