"""The stage that compares the models, and scores the corrections of the trusted one."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from windtail.climate import evaluation, scoring
from windtail.climate.alignment import AlignedRecords
from windtail.common.progress import log
from windtail.common.storage import PathLike
from windtail.results.writing import write_csv


class Choice(NamedTuple):
    run: str
    method: str  # of correction


@dataclass(frozen=True)
class RunAssessment:
    models: pd.DataFrame  # from `evaluation.compare`
    run: str  # the trusted one
    scores: pd.DataFrame  # of that run's corrections, from `scoring.score`

    def choice(self, correction: str) -> Choice:
        """`correction` is the setting, which may be `best`."""
        return Choice(self.run, scoring.choose(self.scores, correction))

    def write(self, models: Path, run: Path, scores: Path) -> None:
        write_csv(self.models, models)
        run.write_text(json.dumps(self.run))
        write_csv(self.scores, scores)

    @classmethod
    def read(cls, models: PathLike, run: PathLike, scores: PathLike) -> "RunAssessment":
        return cls(
            models=pd.read_csv(models, converters={"run": str}),
            run=json.loads(Path(run).read_bytes()),
            scores=pd.read_csv(scores),
        )


def assess(records: AlignedRecords, trust: str | None, clusters: int) -> RunAssessment:
    for warning in records.warnings:
        log.info("%s", warning)
    models = evaluation.compare(records)
    run = trust or evaluation.nearest_run(models, records)
    log.info("Correcting %s.", run)
    scores = scoring.score(records.reference, records.historical[run], records.points, clusters)
    return RunAssessment(models, run, scores)
