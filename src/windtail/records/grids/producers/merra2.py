"""NASA's MERRA-2."""

from windtail.records.grids.producers.layout import Producer

PRODUCER = Producer("MERRA-2", elevations=("phis",), land_masks=("frland",))
