"""The largest record that windtail takes."""

from windtail.errors import WindtailError

MOST_CELLS = 2_000_000  # in the region
MOST_PLACES = 20_000_000  # in one file
MOST_STEPS = 5_000_000
MOST_TABLE_VALUES = 500_000_000  # stations × times × heights


def check_cells(cells: int) -> None:
    if cells > MOST_CELLS:
        raise WindtailError(
            f"The record has {cells:,} cells; the limit is {MOST_CELLS:,}. Narrow `region`."
        )


def check_places(path: str, places: int) -> None:
    if places > MOST_PLACES:
        raise WindtailError(
            f"{path} has {places:,} places; the limit is {MOST_PLACES:,}. Cut your region out "
            "first."
        )


def check_table_values(stations: int, times: int, heights: int = 1) -> None:
    if stations * times * heights > MOST_TABLE_VALUES:
        raise WindtailError(
            f"{stations} stations by {times} times pass the limit for tables, "
            f"{MOST_TABLE_VALUES:,} values. Choose fewer in `input.stations`, or convert them "
            "to NetCDF."
        )


def check_steps(what: str, steps: int) -> None:
    if steps > MOST_STEPS:
        raise WindtailError(
            f"{what} has {steps:,} steps; the limit is {MOST_STEPS:,}. Give fewer years, or "
            "average to ten minutes."
        )
