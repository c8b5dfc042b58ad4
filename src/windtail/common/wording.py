"""Counts, ranges and lists of names, as a sentence needs them."""

from collections.abc import Sequence

_NAMES_LISTED = 3


def counted(count: int, noun: str) -> str:
    """Such as "1 cell" and "1,200 cells"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def range_text(low: float, high: float, form: str = "g") -> str:
    """One number, if both ends read the same in this `form`."""
    ends = format(low, form), format(high, form)
    return " to ".join(dict.fromkeys(ends))


def in_words(items: Sequence[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def label_of(names: Sequence[str]) -> str:
    """A few names, and how many more there are."""
    if len(names) <= _NAMES_LISTED:
        return in_words(names)
    listed = names[: _NAMES_LISTED - 1]
    return in_words([*listed, f"{len(names) - len(listed):,} more"])
