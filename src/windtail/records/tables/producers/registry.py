"""The producers whose tables are known.

An adapter is a module with `adapt(layout, notes)`, which gives a better layout for its own tables
and None for others. If its files lack a header or a separator, it has a `split` too.
"""

from windtail.records.record import Notes
from windtail.records.tables.layout import Layout, generic
from windtail.records.tables.producers import (
    campbell,
    dwd,
    environment_canada,
    iowa_mesonet,
    knmi,
    met_eireann,
    meteostat,
    nasa_power,
    ndbc,
    noaa_isd,
    open_meteo,
)
from windtail.records.tables.sheet import Sheet

_ADAPTERS = (
    campbell.adapt,
    dwd.adapt,
    environment_canada.adapt,
    iowa_mesonet.adapt,
    knmi.adapt,
    met_eireann.adapt,
    meteostat.adapt,
    nasa_power.adapt,
    ndbc.adapt,
    noaa_isd.adapt,
    open_meteo.adapt,
)
SPLITTERS = (meteostat.split, ndbc.split, noaa_isd.split, open_meteo.split)


def layout_of(sheet: Sheet, notes: Notes) -> Layout:
    layout = generic(sheet, notes)
    for adapt in _ADAPTERS:
        if adapted := adapt(layout, notes):
            notes.assume(f"The layout is that of {adapted.producer}.")
            return adapted
    return layout
