"""Spreading work over cores, with results that do not depend on their number."""

import multiprocessing
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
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


def map_stream(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """`function` of each item, in order, while the caller's own thread produces the next items."""
    if threads == 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        for future in pending:
            yield future.result()


def _run_all(tasks: Iterable[Callable[[], None]]) -> None:
    for task in tasks:
        task()


def run_in_processes(tasks: Sequence[Callable[[], None]], processes: int) -> None:
    """For tasks that only write files, and that threads would not speed up.

    A share that fails in another process is done again in this one, which so raises its error.
    """
    count = processes if sys.platform == "linux" else 1  # elsewhere, forking is not safe
    first_share, *other_shares = (tasks[first::count] for first in range(count))
    helpers = [
        multiprocessing.get_context("fork").Process(target=_run_all, args=[share])
        for share in other_shares
    ]
    for helper in helpers:
        helper.start()
    try:
        _run_all(first_share)
    finally:
        for helper in helpers:
            helper.join()
    for helper, share in zip(helpers, other_shares, strict=True):
        if helper.exitcode != 0:
            _run_all(share)
