"""The Processing algorithms. Their ids, parameters and outputs are public; their Python is not."""

from .gravity.basement_depth import BasementDepth
from .gravity.basement_gravity import BasementGravity
from .gravity.bouguer_anomaly import BouguerAnomaly
from .gravity.grid_points import GridPoints
from .gravity.regional_residual import RegionalResidual

ALGORITHMS = (BouguerAnomaly, GridPoints, RegionalResidual, BasementGravity, BasementDepth)
