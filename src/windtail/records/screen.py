"""The stage that screens the season's wind: what to drop, what to refuse, what to warn of."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.common.arrays import Columns
from windtail.common.progress import warn_of
from windtail.errors import WindtailError
from windtail.records import spikes
from windtail.records.catalogue import Catalogue
from windtail.records.flags import Flags
from windtail.records.season import SeasonRecord

_SHORT_SEASONS = 10


class Screening(NamedTuple):
    flags: Flags
    listing: pd.DataFrame  # of every flagged value, for people


def _listing(flagged: pd.DataFrame, record: SeasonRecord, places: Columns) -> pd.DataFrame:
    names = [name for name in ("lon", "lat", "station") if name in places]
    where: Columns = {name: places[name][flagged["cell"]] for name in names}
    seconds = record.seconds[flagged["step"]]
    times = np.array([str(record.timeline.date(second)) for second in seconds])
    values = flagged.drop(columns=["cell", "step"]).reset_index(drop=True)
    listing = pd.DataFrame({**where, "time": times}).join(values)
    return listing.rename(columns={"in_time": "speed_before_or_after"})


def _refuse_impossible(
    flagged: pd.DataFrame, record: SeasonRecord, places: Columns, drop: bool
) -> None:
    impossible = flagged[flagged["verdict"] == "impossible"]
    if len(impossible) < (spikes.MOST_PER_TILE if drop else 1):
        return
    first = _listing(impossible[:1], record, places).iloc[0]
    raise WindtailError(
        f"{len(impossible)} or more speeds are impossible, such as {first.speed:g} m/s at lon "
        f"{first.lon:g}, lat {first.lat:g} on {first.time}. Check `input.units`; list a code "
        "for missing values in `input.missing`; or, for a few, set `input.spikes: drop`."
    )


def _warnings(flagged: pd.DataFrame, record: SeasonRecord, drop: bool) -> list[str]:
    warnings = []
    if len(flagged):
        fate = "They are kept, and one false spike ruins a tail: `input.spikes: drop` drops them."
        if drop:
            fate = f"{flagged['dropped'].sum()} are dropped."
        warnings.append(
            f"{len(flagged)} values of up to {flagged['speed'].max():.3g} m/s have no support "
            f"from their neighbours; flagged.csv lists them. {fate}"
        )
    seasons = record.seasons.observed
    if seasons < _SHORT_SEASONS:
        warnings.append(
            f"The record covers {seasons:.1f} seasons, so levels for decades are extrapolations, "
            "and may miss slow swings of the climate."
        )
    return warnings


def screen(
    catalogue: Catalogue, record: SeasonRecord, level: int, drop: bool, threads: int = 1
) -> Screening:
    """Look at one of the record's levels. With `drop`, false spikes become gaps."""
    flagged = spikes.find(record, level, catalogue.cells, threads)
    _refuse_impossible(flagged, record, catalogue.cells, drop)
    flagged["dropped"] = (flagged["verdict"] != "unchecked") & drop
    warnings = _warnings(flagged, record, drop)
    warn_of(catalogue.warnings + warnings)
    dropped = flagged[flagged["dropped"]]
    flags = Flags(dropped["cell"].to_numpy(), dropped["step"].to_numpy(), warnings)
    return Screening(flags, _listing(flagged, record, catalogue.cells))
