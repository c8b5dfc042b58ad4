"""Values that the target `fill` estimated are never read as a record."""

from collections.abc import Iterable

from windtail.errors import WindtailError
from windtail.records.tables import cells

FILLED_BY = "filled_by"


def refuse_filled(name: str, headings: Iterable[object]) -> None:
    if cells.plain(FILLED_BY) in (cells.plain(str(heading)) for heading in headings):
        raise WindtailError(
            f"{name} has the column `{FILLED_BY}`, so it holds values that the target `fill` "
            "estimated. They are too low in storms, and would lower every extreme. Give the "
            "measured record with its gaps, which windtail allows for."
        )
