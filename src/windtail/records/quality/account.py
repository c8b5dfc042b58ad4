"""How many values were read, how many are used, and why the rest are not."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace

import pandas as pd

from windtail.records.quality.remarks import Remark, Trouble, first_few

BLANK = "blank or marked as missing"
MOST_ENTRIES_SHOWN = 12
_MOST_LEFT_OUT_SHOWN = 20


@dataclass(frozen=True)
class Entry:
    """The values of one station at one height, or of one file."""

    subject: str
    read: int
    unused: dict[str, int]  # by reason
    cell: int | None = None
    height: float | None = None

    @property
    def used(self) -> int:
        return self.read - sum(self.unused.values())

    def without(self, unused: Mapping[str, int]) -> "Entry":
        """With more values that are not used."""
        counts = Counter(self.unused) + Counter({str(why): int(n) for why, n in unused.items()})
        return replace(self, unused=dict(counts))

    def describe(self, verb: str) -> str:
        text = f"{self.read:,} read, {self.used:,} {verb}."
        reasons = [f"{why} ({count:,})" for why, count in Counter(self.unused).most_common()]
        return f"{text} Not {verb}: {first_few(reasons, MOST_ENTRIES_SHOWN)}." if reasons else text


@dataclass(frozen=True)
class Account:
    entries: list[Entry] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)  # why, by what
    notes: list[str] = field(default_factory=list)  # warnings and assumptions too many to show

    def summary(self, verb: str) -> dict[str, str]:
        """The totals and what is left out, as texts by their labels."""
        facts = {}
        if self.entries:
            facts["Values"] = _total(self.entries).describe(verb)
        if self.left_out:
            items = [f"{what}: {why.rstrip('.')}" for what, why in self.left_out.items()]
            facts["Left out"] = first_few(items, _MOST_LEFT_OUT_SHOWN) + "."
        return facts

    def details(self, verb: str) -> dict[str, str]:
        """A text for each entry; of many, for those that lost the largest share."""
        if len(self.entries) < 2:
            return {}
        if len(self.entries) <= MOST_ENTRIES_SHOWN:
            return {entry.subject: entry.describe(verb) for entry in self.entries}
        ranked = sorted(self.entries, key=lambda entry: entry.used / max(entry.read, 1))
        texts = {entry.subject: entry.describe(verb) for entry in ranked[:MOST_ENTRIES_SHOWN]}
        others = _total(ranked[MOST_ENTRIES_SHOWN:]).describe(verb)
        label = f"The other {len(ranked) - MOST_ENTRIES_SHOWN:,}"
        return texts | {label: f"{others} A study's account.csv has each of them."}

    def table(self) -> pd.DataFrame:
        """All of it, a statement to a row."""
        rows: list[tuple[str, str, int | None, str]] = []
        for entry in self.entries:
            rows.append((entry.subject, "read", entry.read, ""))
            rows.append((entry.subject, "used", entry.used, ""))
            rows += [(entry.subject, "not used", n, why) for why, n in entry.unused.items()]
        rows += [(what, "left out", None, why) for what, why in self.left_out.items()]
        rows += [(one.subject, str(one.trouble), None, one.detail) for one in self.remarks]
        rows += [("The record", "note", None, note) for note in self.notes]
        table = pd.DataFrame(rows, columns=["subject", "item", "values", "detail"])
        return table.astype({"subject": str, "values": "Int64"})

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Account":
        stored = json.loads(text)
        remarks = [
            Remark(**remark | {"trouble": Trouble(remark["trouble"])})
            for remark in stored["remarks"]
        ]
        entries = [Entry(**entry) for entry in stored["entries"]]
        return cls(entries, remarks, stored["left_out"], stored["notes"])


def _total(entries: Sequence[Entry]) -> Entry:
    unused = Counter[str]()
    for entry in entries:
        unused.update(entry.unused)
    return Entry("", sum(entry.read for entry in entries), dict(unused))
