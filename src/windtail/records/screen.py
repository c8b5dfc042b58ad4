"""The stage that screens the season's wind: what to drop, what to refuse, what to warn of."""

import json
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.common.arrays import Columns
from windtail.common.notices import Kind, Notice, Severity, announce
from windtail.common.wording import counted
from windtail.errors import WindtailError
from windtail.records import spikes
from windtail.records.catalogue import Catalogue
from windtail.records.flags import NO_FLAGS, Flags
from windtail.records.hub import HubHeight
from windtail.records.quality import accounting
from windtail.records.quality.account import Account
from windtail.records.quality.remarks import notices_of
from windtail.records.quality.survey import Findings
from windtail.records.record import left_out_notices
from windtail.records.season import SeasonRecord
from windtail.records.surveyed import Surveyed, survey_wind

_SHORT_SEASONS = 10

_SPIKES = Kind(
    "spikes",
    Severity.WARNING,
    "Some high values have no support from the wind around them, and may be false.",
)
_SHORT_RECORD = Kind(
    "short_record",
    Severity.WARNING,
    "The record has under ten seasons, so levels for decades are extrapolations.",
)


class Screening(NamedTuple):
    flags: Flags
    listing: pd.DataFrame  # of every flagged value, for people
    account: Account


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
    impossible = flagged[flagged["verdict"] == spikes.IMPOSSIBLE]
    if len(impossible) < (spikes.MOST_PER_TILE if drop else 1):
        return
    first = _listing(impossible[:1], record, places).iloc[0]
    are_few = len(impossible) < spikes.MOST_PER_TILE
    for_a_few = "; or, for a few, set `input.spikes: drop`" if are_few else ""
    raise WindtailError(
        f"The record has at least {counted(len(impossible), 'impossible speed')}, such as "
        f"{first.speed:g} m/s at lon {first.lon:g}, lat {first.lat:g} on {first.time}. Check "
        "`input.units`, and that any `scale_factor` in the files is meant to multiply; list a "
        f"code for missing values in `input.missing`{for_a_few}."
    )


def _entry_for(value: pd.Series) -> str:
    """A row of the listing, as `input.drop` takes it."""
    if "station" in value:
        place = f"station: {json.dumps(str(value['station']), ensure_ascii=False)}"
    else:
        place = f"lon: {value['lon']:.5f}, lat: {value['lat']:.5f}"
    return f'`input.drop: [{{time: "{value["time"]}", {place}}}]`'


def _are(count: int) -> str:
    return f"{count:,} {'is' if count == 1 else 'are'}"


def _on_false(false: int, flagged: int, drop: bool) -> str:
    if drop:
        return f"{_are(false)} dropped."
    if flagged == 1:
        return "It is kept, and one false spike ruins a tail: `input.spikes: drop` drops it."
    which = "them" if false == flagged else f"{false:,} of them"
    return f"They are kept, and one false spike ruins a tail: `input.spikes: drop` drops {which}."


def _on_unchecked(unchecked: pd.DataFrame) -> str:
    entry = _entry_for(unchecked.loc[unchecked["speed"].idxmax()])
    if len(unchecked) == 1:
        them = "it"
        remedy = f"list it if you know it to be false: {entry}"
    else:
        them = "them"
        remedy = f"list those that you know to be false. For the highest: {entry}"
    return (
        f"{_are(len(unchecked))} `unchecked`, and kept whatever `input.spikes` says, since the "
        f"record cannot tell {them} from a short, real storm. One false value ruins a tail, so "
        f"{remedy}."
    )


def _spike_notice(listing: pd.DataFrame, drop: bool) -> Notice:
    unchecked = listing[listing["verdict"] == spikes.UNCHECKED]
    false = len(listing) - len(unchecked)
    highest = f"{listing['speed'].max():.3g} m/s"
    if len(listing) == 1:
        found = (
            f"1 value of {highest} has no support from the wind around it; flagged.csv lists it."
        )
    else:
        found = (
            f"{len(listing):,} values of up to {highest} have no support from the wind around "
            "them; flagged.csv lists them."
        )
    sentences = [found]
    if false:
        sentences.append(_on_false(false, len(listing), drop))
    if len(unchecked):
        sentences.append(_on_unchecked(unchecked))
    return _SPIKES(" ".join(sentences))


def _notices(listing: pd.DataFrame, record: SeasonRecord, drop: bool) -> list[Notice]:
    notices = [_spike_notice(listing, drop)] if len(listing) else []
    seasons = record.seasons.observed
    if round(seasons, 1) < _SHORT_SEASONS:
        notices.append(
            _SHORT_RECORD(
                f"The record covers {seasons:.1f} seasons, so levels for decades are "
                "extrapolations, and may miss slow swings of the climate."
            )
        )
    return notices


def _account(
    catalogue: Catalogue, record: SeasonRecord, hub: HubHeight, findings: Findings
) -> Account:
    so_far = catalogue.account
    return Account(
        entries=accounting.entries_of(catalogue, record, hub.level, findings.tally),
        remarks=so_far.remarks + findings.remarks,
        left_out=accounting.unused_heights(catalogue, hub, findings.tally) | so_far.left_out,
        notes=so_far.notes,
    )


def _refuse_empty(account: Account) -> None:
    if account.entries and not any(entry.used for entry in account.entries):
        first = account.entries[0]
        raise WindtailError(
            f"The record has no usable wind in the season and the region. {first.subject}: "
            f"{first.describe('used')} Check the files, `input.variables` and `input.missing`."
        )


def screen(
    catalogue: Catalogue,
    record: SeasonRecord,
    hub: HubHeight,
    drop: bool,
    shear: float | str | None = None,
    threads: int = 1,
    surveyed: Surveyed | None = None,
) -> Screening:
    """Look at the level that `hub` starts from. With `drop`, false spikes become gaps.

    `shear` is the setting `hub.shear`. Other jobs may have `surveyed` the wind already.
    """
    findings, suspects = surveyed or survey_wind(catalogue, record, hub, shear, threads)
    mends = replace(
        NO_FLAGS, gaps=np.concatenate(findings.gaps), fills=np.concatenate(findings.fills)
    )
    flagged = spikes.judge(replace(record, flags=mends), hub.level, catalogue.cells, suspects)
    _refuse_impossible(flagged, record, catalogue.cells, drop)
    flagged["dropped"] = (flagged["verdict"] != spikes.UNCHECKED) & drop
    dropped_cells = flagged["cell"][flagged["dropped"]].to_numpy()
    dropped_steps = flagged["step"][flagged["dropped"]].to_numpy()
    findings.tally.add(accounting.SPIKE, dropped_steps, dropped_cells)

    listing = _listing(flagged, record, catalogue.cells)
    notices = notices_of(findings.remarks) + _notices(listing, record, drop)
    account = _account(catalogue, record, hub, findings)
    notices += left_out_notices(accounting.unused_heights(catalogue, hub, findings.tally))
    announce(catalogue.notices + hub.notices + notices)
    _refuse_empty(account)
    facts = account.summary("used") | account.details("used")
    flags = replace(mends, cell=dropped_cells, step=dropped_steps, notices=notices, facts=facts)
    return Screening(flags, listing, account)
