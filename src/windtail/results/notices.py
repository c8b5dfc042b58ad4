"""A study's notices, from `risk.nc` and for `notices.csv`."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from windtail.common.notices import (
    SIMULATED_WIND,
    Kind,
    Notice,
    Severity,
    as_rows,
    from_json,
    from_rows,
    unique,
)

_WITHOUT_CODE = Kind(
    "without_code", Severity.WARNING, "A warning that release 0.1.0 or 0.2.0 stored without a code."
)
SITE_OUTSIDE = Kind(
    "site_outside_region", Severity.WARNING, "The study has no wind at a site, and so no answer."
)


def study_notices(attributes: Mapping[Any, Any]) -> list[Notice]:
    """Those of the main study, from the attributes of its `risk.nc`."""
    if "notices" in attributes:
        return from_json(attributes["notices"])
    simulated = [SIMULATED_WIND] if int(attributes["simulated"]) else []
    return simulated + [_WITHOUT_CODE(text) for text in json.loads(attributes["warnings"])]


def site_notices(path: str) -> list[Notice]:
    """Those that the rule `site_rows` has stored. It has none if no site is within the region."""
    rows = json.loads(Path(path).read_bytes())
    return from_rows(rows["notices"]) if rows else []


def notice_table(notices: Iterable[Notice]) -> pd.DataFrame:
    """What `notices.csv` holds."""
    return pd.DataFrame(as_rows(unique(notices)), columns=["code", "severity", "place", "text"])
