"""The screen's one read of the wind, and what it finds at some of the cells."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import chain
from typing import NamedTuple

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns, end_to_end
from windtail.common.shares import columns_in, put_columns
from windtail.common.storage import PathLike
from windtail.records import spikes
from windtail.records.catalogue import Catalogue
from windtail.records.flags import FILL, GAP, put_spans, stored_spans
from windtail.records.hub import HubHeight
from windtail.records.quality.remarks import Remark, Trouble
from windtail.records.quality.survey import Findings, Survey
from windtail.records.quality.tally import Tally
from windtail.records.season import SeasonRecord


def _put_tally(group: storage.Group, tally: Tally) -> None:
    group.layout = json.dumps([tally.owners, tally.by_cell, [*tally.unused], [*tally.borrowed]])
    counts = [*tally.unused.values(), *tally.borrowed.values()]
    storage.put(group, "kind owner", {"count": np.reshape(counts, (-1, tally.owners))})


def _stored_tally(group: storage.Group) -> Tally:
    owners, by_cell, reasons, levels = json.loads(group.layout)
    counts = group["count"][:]
    unused = dict(zip(reasons, counts[: len(reasons)], strict=True))
    borrowed = dict(zip(levels, counts[len(reasons) :], strict=True))
    return Tally(owners, by_cell, unused, borrowed)


class Surveyed(NamedTuple):
    findings: Findings
    suspects: Columns  # the values that stand alone in time; no columns if there are no cells

    @classmethod
    def joined(cls, pieces: Iterable["Surveyed"]) -> "Surveyed":
        """Of cells that follow each other."""
        others = iter(pieces)
        findings, suspects = next(others)
        all_suspects = [suspects]
        for piece in others:
            findings.add(piece.findings)
            all_suspects.append(piece.suspects)
        return cls(findings, end_to_end(filter(None, all_suspects)))

    def write(self, path: PathLike) -> None:
        findings = self.findings
        remarks = json.dumps([asdict(remark) for remark in findings.remarks])
        with storage.create(path, remarks=remarks) as file:
            _put_tally(file.createGroup("tally"), findings.tally)
            put_spans(file, "gaps", np.concatenate(findings.gaps))
            put_spans(file, "fills", np.concatenate(findings.fills))
            put_columns(file.createGroup("suspects"), self.suspects)

    @classmethod
    def _read_one(cls, path: PathLike) -> "Surveyed":
        with storage.open_stored(path) as file:
            remarks = json.loads(file.remarks)
            findings = Findings(
                tally=_stored_tally(file["tally"]),
                gaps=[stored_spans(file, "gaps", GAP)],
                fills=[stored_spans(file, "fills", FILL)],
                remarks=[Remark(**one | {"trouble": Trouble(one["trouble"])}) for one in remarks],
            )
            return cls(findings, columns_in(file["suspects"]))

    @classmethod
    def read(cls, paths: Sequence[PathLike]) -> "Surveyed":
        """The shares of several jobs together."""
        return cls.joined(map(cls._read_one, paths))


def survey_wind(
    catalogue: Catalogue,
    record: SeasonRecord,
    hub: HubHeight,
    shear: float | str | None,
    threads: int,
) -> Surveyed:
    """`shear` is the setting `hub.shear`."""
    survey = Survey(catalogue, record, hub, shear)

    def survey_tile(cells: slice) -> Surveyed:
        tile, findings = survey.of(cells)
        return Surveyed(findings, spikes.alone_in_time(record, tile))

    nothing_yet = Surveyed(survey.no_findings(), {})
    return Surveyed.joined(chain([nothing_yet], record.map_tiles(survey_tile, threads)))
