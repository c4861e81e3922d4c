"""Gravity: reduction, regional and residual maps, and the depth of basins."""

from ._basement_depth import Basement, Solver, WellCheck, basement_depth
from ._basement_gravity import basement_gravity
from ._basin import DepthLimits
from ._control_points import ControlPoints
from ._corrections import normal_gravity
from ._filtered_data import DataFilter, VerticalDerivative
from ._known_depths import KnownDepths
from ._observed import BaseStation, find_station
from ._reduction import Anomalies, Standard, SuppliedTerrain, bouguer_anomaly
from ._separation import Separation, regional_residual
from ._station_density import Density
from ._trends import LowPass, Polynomial, Rings, UpwardContinuation

__all__ = [
    "Anomalies",
    "BaseStation",
    "Basement",
    "ControlPoints",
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
    "UpwardContinuation",
    "VerticalDerivative",
    "WellCheck",
    "basement_depth",
    "basement_gravity",
    "bouguer_anomaly",
    "find_station",
    "normal_gravity",
    "regional_residual",
]
