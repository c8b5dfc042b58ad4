"""Holds a job for good with its output half written, so that a test can kill it just then.

Python imports this file at start-up if its folder is on PYTHONPATH. A job is held when it is about
to give a file its final name in the folder HOLD_IN, if HOLD_AFTER files there have theirs already.
It then writes its process id to the file HOLD_NOTE.
"""

import os
import sys
import time
from pathlib import Path

LONGEST_HOLD_SECONDS = 900  # in case the test has died


def hold_before_renaming(event, arguments):
    if event != "os.rename":
        return
    partial, final = (Path(os.fsdecode(path)).resolve() for path in arguments[:2])
    folder = Path(os.environ["HOLD_IN"]).resolve()
    if final.parent != folder or final.suffix != ".nc":
        return
    if len(list(folder.glob("[0-9]*.nc"))) < int(os.environ["HOLD_AFTER"]):
        return
    os.truncate(partial, partial.stat().st_size // 2)
    note = Path(os.environ["HOLD_NOTE"])
    note.with_suffix(".new").write_text(str(os.getpid()))
    note.with_suffix(".new").replace(note)
    time.sleep(LONGEST_HOLD_SECONDS)
    os._exit(1)


sys.addaudithook(hold_before_renaming)
