"""The design's figures. What is equal is drawn once, and of a large farm only the worst."""

import os
import shutil
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from windtail.common.wording import label_of
from windtail.design.farm import Farm, Group
from windtail.design.sectors import centres
from windtail.design.site_design import SiteDesign
from windtail.records.months.coverage import qualifier
from windtail.report import style
from windtail.report.cyclones import draw_tracks
from windtail.report.design import charts
from windtail.report.design.rose import draw_roses

_MOST_ROSES = 12  # beyond these, only a cell's first is drawn
_MOST_ROSES_OF_A_CELL = 3  # which differ only by hub, mast or speed-up
_MOST_CELLS = 3  # with a plot of return levels, and a map of tracks
_MOST_RECORDS = 6

Drawn = dict[str, Any]  # `figure`, which is its file's stem, `site`, and what a caption needs


@dataclass
class Figures:
    """Each list starts with the most demanding site's."""

    map: str = "farm"
    levels: list[Drawn] = field(default_factory=list)
    roses: list[Drawn] = field(default_factory=list)
    tracks: list[Drawn] = field(default_factory=list)
    records: str | None = None


def _merged(farm: Farm, key: Callable[[SiteDesign], Hashable]) -> list[Group]:
    """The farm's groups, joined where their `key` is the same, and without those that have none."""
    merged: dict[Hashable, list[SiteDesign]] = {}
    for group in farm.groups:
        if (shared := key(group.site)) is not None:
            merged.setdefault(shared, []).extend(group.sites)
    return [Group(sites) for sites in merged.values()]


def _look_of_rose(site: SiteDesign) -> Hashable:
    sectors = site.wind.sectors
    if sectors is None:
        return None
    values = [100 * sectors.frequency, 100 * sectors.factor, site.sector_levels]
    return np.round(values, 1).tobytes()


def with_roses(farm: Farm) -> list[Group]:
    """Each cell has at least one, so sites that differ only by their cells all have theirs."""
    drawn_in: Counter[int] = Counter()
    chosen: list[Group] = []
    for group in _merged(farm, _look_of_rose):
        cell = group.site.conversion.cell
        drawn_in[cell] += 1
        has_room = drawn_in[cell] <= _MOST_ROSES_OF_A_CELL and len(chosen) < _MOST_ROSES
        if has_room or drawn_in[cell] == 1:
            chosen.append(group)
    return chosen


def _share_file(source: Path, path: Path) -> None:
    try:
        os.link(source, path)
    except OSError:  # the file system has no links
        shutil.copyfile(source, path)


class _Painter:
    def __init__(self, farm: Farm, directory: Path) -> None:
        assessment = farm.assessment
        study = assessment.study
        self._farm = farm
        self._directory = directory
        self._number_of = {site.name: number for number, site in enumerate(farm.sites, start=1)}
        self._footer = style.footer(
            assessment.rules.name, study.catalogue.simulated, qualifier(study.months)
        )

    def save(self, figure: Figure, stem: str) -> str:
        style.save(figure, self._directory / f"{stem}.png", self._footer)
        return stem

    def _stem(self, kind: str, site: SiteDesign) -> str:
        return f"{kind}_{self._number_of[site.name]}"

    def levels(self, group: Group) -> Drawn:
        """Of the group's most demanding site."""
        site = group.site
        alike = next(one for one in self._farm.groups if one.site is site)
        figure = charts.draw_levels(site, alike.label)
        return {"figure": self.save(figure, self._stem("levels", site)), "site": alike.label}

    def tracks(self, group: Group) -> Drawn:
        site = group.site
        figure = draw_tracks(site.cyclones, site.place.lon, site.place.lat, site.name)
        return {"figure": self.save(figure, self._stem("tracks", site)), "site": site.name}

    def rose(self, group: Group) -> Drawn:
        """Each of the group's sites has it under its own number."""
        site = group.site
        sectors = site.wind.sectors
        assert sectors is not None
        label = label_of(sorted(group.names, key=self._number_of.__getitem__))
        stem = self.save(draw_roses(label, sectors, site.sector_levels), self._stem("rose", site))
        for other in group.sites:
            if other is not site:
                path = self._directory / f"{self._stem('rose', other)}.png"
                _share_file(self._directory / f"{stem}.png", path)
        directions = centres(len(sectors.frequency))
        has_levels = not np.isnan(sectors.factor).all()
        return {
            "figure": stem,
            "site": label,
            "commonest": directions[sectors.frequency.argmax()],
            "worst": directions[sectors.factor.argmax()] if has_levels else None,
        }


def write_figures(farm: Farm, directory: Path) -> Figures:
    painter = _Painter(farm, directory)
    by_cell = _merged(farm, lambda site: None if np.isnan(site.v50) else site.conversion.cell)
    with_cyclones = _merged(farm, lambda site: site.place.cell if site.cyclones else None)
    with style.figure_style():
        figures = Figures(
            map=painter.save(charts.draw_farm(farm), "farm"),
            levels=[painter.levels(group) for group in by_cell[:_MOST_CELLS]],
            roses=[painter.rose(group) for group in with_roses(farm)],
            tracks=[painter.tracks(group) for group in with_cyclones[:_MOST_CELLS]],
        )
        if farm.governing.pool:
            figure = charts.draw_records(farm.groups[:_MOST_RECORDS])
            figures.records = painter.save(figure, "records")
    return figures
