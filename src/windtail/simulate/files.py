"""What every simulated file holds: a title that says so, and the grid."""

from contextlib import AbstractContextManager

import netCDF4

from windtail.common import storage
from windtail.common.storage import PathLike
from windtail.simulate.landscape import Landscape

TITLE = "Simulated wind: no real place or time"


def create_wind_file(path: PathLike) -> AbstractContextManager[netCDF4.Dataset]:
    return storage.create(path, title=TITLE, windtail_simulated=1, Conventions="CF-1.8")


def put_grid(file: netCDF4.Dataset, country: Landscape) -> None:
    storage.put(file, "latitude", {"latitude": country.lat})
    storage.put(file, "longitude", {"longitude": country.lon})
    file["latitude"].units = "degrees_north"
    file["longitude"].units = "degrees_east"


def put_terrain(file: netCDF4.Dataset, country: Landscape) -> None:
    terrain = {"elevation": country.elevation.astype("f4"), "lsm": country.land.astype("f4")}
    storage.put(file, "latitude longitude", terrain)
    file["elevation"].setncatts({"units": "m", "standard_name": "surface_altitude"})
    file["lsm"].setncatts({"units": "1", "standard_name": "land_binary_mask"})
