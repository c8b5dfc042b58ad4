"""From the record's height to the hub's, as a factor per cell.

Later stages apply the factor as they go, so the record is never copied. Shear differs between
light and strong winds, so a fitted factor serves storms alone: whatever sums over all hours takes
its wind from `HubHeight.all_hours_wind`.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.notices import HasNotices, Kind, Notice, Severity, stored_in, to_json
from windtail.common.storage import PathLike
from windtail.common.wording import counted, range_text
from windtail.errors import WindtailError
from windtail.records.catalogue import Catalogue
from windtail.records.levels import Levels
from windtail.records.season import SeasonRecord
from windtail.records.shear import NEUTRAL_SHEAR, fit_shear, step_exponents
from windtail.settings.sections import HubSettings

_HOURLY_LIMITS = (-0.5, 1.0)  # near a calm, the ratio of two speeds is mostly noise

_SHEAR_NOT_FITTED = Kind(
    "shear_not_fitted",
    Severity.WARNING,
    "Some cells lack wind at two heights, and take the shear 1/7.",
)


@dataclass(frozen=True)
class SecondLevel:
    """What it takes to give each step its own exponent."""

    other_level: int
    level_ratio: np.ndarray  # per cell, the first level's height over the other's
    hub_ratio: np.ndarray  # per cell, the hub's height over the first level's


@dataclass(frozen=True)
class HubHeight(HasNotices):
    level: int  # the record's level to start from
    factor: np.ndarray  # per cell, for storms
    note: str
    notices: list[Notice] = field(default_factory=list)
    fitted_shear: Columns = field(default_factory=dict)
    second_level: SecondLevel | None = None

    @property
    def all_hours_factor(self) -> np.ndarray:
        """Per cell, by its mean exponent, for values that cannot take each step's own."""
        if self.second_level is None:
            return self.factor
        mean = np.nan_to_num(self.fitted_shear["shear_all_hours"], nan=NEUTRAL_SHEAR)
        return self.second_level.hub_ratio**mean

    def all_hours_wind(self, record: SeasonRecord, cells: slice) -> np.ndarray:
        """(steps, cells) at the hub, for what depends on every hour: energy, good wind, lifts.

        Under a fitted shear each step takes its own exponent, or its cell's mean if it lacks the
        second height. The mean alone would understate power density, and the storms' overstate it.
        """
        speed = record.read(self.level, cells)
        second = self.second_level
        if second is None:
            return speed * self.factor[cells]
        other_speed = record.read(second.other_level, cells)
        exponents = step_exponents(speed, other_speed, second.level_ratio[cells])
        exponents = np.clip(exponents, *_HOURLY_LIMITS)
        mean = np.nan_to_num(self.fitted_shear["shear_all_hours"][cells], nan=NEUTRAL_SHEAR)
        exponents = np.where(np.isnan(exponents), mean.astype(speed.dtype), exponents)
        return speed * second.hub_ratio[cells].astype(speed.dtype) ** exponents

    def write(self, path: PathLike) -> None:
        columns = {"factor": self.factor, **self.fitted_shear}
        second = self.second_level
        if second:
            columns |= {"level_ratio": second.level_ratio, "hub_ratio": second.hub_ratio}
        storage.write_columns(
            path,
            columns,
            level=self.level,
            note=self.note,
            notices=to_json(self.notices),
            **({"other_level": second.other_level} if second else {}),
        )

    @classmethod
    def read(cls, path: PathLike) -> "HubHeight":
        with storage.open_stored(path) as file:
            columns = storage.columns(file)
            second_level = None
            if "hub_ratio" in columns:
                second_level = SecondLevel(
                    int(file.other_level), columns.pop("level_ratio"), columns.pop("hub_ratio")
                )
            return cls(
                level=int(file.level),
                factor=columns.pop("factor"),
                note=file.note,
                notices=stored_in(file),
                fitted_shear=columns,
                second_level=second_level,
            )


def _range_text(exponents: np.ndarray) -> str:
    return range_text(exponents.min(), exponents.max(), ".3f")


def _note(hub_height: float, level_height: float, exponent: str) -> str:
    return f"{hub_height:g} m, from {level_height:g} m with the exponent {exponent}"


def with_fixed_shear(levels: Levels, hub_height: float, shear: float | None) -> HubHeight:
    level = levels.by_preference(hub_height)[0]
    exponent = NEUTRAL_SHEAR if shear is None else float(shear)
    factor = levels.hub_ratio(hub_height, level) ** exponent
    exponent_text = "1/7 (assumed)" if shear is None else f"{shear:g}"
    return HubHeight(level, factor, _note(hub_height, levels.heights[level], exponent_text))


def _levels_for_shear(levels: Levels, hub_height: float) -> tuple[int, int]:
    """The level to start from, and the next best."""
    if len(levels.heights) < 2:
        raise WindtailError(
            f"`hub.shear: fit` needs wind at two heights, and only {levels.heights[0]:g} m is "
            "read. Add a height, leave `input.variables` and `input.height` unset, or give a "
            "number."
        )
    level, other_level = levels.by_preference(hub_height)[:2]
    return level, other_level


def shear_of_cells(levels: Levels, record: SeasonRecord, hub_height: float) -> Columns:
    lower, upper = sorted(_levels_for_shear(levels, hub_height))
    ratio = levels.ratio(upper, lower)

    def fit_tile(cells: slice) -> Columns:
        return fit_shear(record.read(upper, cells), record.read(lower, cells), ratio[cells])

    return record.map_columns(fit_tile)


def with_fitted_shear(levels: Levels, fitted: Columns, hub_height: float) -> HubHeight:
    """`fitted` is `shear_of_cells`, for all of them."""
    level, other_level = _levels_for_shear(levels, hub_height)
    in_storms = np.nan_to_num(fitted["shear"], nan=NEUTRAL_SHEAR)
    overall = np.nan_to_num(fitted["shear_all_hours"], nan=NEUTRAL_SHEAR)
    exponent_text = (
        f"fitted per cell, {_range_text(in_storms)} in storms; energy takes each hour's own, "
        f"on average {_range_text(overall)}"
    )
    notices = []
    unfitted = np.isnan(fitted["shear"]).sum()
    if unfitted:
        cells = counted(unfitted, "cell")
        notices.append(
            _SHEAR_NOT_FITTED(f"The shear 1/7 is taken at {cells} without wind at two heights.")
        )
    hub_ratio = levels.hub_ratio(hub_height, level)
    level_ratio = levels.ratio(level, other_level)
    return HubHeight(
        level=level,
        factor=hub_ratio**in_storms,
        note=_note(hub_height, levels.heights[level], exponent_text),
        notices=notices,
        fitted_shear=fitted,
        second_level=SecondLevel(other_level, level_ratio, hub_ratio),
    )


def to_hub_height(catalogue: Catalogue, record: SeasonRecord | None, hub: HubSettings) -> HubHeight:
    """Only a fitted shear needs the `record`."""
    levels = Levels.of(catalogue)
    if hub.shear != "fit":
        return with_fixed_shear(levels, hub.height, hub.shear)
    assert record is not None
    return with_fitted_shear(levels, shear_of_cells(levels, record, hub.height), hub.height)


def hub_at(height: float, hub: HubHeight, catalogue: Catalogue, settings: HubSettings) -> HubHeight:
    """The study's step to its `hub`, taken to another height from the same level by its shear."""
    if height == settings.height:
        return hub
    hub = replace(hub, note=f"{height:g} m,{hub.note.partition(',')[2]}")
    ratio = Levels.of(catalogue).hub_ratio(height, hub.level)
    if hub.second_level is None:
        shear = NEUTRAL_SHEAR if settings.shear is None else float(settings.shear)
        return replace(hub, factor=ratio**shear)
    fitted = np.nan_to_num(hub.fitted_shear["shear"], nan=NEUTRAL_SHEAR)
    second_level = replace(hub.second_level, hub_ratio=ratio)
    return replace(hub, factor=ratio**fitted, second_level=second_level)
