"""Counts, ranges and lists of names, as a sentence needs them."""

from collections.abc import Sequence

_NAMES_LISTED = 3


def counted(count: int, noun: str) -> str:
    """Such as "1 cell" and "1,200 cells"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def counted_subject(count: int, noun: str, of_one: str, of_several: str) -> str:
    """With the verb's form that agrees, such as "1 cell has" and "2 cells have"."""
    return f"{counted(count, noun)} {of_one if count == 1 else of_several}"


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
