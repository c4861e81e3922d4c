"""Files, for scripts. Read vector layers with geopandas, and pass them to methods as they are."""

from ._edi import read_edi
from ._field_sheets import SheetConventions
from ._frames import to_frame
from ._gravimeters import read_gravimeter
from ._picks import read_picks
from ._rasters import open_raster, read_grid, write_grid
from ._segy import write_segy
from ._seismic_records import SeismicRecords, open_records
from ._sounding_places import SoundingPlaces
from ._soundings import read_soundings

__all__ = [
    "SeismicRecords",
    "SheetConventions",
    "SoundingPlaces",
    "open_raster",
    "open_records",
    "read_edi",
    "read_gravimeter",
    "read_grid",
    "read_picks",
    "read_soundings",
    "to_frame",
    "write_grid",
    "write_segy",
]
