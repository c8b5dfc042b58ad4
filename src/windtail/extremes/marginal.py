"""The stages that treat each cell alone: from the season's wind to peaks, and on to fits."""

from collections.abc import Iterator

import numpy as np

from windtail.common.arrays import Columns, blocks, end_to_end, run_starts
from windtail.common.columnwise import count_above
from windtail.common.progress import log
from windtail.common.shares import WHOLE, Share
from windtail.extremes import block_maxima, gmle, peaks, status
from windtail.extremes.cell_fits import CellFits
from windtail.extremes.region_peaks import RegionPeaks
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord

# `steps_near` are counted at the threshold over this, and times this.
NEAR_THRESHOLD = 1.1
_CELLS_AT_ONCE = 512
_PARAMETERS = ("location", "scale", "shape")


def _resolution(excess: np.ndarray, count: np.ndarray) -> np.ndarray:
    """The step to which each cell's values are rounded, or 0. Its lowest peaks then tie."""
    cell = np.repeat(np.arange(len(count)), count)
    smallest = np.full(len(count), np.inf)
    np.minimum.at(smallest, cell, excess)
    ties = np.bincount(cell, excess == smallest[cell], len(count))
    return np.where(ties > 1, smallest, 0)


def _steps_near(speed: np.ndarray, threshold: np.ndarray, resolution: np.ndarray) -> np.ndarray:
    """(2, cells): the steps above the threshold over `NEAR_THRESHOLD`, and times it.

    For rounded values, a count is right only at a level halfway between two of them. So they are
    counted at such levels, and the second count is scaled as a power-law tail would have it.
    """
    is_rounded = resolution > 0
    centre = threshold + resolution / 2
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = resolution * np.maximum(np.rint(np.log(NEAR_THRESHOLD) * centre / resolution), 1)
        low = np.where(is_rounded, centre - reach, threshold / NEAR_THRESHOLD)
        high = np.where(is_rounded, centre + reach, threshold * NEAR_THRESHOLD)
        lower, higher = count_above(speed, low), count_above(speed, high)
        stretch = 2 * np.log(NEAR_THRESHOLD) / np.log(high / low)
        stretched = np.rint(lower * (higher / lower) ** stretch)
    higher = np.where(is_rounded & np.isfinite(stretched), stretched, higher)
    return np.array([lower, higher], np.int32)


def find_peaks(
    record: SeasonRecord, hub: HubHeight, quantile: float, separation_hours: float, threads: int = 1
) -> Iterator[RegionPeaks]:
    """The thresholds, exposure and peaks of each tile of cells in turn."""
    seasons = record.seasons

    def peaks_of(cells: slice) -> RegionPeaks:
        speed = record.read(hub.level, cells)
        storms = peaks.find(speed, record.seconds, hub.factor[cells], quantile, separation_hours)
        exposure = record.exposure(~np.isnan(speed))
        as_read = (storms.threshold / hub.factor[cells]).astype(speed.dtype)
        by_season = np.split(speed, seasons.start[1:-1])
        excess = storms.speed - np.repeat(storms.threshold, storms.count)
        resolution = _resolution(excess, storms.count) / hub.factor[cells]
        maxima = block_maxima.highest(speed, seasons.start) * hub.factor[cells]
        return RegionPeaks(
            quantile=quantile,
            calendar=record.timeline.calendar,
            season_year=seasons.year,
            season_start=record.seconds[seasons.start[:-1]],
            threshold=storms.threshold,
            count=storms.count,
            years=exposure.sum(axis=0),
            constant=storms.constant,
            exposure=exposure,
            season_maximum=maxima.astype(np.float32),
            steps_above=np.array([count_above(season, as_read) for season in by_season], np.int32),
            steps_near=_steps_near(speed, as_read, resolution),
            speed=storms.speed,
            seconds=record.seconds[storms.step],
        )

    return record.map_tiles(peaks_of, threads)


def _status(region: RegionPeaks, parameters: np.ndarray, min_count: int) -> np.ndarray:
    """The first reason that applies, or `OK`."""
    reasons = {
        status.NO_DATA: region.years == 0,
        status.CONSTANT: region.constant,
        status.TOO_FEW_PEAKS: region.count < min_count,
        status.NO_FIT: ~np.isfinite(parameters).all(axis=1),
    }
    return np.select(list(reasons.values()), list(reasons), status.OK).astype(np.int8)


def estimates_of_cells(
    region: RegionPeaks, shape_prior: tuple[float, float], share: Share = WHOLE
) -> Columns:
    """Each cell's location, scale and shape, however few its peaks."""
    starts = run_starts(region.count)

    def estimate(cells: slice) -> Columns:
        speed = region.speed[starts[cells.start] : starts[cells.stop]]
        parameters = gmle.fit(
            speed, region.count[cells], region.threshold[cells], region.years[cells], shape_prior
        )
        return dict(zip(_PARAMETERS, parameters.T, strict=True))

    return end_to_end(map(estimate, share.of(blocks(len(region.count), _CELLS_AT_ONCE))))


def fit_cells(
    region: RegionPeaks,
    shape_prior: tuple[float, float],
    min_count: int,
    estimates: Columns | None = None,
) -> CellFits:
    """A cell with fewer than `min_count` peaks gets no estimate.

    Other jobs may have found the `estimates` already.
    """
    estimates = estimates or estimates_of_cells(region, shape_prior)
    parameters = np.column_stack([estimates[name] for name in _PARAMETERS])
    cell_status = _status(region, parameters, min_count)
    parameters[cell_status != status.OK] = np.nan
    for code, number in zip(*np.unique(cell_status, return_counts=True), strict=True):
        log.info("%d cells: %s.", number, status.NAMES[code])
    location, scale, shape = parameters.T
    return CellFits(
        cell_status, region.threshold, region.count, region.years, location, scale, shape
    )
