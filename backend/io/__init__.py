"""Files, for scripts. Read vector layers with geopandas, and pass them to methods as they are."""

from ._activation_logs import read_activation_log, read_core_assays
from ._deviation import read_well_paths
from ._edi import read_edi
from ._field_sheets import SheetConventions
from ._frames import to_frame
from ._gravimeters import read_gravimeter
from ._las_results import write_las
from ._picks import read_picks
from ._plasma_spectra import read_plasma_spectra, read_plasma_standards
from ._rasters import open_raster, read_grid, write_grid
from ._segy import write_segy
from ._seismic_records import SeismicRecords, open_records
from ._sounding_places import SoundingPlaces
from ._soundings import read_soundings
from ._stacked_lines import read_checkshots, read_stacked_line, read_wavelet
from ._well_logs import read_well_log, read_well_logs
from ._zone_constant_files import read_zone_constants, write_zone_constants

__all__ = [
    "SeismicRecords",
    "SheetConventions",
    "SoundingPlaces",
    "open_raster",
    "open_records",
    "read_activation_log",
    "read_checkshots",
    "read_core_assays",
    "read_edi",
    "read_gravimeter",
    "read_grid",
    "read_picks",
    "read_plasma_spectra",
    "read_plasma_standards",
    "read_soundings",
    "read_stacked_line",
    "read_wavelet",
    "read_well_log",
    "read_well_logs",
    "read_well_paths",
    "read_zone_constants",
    "to_frame",
    "write_grid",
    "write_las",
    "write_segy",
    "write_zone_constants",
]
