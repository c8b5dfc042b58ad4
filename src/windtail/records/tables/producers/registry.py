"""The producers whose tables are known.

An adapter is a module with `adapt(layout, notes)`, which gives a better layout for its own tables
and None for others. If its files lack a header or a separator, it has a `split` too.
"""

from windtail.records.record import Notes
from windtail.records.tables.layout import Layout, generic, with_preamble
from windtail.records.tables.producers import (
    badc,
    campbell,
    dwd,
    environment_canada,
    era5_point,
    iowa_mesonet,
    knmi,
    met_eireann,
    meteostat,
    nasa_power,
    ndbc,
    noaa_ghcnh,
    noaa_isd,
    open_meteo,
    vortex,
)
from windtail.records.tables.sheet import Sheet

_ADAPTERS = (
    badc.adapt,
    campbell.adapt,
    dwd.adapt,
    environment_canada.adapt,
    era5_point.adapt,
    iowa_mesonet.adapt,
    knmi.adapt,
    met_eireann.adapt,
    meteostat.adapt,
    nasa_power.adapt,
    ndbc.adapt,
    noaa_ghcnh.adapt,
    noaa_isd.adapt,
    open_meteo.adapt,
    vortex.adapt,
)
SPLITTERS = (
    environment_canada.split,
    meteostat.split,
    ndbc.split,
    noaa_isd.split,
    open_meteo.split,
)


def layout_of(sheet: Sheet, notes: Notes) -> Layout:
    layout = generic(sheet, notes)
    for adapt in _ADAPTERS:
        if adapted := adapt(layout, notes):
            if adapted.producer:
                notes.assume(f"The layout is that of {adapted.producer}.")
            return adapted
    return with_preamble(layout, notes)
