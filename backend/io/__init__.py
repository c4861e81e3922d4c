"""Files, for scripts. Read vector layers with geopandas, and pass them to methods as they are."""

from ._frames import to_frame
from ._gravimeters import read_gravimeter
from ._rasters import open_raster, read_grid, write_grid

__all__ = ["open_raster", "read_gravimeter", "read_grid", "to_frame", "write_grid"]
