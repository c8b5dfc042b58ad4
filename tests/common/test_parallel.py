"""Work that is spread over cores is all done, in order, and its errors are raised."""

import time
from functools import partial

import pytest

from windtail.common.parallel import map_stream, run_in_processes


@pytest.mark.parametrize("threads", [1, 3])
def test_a_stream_keeps_its_order_and_is_not_read_far_ahead(threads):
    def square(number):
        time.sleep(0.002 * (number % 3))
        return number**2

    numbers = iter(range(20))
    squares = map_stream(square, numbers, threads)
    assert [next(squares) for _ in range(8)] == [number**2 for number in range(8)]
    assert next(numbers) <= 8 + threads
    assert list(map_stream(square, range(5), threads)) == [0, 1, 4, 9, 16]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("processes", [1, 2, 7])
def test_processes_do_every_task_once_and_raise_the_error_of_any(tmp_path, processes):
    def note(name):
        with (tmp_path / name).open("a") as file:
            file.write("x")

    run_in_processes([partial(note, name) for name in "abcde"], processes)
    assert [(tmp_path / name).read_text() for name in "abcde"] == ["x"] * 5
    with pytest.raises(FileNotFoundError):
        run_in_processes([partial(note, "f"), partial(note, "absent/g")], processes)
