"""cd benchmarks && python -m intervals [SCENARIO ...]"""

import sys

from intervals.scenarios import SCENARIOS
from intervals.scoring import measure

for row in sys.argv[1:] or SCENARIOS:
    scenario = SCENARIOS[row]
    table = measure(row, scenario.replicates, scenario.side)
    print(f"{row}\n{table.round(3).to_string()}\n", flush=True)
