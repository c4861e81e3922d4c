"""Gravity: reduction, regional and residual maps, and the depth of basins."""

from ._basement_depth import Basement, basement_depth
from ._basement_elevation import basement_elevation
from ._basement_gravity import basement_gravity
from ._basement_profile import BasementProfile, basement_profile
from ._basin import DepthLimits
from ._contrast import Contrast
from ._control_points import ControlPoints
from ._corrections import normal_gravity
from ._cylinders import Cylinders, fit_cylinders
from ._density_blending import Eased, RingAveraged
from ._density_check import DensityCheck
from ._density_map import DensityMap, density_map
from ._depth_error import Uncertainty
from ._earth_tide import tide_correction
from ._euler import Euler
from ._filter_grid import FilteredGrid, filter_grid
from ._filtered_data import DataFilter, VerticalDerivative
from ._filters import BandPass, DownwardContinuation, Elkins, HorizontalGradient, Tilt
from ._height_term import Estimate, Relief
from ._known_depths import KnownDepths
from ._local_density import Segments, WindowDensities, Windows
from ._observed import BaseStation, find_station
from ._profile_stations import Traverse
from ._reading_tides import Tide
from ._readings import Reading, ReadingChoice
from ._reduction import Anomalies, Standard, SuppliedTerrain, bouguer_anomaly
from ._reduction_density import ReductionDensity, reduction_density
from ._separation import Separation, regional_residual
from ._solutions import Acceptance
from ._solver import Solver
from ._source_depths import SourceDepths, Transect, source_depths
from ._station_density import Density
from ._survey import AdjustedSurvey, Adjustment, adjust_survey
from ._terrain import TerrainCorrection, Topography, terrain_correction
from ._trends import LowPass, Polynomial, Rings, UpwardContinuation
from ._well_checks import WellCheck
from ._werner import Werner

__all__ = [
    "Acceptance",
    "AdjustedSurvey",
    "Adjustment",
    "Anomalies",
    "BandPass",
    "BaseStation",
    "Basement",
    "BasementProfile",
    "Contrast",
    "ControlPoints",
    "Cylinders",
    "DataFilter",
    "Density",
    "DensityCheck",
    "DensityMap",
    "DepthLimits",
    "DownwardContinuation",
    "Eased",
    "Elkins",
    "Estimate",
    "Euler",
    "FilteredGrid",
    "HorizontalGradient",
    "KnownDepths",
    "LowPass",
    "Polynomial",
    "Reading",
    "ReadingChoice",
    "ReductionDensity",
    "Relief",
    "RingAveraged",
    "Rings",
    "Segments",
    "Separation",
    "Solver",
    "SourceDepths",
    "Standard",
    "SuppliedTerrain",
    "TerrainCorrection",
    "Tide",
    "Tilt",
    "Topography",
    "Transect",
    "Traverse",
    "Uncertainty",
    "UpwardContinuation",
    "VerticalDerivative",
    "WellCheck",
    "Werner",
    "WindowDensities",
    "Windows",
    "adjust_survey",
    "basement_depth",
    "basement_elevation",
    "basement_gravity",
    "basement_profile",
    "bouguer_anomaly",
    "density_map",
    "filter_grid",
    "find_station",
    "fit_cylinders",
    "normal_gravity",
    "reduction_density",
    "regional_residual",
    "source_depths",
    "terrain_correction",
    "tide_correction",
]
