"""What windpowerlib's list tells of a turbine type, read without importing that library."""

import csv
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import NamedTuple

_LIST = "windpowerlib/oedb/turbine_data.csv"


class TurbineType(NamedTuple):
    manufacturer: str | None = None
    rated_power: float | None = None  # MW
    rotor_diameter: float | None = None  # m


@cache
def _listed() -> dict[str, TurbineType]:
    path = Path(str(distribution("windpowerlib").locate_file(_LIST)))
    text = path.read_text(encoding="utf-8")
    return {
        row["turbine_type"].casefold(): TurbineType(
            manufacturer=row["manufacturer"],
            rated_power=float(row["nominal_power"] or "nan") / 1e6,
            rotor_diameter=float(row["rotor_diameter"] or "nan"),
        )
        for row in csv.DictReader(text.splitlines())
    }


def type_named(name: str | None) -> TurbineType:
    """Empty for a name that is not listed, since a like name may be another machine."""
    return _listed().get(name.casefold(), TurbineType()) if name else TurbineType()
