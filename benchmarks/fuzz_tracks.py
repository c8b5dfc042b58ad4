"""Damage files of tracks at random. Each must give curves, or be refused by a `WindtailError`.

python benchmarks/fuzz_tracks.py FILE... [--seconds 120] [--seed 0]
"""

import argparse
import gzip
import random
import re
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from windtail import WindtailError
from windtail.cyclones.curves import curves_at
from windtail.cyclones.fixes import years_of
from windtail.cyclones.readers.files import read_fixes
from windtail.cyclones.tracks import Origin, Tracks, load_tracks

_ODD_FIELDS = (
    *(b"", b" ", b"nan", b"inf", b"-inf", b"1e999", b"-999", b"90", b"-90", b"540", b"0", b"250"),
    *(b"9" * 400, b'"', b"\0", b"\xff\xfe", b"\r", b"\n", b",", b";", b"NaNN", b"infW", b"spur"),
    *(b"0001-01-01T00:00+23:00", b"9999-12-31 23:59", b"2021-02-30 00:00", "٣".encode()),
)
_ALL_YEAR = tuple(range(1, 13))


def _change_line(content: bytes, chance: random.Random) -> bytes:
    lines = content.splitlines(keepends=True) or [b""]
    number = chance.randrange(len(lines))
    fields = re.split(b"(,)", lines[number])
    fields[chance.randrange(0, min(len(fields), 50), 2)] = chance.choice(_ODD_FIELDS)
    lines[number] = chance.choice([b"", chance.choice(lines), *[b"".join(fields)] * 4])
    return b"".join(lines)


def _change_bytes(content: bytes, chance: random.Random) -> bytes:
    at = chance.randrange(len(content) + 1)
    noise = chance.randbytes(chance.choice([1, 1, 8, 64]))
    overwritten = content[:at] + noise + content[at + len(noise) :]
    return chance.choice([content[:at], content[at:], *[overwritten] * 4])


def damaged(content: bytes, chance: random.Random) -> bytes:
    changes = [_change_bytes] if b"\0" in content else [_change_bytes, _change_line, _change_line]
    for _ in range(chance.randint(1, 3)):
        content = chance.choice(changes)(content, chance)
    if chance.random() < 0.1:
        content = gzip.compress(content, 1, mtime=0)
        return chance.choice([content, _change_bytes(content, chance)])
    return content


def _use(path: Path) -> None:
    fixes, _ = read_fixes([str(path)])
    years = years_of(fixes.minute)
    origin = Origin((), (int(years.min()), int(years.max())), [])
    curves = curves_at(Tracks(fixes, origin, _ALL_YEAR), fixes.lon[:1], fixes.lat[:1])
    assert np.isfinite([curves.u50, curves.sampling_error]).all()
    if np.ptp(years) >= 20:
        load_tracks([str(path)], None, _ALL_YEAR).write(path.with_suffix(".stored"))


def try_one(samples: Sequence[bytes], seed: int, folder: Path) -> str:
    """`read` or `refused`. Any other end is raised, with the seed that repeats it."""
    chance = random.Random(seed)
    path = folder / f"tracks_{seed}"
    path.write_bytes(damaged(chance.choice(samples), chance))
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            _use(path)
    except WindtailError as error:
        assert path.name in str(error), f"seed {seed}: {error}"
        return "refused"
    except Exception as error:
        error.add_note(f"seed {seed}")
        raise
    finally:
        path.unlink()
    return "read"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=120, help="of processor time")
    parser.add_argument("--seed", type=int, default=0, help="of the first trial")
    arguments = parser.parse_args()
    samples = [path.read_bytes() for path in arguments.files]
    ends: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        while time.process_time() < arguments.seconds:
            ends[try_one(samples, arguments.seed + ends.total(), Path(folder))] += 1
    print(dict(ends))


if __name__ == "__main__":
    main()
