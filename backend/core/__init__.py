"""What every method shares: rasters, features, gridding, errors and progress."""

from ._errors import Cancelled, InputError, UnderfootError, UnderfootWarning
from ._features import Points, Shapes
from ._feedback import Feedback, Message
from ._grid import Grid, Lattice, Raster
from ._gridding import Gridded, grid_points
from ._names import NamedPoints
from ._profile import Profile, Section
from ._sampling import sample
from ._table import Table
from ._version import VERSION

__all__ = [
    "VERSION",
    "Cancelled",
    "Feedback",
    "Grid",
    "Gridded",
    "InputError",
    "Lattice",
    "Message",
    "NamedPoints",
    "Points",
    "Profile",
    "Raster",
    "Section",
    "Shapes",
    "Table",
    "UnderfootError",
    "UnderfootWarning",
    "grid_points",
    "sample",
]
