"""Several records of the same sites: each study's draws of `v50`, and their pool."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windtail.common import storage
from windtail.common.notices import Kind, Notice, Severity
from windtail.common.storage import PathLike
from windtail.design.rules import Rules
from windtail.errors import WindtailError
from windtail.records import lookup
from windtail.risk.limits import QUANTILES
from windtail.settings.sections import Site

FILE_NAME = "draws.nc"
_SAME_PLACE_KM = 0.1
_SAME_HEIGHT = 0.01  # m

_RECORDS_DISAGREE = Kind(
    "design_records_disagree",
    Severity.WARNING,
    "One record's `v50` lies outside the interval of another.",
)
_RECORD_WITHOUT_LEVEL = Kind(
    "design_record_without_level",
    Severity.WARNING,
    "One of the pooled studies has no `v50` at the site, so the pooled columns are empty.",
)
_RECORD_IN_DOUBT = Kind(
    "design_record_in_doubt",
    Severity.WARNING,
    "One of the pooled studies gives the site no class, so `class_pooled` is empty.",
)


class Interval(NamedTuple):
    """A median and its 90% interval, in m/s."""

    median: float = np.nan
    low: float = np.nan
    high: float = np.nan


def pooled_interval(samples: Sequence[np.ndarray]) -> Interval:
    """Of one sample in which each of the `samples` weighs the same, however many draws it has."""
    draws = np.concatenate(samples)
    if np.isnan(draws).any():
        return Interval()
    weights = np.concatenate([np.full(len(sample), 1 / len(sample)) for sample in samples])
    order = np.argsort(draws, kind="stable")
    middles = np.cumsum(weights[order]) - weights[order] / 2
    positions = (middles - middles[0]) / (middles[-1] - middles[0] or 1)
    shares = [QUANTILES["q50"], QUANTILES["q05"], QUANTILES["q95"]]
    return Interval(*np.interp(shares, positions, draws[order]).tolist())


@dataclass(frozen=True)
class SiteDraws:
    """What one study found at one site."""

    lon: float  # as configured; NaN for a site that names a station
    lat: float
    hub_height: float
    mast: str  # empty without one
    ten_minute_factor: float
    is_in_doubt: bool
    v50: np.ndarray  # the draws; NaN where there is no estimate

    @property
    def interval(self) -> Interval:
        return pooled_interval([self.v50])


_NUMBERS = ("lon", "lat", "hub_height", "ten_minute_factor")


@dataclass(frozen=True)
class StudyDraws:
    """What `design/draws.nc` holds."""

    study: str
    season_months: tuple[int, ...]  # as configured
    months: str  # those that the record has of them, in words
    simulated: bool
    sites: dict[str, SiteDraws]

    def write(self, path: PathLike) -> None:
        sites = list(self.sites.values())
        columns = {
            name: np.array([getattr(site, name) for site in sites], float) for name in _NUMBERS
        }
        columns["site"] = np.array(list(self.sites))
        columns["mast"] = np.array([site.mast for site in sites])
        columns["in_doubt"] = np.array([site.is_in_doubt for site in sites], np.int8)
        draws = np.array(np.broadcast_arrays(*(site.v50 for site in sites)), np.float32)
        with storage.create(
            path,
            study=self.study,
            season_months=self.season_months,
            months=self.months,
            simulated=int(self.simulated),
        ) as file:
            storage.put(file, "site", columns)
            storage.put(file, "site draw", {"v50": draws})
            file["v50"].units = "m s-1"

    @classmethod
    def read(cls, path: PathLike) -> "StudyDraws":
        with storage.open_stored(path) as file:
            columns = storage.columns(file, "site")
            draws = file["v50"][:]
            sites = {
                str(name): SiteDraws(
                    **{number: float(columns[number][row]) for number in _NUMBERS},
                    mast=str(columns["mast"][row]),
                    is_in_doubt=bool(columns["in_doubt"][row]),
                    v50=draws[row],
                )
                for row, name in enumerate(columns["site"])
            }
            season_months = tuple(np.atleast_1d(file.season_months).tolist())
            return cls(file.study, season_months, file.months, bool(file.simulated), sites)


def path_in(results: str) -> Path:
    """Where a study's results folder keeps its draws."""
    return Path(os.path.expanduser(results)) / "design" / FILE_NAME


def has_draws(results: str) -> bool:
    """A path that cannot be followed has none."""
    return os.path.isfile(path_in(results))


def _real_path(results: str) -> str:
    try:
        return os.path.realpath(path_in(results))
    except ValueError:  # it holds a character that no path can
        return results


def refusal(folder: str, reason: str) -> WindtailError:
    return WindtailError(f"`design.other_studies`: {folder!r} {reason}")


def _read_other(folder: str) -> StudyDraws:
    path = path_in(folder)
    remedy = (
        "Name a results folder, such as results/merra2, and run the target `design` in that study, "
        "whose own `design.other_studies` must not yet list this one."
    )
    if not has_draws(folder):
        raise refusal(folder, f"has no draws in design/{FILE_NAME}. {remedy}")
    try:
        return StudyDraws.read(path)
    except (OSError, AttributeError, IndexError, KeyError, RuntimeError):
        raise refusal(folder, f"has a damaged design/{FILE_NAME}. Delete it. {remedy}") from None


def _differences(other: StudyDraws, sites: Sequence[Site], hub_height: float) -> Iterator[str]:
    names = [site.name for site in sites]
    for name in other.sites:
        if name not in names:
            yield f"has the site {name!r}, and this study has not"
    for site in sites:
        there = other.sites.get(site.name)
        if there is None:
            yield f"lacks the site {site.name!r}"
            continue
        height = site.hub_height or hub_height
        if abs(there.hub_height - height) > _SAME_HEIGHT:
            yield f"has the hub of {site.name!r} at {there.hub_height:g} m, and not {height:g} m"
        if site.lon is not None and site.lat is not None:
            place = {"lon": np.array([there.lon]), "lat": np.array([there.lat])}
            distance_km = lookup.distances(place, site.lon, site.lat)[0]
            if distance_km > _SAME_PLACE_KM:
                yield f"has the site {site.name!r} {distance_km:.1f} km from its place here"


def read_others(
    rules: Rules, sites: Sequence[Site], results: str | None = None
) -> list[StudyDraws]:
    """The studies to pool with, under distinct names. One that does not match is refused.

    `results` is this study's own folder, if it has one.
    """
    seen = {_real_path(results): "this study itself"} if results else {}
    others: list[StudyDraws] = []
    for folder in rules.design.other_studies:
        path = _real_path(folder)
        if path in seen:
            raise refusal(folder, f"is {seen[path]}. Take it off the list.")
        seen[path] = f"the same folder as {folder!r}"
        other = _read_other(folder)
        differences = list(_differences(other, sites, rules.hub.height))
        if set(other.season_months) != set(rules.season_months):
            differences.append(f"has the `season.months` {list(other.season_months)}")
        if differences:
            raise refusal(
                folder,
                f"{differences[0]}. Give both studies the same sites, hub heights and months, and "
                "run `design` in that one first.",
            )
        is_taken = other.study in [rules.name, *(earlier.study for earlier in others)]
        others.append(replace(other, study=folder) if is_taken else other)
    return others


def require_like_records(others: Sequence[StudyDraws], months: str, simulated: bool) -> None:
    """What shows only once this study's record is read."""
    for other in others:
        if other.months != months:
            raise refusal(
                other.study,
                f"has a record of other months ({other.months}) than this study ({months}). "
                "Take it off the list.",
            )
        if other.simulated != simulated:
            raise refusal(
                other.study, "would pool simulated wind with real wind. Take it off the list."
            )


@dataclass(frozen=True)
class Pool:
    """One site in all the studies, this one first."""

    by_study: dict[str, SiteDraws]

    @property
    def interval(self) -> Interval:
        """Draws are never averaged: where records disagree, the interval must widen."""
        return pooled_interval([draws.v50 for draws in self.by_study.values()])

    @property
    def is_in_doubt(self) -> bool:
        return any(draws.is_in_doubt for draws in self.by_study.values())

    def notices(self) -> Iterator[Notice]:
        intervals = {study: draws.interval for study, draws in self.by_study.items()}
        for study, draws in list(self.by_study.items())[1:]:
            if np.isnan(intervals[study].median):
                yield _RECORD_WITHOUT_LEVEL(
                    f"The study {study!r} has no `v50` here, so the pooled columns are empty."
                )
            elif draws.is_in_doubt:
                yield _RECORD_IN_DOUBT(
                    f"The study {study!r} gives no class here, so `class_pooled` is empty, and "
                    "`v50_pooled` may be too low. Its design table says why."
                )
        outside = [
            f"that of {study!r} lies outside the interval of {other_study!r}"
            for study, interval in intervals.items()
            for other_study, other in intervals.items()
            if interval.median < other.low or interval.median > other.high
        ]
        if outside:
            advice = (
                "Settle the doubt first."
                if self.is_in_doubt
                else "Go by `v50_pooled` and its interval, and settle it with a mast."
            )
            yield _RECORDS_DISAGREE(f"The records disagree about `v50`: {outside[0]}. {advice}")
