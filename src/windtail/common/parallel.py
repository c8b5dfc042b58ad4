"""Spreading work over threads, with results that do not depend on their number."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from windtail.common.progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")

_ITEMS_PER_THREAD = 4  # in one batch, which bounds the results that wait in memory


def map_in_threads(
    function: Callable[[Item], Result], items: Sequence[Item], threads: int, what: str
) -> Iterator[Result]:
    """`function` of each item, in order. No thread runs while the caller does.

    `what` names the items in reports of progress.
    """
    import dask.threaded  # slow to import, and many jobs need no threads

    progress = Progress(what, len(items))
    batch_size = threads * _ITEMS_PER_THREAD
    for first in range(0, len(items), batch_size):
        batch = items[first : first + batch_size]
        tasks = {f"task-{i}": (partial(function, item),) for i, item in enumerate(batch)}
        yield from dask.threaded.get(tasks, list(tasks), num_workers=threads)
        progress.advance(len(batch))
