"""Tables are written as pandas would write them."""

import numpy as np
import pandas as pd
import pytest

from windtail.results import writing


@pytest.mark.parametrize("rows", [0, 1, 7])
def test_numbers_have_eight_digits_and_gaps_are_empty(tmp_path, monkeypatch, rows):
    monkeypatch.setattr(writing, "_ROWS_AT_ONCE", 3)
    values = np.array([1 / 3, np.nan, -0.0, 1e-12, np.inf, 123456789.5, np.nan])
    table = pd.DataFrame({"a": values, "b": values.astype("f4"), "c": 2, "d": 'nan, "ø"'})
    table = table.set_axis([5, 5, 1, 0, 9, 2, 3])[:rows]
    writing.write_csv(table, tmp_path / "table.csv")
    expected = table.to_csv(index=False, float_format="%.8g", lineterminator="\n")
    assert (tmp_path / "table.csv").read_bytes() == expected.encode()
