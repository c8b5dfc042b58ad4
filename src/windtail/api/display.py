"""One progress bar for all the stages of a call."""

from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from windtail.common.progress import Progress, listening

_LAYOUT = "{desc:<32}{percentage:3.0f}% |{bar:20}| {elapsed}<{remaining}"


class Display:
    def __init__(self, bar: tqdm) -> None:
        self._bar = bar

    def stage(self, title: str) -> None:
        self._bar.set_description_str(f"windtail: {title}", refresh=False)
        self._bar.reset(total=1)

    def show(self, progress: Progress) -> None:
        self._bar.update(progress.done / max(progress.total, 1) - self._bar.n)


@contextmanager
def progress_display(shown: bool) -> Iterator[Display]:
    """A bar on the standard error stream, which is gone afterwards."""
    with tqdm(total=1, bar_format=_LAYOUT, leave=False, disable=not shown) as bar:
        display = Display(bar)
        with listening(display.show):
            yield display
