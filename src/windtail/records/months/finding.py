"""What the check of the months stored, for the stages that label and warn."""

import json
from dataclasses import dataclass

from windtail.common import storage
from windtail.common.notices import HasNotices, Notice, stored_in, to_json
from windtail.common.storage import PathLike


@dataclass(frozen=True)
class Finding(HasNotices):
    months: str  # those that the levels stand for, in words
    facts: dict[str, str]
    notices: list[Notice]

    def write(self, path: PathLike) -> None:
        storage.create(
            path,
            months=self.months,
            facts=json.dumps(self.facts),
            notices=to_json(self.notices),
        ).close()

    @classmethod
    def read(cls, path: PathLike) -> "Finding":
        with storage.open_stored(path) as file:
            return cls(
                months=file.months,
                facts=json.loads(file.facts),
                notices=stored_in(file),
            )
