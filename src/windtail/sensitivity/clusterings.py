"""The clusters that other settings would give. No chain runs on them."""

from itertools import product
from typing import Any

import numpy as np

from windtail.common import storage
from windtail.common.storage import PathLike
from windtail.extremes import status
from windtail.spatial import clustering, graph

RELIABLE_PEAKS = 50  # the paper doubts the ξ of a cell with fewer


def write(
    catalogue: PathLike, fits_path: PathLike, config: dict[str, Any], output: PathLike
) -> None:
    """Store each variant's labels: first the main study's, last the one without doubtful cells."""
    fits, places = storage.read_columns(fits_path), storage.read_columns(catalogue)
    main, grid = (
        (config["clusters"]["k"], tuple(config["clusters"]["weights"])),
        config["sensitivity"],
    )
    weights = [main[1], *map(tuple, grid["weights"])]
    others = ((k, w) for w, k in product(weights, sorted({main[0], *grid["k"]})))
    variants = [(*variant, 0) for variant in dict.fromkeys([main, *others])]
    rows, labels = [], []
    for k, chosen, fewest in [*variants, (*main, RELIABLE_PEAKS)]:
        kept = (fits["status"] == status.OK) & (fits["n_peaks"] >= fewest)
        if kept.sum() < k:
            continue
        cells = {name: values[kept] for name, values in places.items()}
        labels.append(np.full(len(kept), np.nan, np.float32))
        label = clustering.assign(
            cells, fits["gmle_shape"][kept], graph.adjacency(cells), k, chosen
        )
        labels[-1][kept], sizes = label, np.bincount(label)
        rows.append((k, *chosen, fewest, sizes.min(), sizes.max()))
    names = "k", "weight_lon", "weight_lat", "weight_shape", "fewest_peaks", "smallest", "largest"
    with storage.create(output) as file:
        storage.put(
            file, "variant", dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))
        )
        storage.put(file, "variant cell", {"cluster": np.array(labels)})
