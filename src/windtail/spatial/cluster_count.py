"""How many clusters suit a region."""

from windtail.common.wording import counted
from windtail.errors import WindtailError

_FEWEST_PER_CLUSTER = 4
_TYPICAL_PER_CLUSTER = 420  # as in the paper


def suitable_k(cells: int) -> int:
    return max(1, round(cells / _TYPICAL_PER_CLUSTER))


def check_k(k: int, cells: int, key: str = "clusters.k") -> None:
    largest = max(1, cells // _FEWEST_PER_CLUSTER)
    if k > largest:
        raise WindtailError(
            f"`{key}` is {k}, too many clusters for a region of {counted(cells, 'cell')}. "
            f"k = {suitable_k(cells)} suits it; the most that fits is k = {largest}."
        )
