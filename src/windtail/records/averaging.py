"""What one value of a record stands for: an instant, or the mean or maximum of a span of time."""

from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from windtail.common.durations import DAY, HOUR

Statistic = Literal["point", "mean", "maximum"]
TEN_MINUTES = 600  # seconds

Fact = TypeVar("Fact")


@dataclass(frozen=True)
class Averaging:
    """None means that neither the file nor its producer says."""

    statistic: Statistic | None = None
    seconds: int | None = None  # the span of a mean or of a maximum
    is_gust: bool = False
    of_means: int | None = None  # for a maximum, the seconds of the means whose highest it is
    measured: bool = False  # whether it is known to come from an instrument

    @property
    def is_maximum(self) -> bool:
        """Then the values say nothing about the mean wind."""
        return self.is_gust or self.statistic == "maximum"

    def as_stated(self, values: str | None, measured: bool = False) -> "Averaging":
        """With `input.values` and `input.measured`, which go before the files."""
        stated = _BY_KEY[values] if values else self
        return replace(stated, measured=self.measured or measured)


UNSTATED = Averaging()
TEN_MINUTE_MEANS = Averaging("mean", TEN_MINUTES)
HOURLY_MEANS = Averaging("mean", HOUR)
DAILY_MEANS = Averaging("mean", DAY)
HIGHEST_TEN_MINUTE_MEANS = Averaging("maximum", of_means=TEN_MINUTES)
HIGHEST_HOURLY_MEANS = Averaging("maximum", of_means=HOUR)

_BY_KEY = {
    "ten_minute_means": TEN_MINUTE_MEANS,
    "hourly_means": HOURLY_MEANS,
    "daily_means": DAILY_MEANS,
    "highest_ten_minute_means": HIGHEST_TEN_MINUTE_MEANS,
    "highest_hourly_means": HIGHEST_HOURLY_MEANS,
    "gusts": Averaging("maximum", is_gust=True),
}


def _agreed(facts: set[Fact | None]) -> Fact | None:
    return next(iter(facts)) if len(facts) == 1 else None


def shared_by(averagings: list[Averaging]) -> Averaging:
    """What holds for all parts of a record."""
    statistics = {averaging.statistic for averaging in averagings}
    return Averaging(
        statistic=_agreed(statistics),
        seconds=_agreed({averaging.seconds for averaging in averagings}),
        is_gust=any(averaging.is_gust for averaging in averagings),
        of_means=_agreed({averaging.of_means for averaging in averagings}),
        measured=bool(_agreed({averaging.measured for averaging in averagings})),
    )
