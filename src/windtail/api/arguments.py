"""A call's keywords as settings. A DataFrame may stand for a mast's or a layout's file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import pandas as pd

from windtail.common.arrays import Columns
from windtail.design.records import read_others
from windtail.design.rules import Rules
from windtail.design.site_wind import cells_of, places_of
from windtail.errors import WindtailError
from windtail.farm import sources
from windtail.farm.layout import swap_hint, with_turbines
from windtail.records.archives import Document
from windtail.records.mast import MastWind, read_mast
from windtail.settings.loading import load
from windtail.settings.paths import with_files_found, with_flow_found, with_paths_found
from windtail.settings.sections import Mast, Settings
from windtail.spatial.cluster_count import check_k, suitable_k
from windtail.ten_minute.speed_ups import read_speed_ups

_MAST_FRAME = "The mast's DataFrame"  # stands for a path


def _is_set(sections: Mapping[str, Any], section: str, key: str) -> bool:
    return key in (sections.get(section) or {})


def _threads(cores: object) -> int:
    if isinstance(cores, bool) or not isinstance(cores, Integral) or int(cores) < 1:
        raise WindtailError(f"`cores` is {cores!r}. Give a whole number, at least 1.")
    return int(cores)


def _as_document(table: pd.DataFrame | pd.Series) -> Document:
    """As a logger's file, to be read and checked as one. Times are a column or the index."""
    is_unnamed = isinstance(table, pd.Series) and table.name is None
    frame = table.to_frame("speed") if is_unnamed else pd.DataFrame(table)
    if isinstance(frame.index, pd.DatetimeIndex):
        times = frame.index if frame.index.tz is None else frame.index.tz_convert(None)
        frame = frame.set_axis(times).rename_axis(times.name or "time")
    is_row_number = frame.index.name is None and pd.api.types.is_integer_dtype(frame.index)
    return Document(_MAST_FRAME, frame.to_csv(index=not is_row_number).encode())


def _mast_without_frames(mast: object) -> tuple[object, list[Document]]:
    """An entry of `masts` in plain values, and any DataFrames among its `files`."""
    if isinstance(mast, pd.DataFrame | pd.Series):
        raise WindtailError(
            "A mast needs a name and a place beside its DataFrame, as in "
            '`masts=[{"name": "M1", "lon": 8.0, "lat": 55.5, "files": frame}]`.'
        )
    if not isinstance(mast, Mapping):
        return mast, []
    files = mast.get("files")
    listed = files if isinstance(files, list | tuple) else [files]
    frames = [file for file in listed if isinstance(file, pd.DataFrame | pd.Series)]
    if not frames:
        return mast, []
    if len(frames) < len(listed):
        raise WindtailError(
            f"`masts`: the `files` of {mast.get('name')!r} mix paths and DataFrames. Give one kind."
        )
    return {**mast, "files": [_MAST_FRAME]}, [_as_document(frame) for frame in frames]


def _layout_without_frame(layout: object) -> tuple[object, pd.DataFrame | None]:
    if isinstance(layout, pd.DataFrame):
        return {"file": sources.FRAME}, layout
    if isinstance(layout, Mapping) and isinstance(layout.get("file"), pd.DataFrame):
        return {**layout, "file": sources.FRAME}, layout["file"]
    return layout, None


@dataclass(frozen=True)
class Arguments:
    """Those of `windtail.fit`, but for the wind."""

    settings: Settings
    threads: int
    has_k: bool
    mast_tables: Sequence[Sequence[Document]]  # for each mast, unless it names files
    layout: pd.DataFrame | None

    @classmethod
    def of(cls, sections: Mapping[str, Any], cores: object) -> "Arguments":
        threads = _threads(cores)
        if isinstance(sections.get("sites"), pd.DataFrame):
            raise WindtailError("`sites` is a list. Give a DataFrame of turbines as `layout=`.")
        layout, layout_frame = _layout_without_frame(sections.get("layout"))
        masts = sections.get("masts")
        listed = [] if masts is None else masts if isinstance(masts, list | tuple) else [masts]
        parted = [_mast_without_frames(mast) for mast in listed]
        settings = load({**sections, "layout": layout, "masts": [mast for mast, _ in parted]})
        if _is_set(sections, "input", "files") or settings.simulate:
            raise WindtailError(
                "`fit` studies the wind that it is given, so leave out `input.files` and "
                "`simulate`. Open files with `xr.open_mfdataset`, or run the workflow on them."
            )
        return cls(
            settings=with_paths_found(settings),
            threads=threads,
            has_k=_is_set(sections, "clusters", "k"),
            mast_tables=[tables for _, tables in parted],
            layout=layout_frame,
        )

    def for_region(self, cells: int) -> "Arguments":
        """With a k that suits so many cells."""
        clusters = self.settings.clusters
        if not self.has_k:
            clusters = replace(clusters, k=suitable_k(cells))
        check_k(clusters.k, cells)
        return replace(self, settings=replace(self.settings, clusters=clusters))

    def with_layout(self) -> "Arguments":
        """With the layout's turbines among the sites."""
        return replace(self, settings=with_turbines(self.settings, self.layout))

    def read_masts(self, needs_sd: bool = False) -> list[tuple[Mast, MastWind]]:
        measured = []
        for mast, tables in zip(self.settings.masts, self.mast_tables, strict=True):
            found = mast if tables else with_files_found(mast)
            measured.append((found, read_mast(found, self.settings.hub.height, needs_sd, tables)))
        return measured

    def check_design(self, cells: Columns, measured: Sequence[tuple[Mast, MastWind]]) -> None:
        """Refuse, before any chain runs, what would stop the sites' design."""
        settings = self.settings
        if hint := swap_hint(settings, cells, self.layout):
            raise WindtailError(hint)
        site_cells = cells_of(settings.sites, cells, settings.input)
        read_others(Rules.of(settings), settings.sites)
        places = places_of(settings.sites, site_cells, cells, settings.hub.height)
        for mast, wind in measured:
            read_speed_ups(with_flow_found(mast), wind.height, exponent=0, places=places)
