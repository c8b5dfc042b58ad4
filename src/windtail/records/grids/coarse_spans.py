"""A gridded record whose step changes is studied in its fine spans."""

from dataclasses import replace

import numpy as np

from windtail.errors import WindtailError
from windtail.records import steps
from windtail.records.grids.sources import times_of
from windtail.records.quality import resampling
from windtail.records.quality.remarks import first_few
from windtail.records.quality.trace import Trace
from windtail.records.record import SKIPPED, Notes, Source


def without(sources: list[Source], calendar: str, notes: Notes) -> list[Source] | None:
    """The sources without their coarse spans; None unless that leaves one step.

    A span that is finer than the step would have to be thinned, and so would lose its peaks.
    """
    seconds = times_of(sources)
    if len(seconds) < 2:
        return None
    stamps = Trace("The record", seconds, np.zeros(len(seconds)), calendar)
    is_coarse = np.zeros(len(seconds), bool)
    try:
        step = resampling.own_step(stamps)
        spans = resampling.coarser_spans(stamps, step)
        for span in spans:
            is_coarse[span.values] = True
        if not spans or steps.common_step({stamps.subject: seconds[~is_coarse]}) != step:
            return None
    except WindtailError:
        return None

    cases = [
        f"a value every {steps.describe(span.step)} from {stamps.only(span.values).span}"
        for span in spans
    ]
    for case in cases:
        notes.leave_out(f"The span with {case}", "its step is too coarse")
    notes.warn(
        f"The step changes. Spans that are coarser than {steps.describe(step)} are left out with "
        f"their storms, and count as not observed: {first_few(cases)}. To use them, study them "
        "apart."
    )
    coarse = seconds[is_coarse]
    trimmed = [
        replace(source, seconds=np.where(np.isin(source.seconds, coarse), SKIPPED, source.seconds))
        for source in sources
    ]
    return [source for source in trimmed if (source.seconds != SKIPPED).any()]
