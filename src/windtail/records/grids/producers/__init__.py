"""One small adapter for each producer of gridded wind. To add one, list it here."""

from windtail.records.grids.producers import cmip, era5, merra2, wrf

PRODUCERS = (era5.PRODUCER, wrf.PRODUCER, merra2.PRODUCER, cmip.PRODUCER)
