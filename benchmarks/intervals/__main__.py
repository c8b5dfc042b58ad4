"""cd benchmarks && python -m intervals [SCENARIO ...]

release.csv holds what the storm adjustment of release 0.1.0 gave on the same studies and chains.
"""

import sys
from pathlib import Path

import pandas as pd

from intervals.scenarios import SCENARIOS
from intervals.scoring import measure

released = pd.read_csv(Path(__file__).with_name("release.csv"), index_col="scenario")
for row in sys.argv[1:] or SCENARIOS:
    scenario = SCENARIOS[row]
    table = measure(row, scenario.replicates, scenario.side)
    table.loc["0.1.0"] = released.loc[row]
    print(f"{row}\n{table.round(3).to_string()}\n", flush=True)
