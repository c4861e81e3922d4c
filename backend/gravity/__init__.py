"""Gravity: reduction, regional and residual maps, and the depth of basins."""

from ._basement_depth import Basement, Solver, WellCheck, basement_depth, basement_elevation
from ._basement_gravity import basement_gravity
from ._basement_profile import BasementProfile, basement_profile
from ._basin import DepthLimits
from ._contrast import Contrast
from ._control_points import ControlPoints
from ._corrections import normal_gravity
from ._cylinders import Cylinders, fit_cylinders
from ._depth_error import Uncertainty
from ._filtered_data import DataFilter, VerticalDerivative
from ._known_depths import KnownDepths
from ._observed import BaseStation, find_station
from ._profile_stations import Traverse
from ._reduction import Anomalies, Standard, SuppliedTerrain, bouguer_anomaly
from ._separation import Separation, regional_residual
from ._station_density import Density
from ._trends import LowPass, Polynomial, Rings, UpwardContinuation

__all__ = [
    "Anomalies",
    "BaseStation",
    "Basement",
    "BasementProfile",
    "Contrast",
    "ControlPoints",
    "Cylinders",
    "DataFilter",
    "Density",
    "DepthLimits",
    "KnownDepths",
    "LowPass",
    "Polynomial",
    "Rings",
    "Separation",
    "Solver",
    "Standard",
    "SuppliedTerrain",
    "Traverse",
    "Uncertainty",
    "UpwardContinuation",
    "VerticalDerivative",
    "WellCheck",
    "basement_depth",
    "basement_elevation",
    "basement_gravity",
    "basement_profile",
    "bouguer_anomaly",
    "find_station",
    "fit_cylinders",
    "normal_gravity",
    "regional_residual",
]
