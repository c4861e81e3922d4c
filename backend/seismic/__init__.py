"""Seismic methods: in-seam transmission, tomography, reflection and refraction."""

from ._bands import TransmissionBands
from ._components import Geophones
from ._dispersion import LoveCurves, SeamLayers, love_dispersion
from ._picks import PickGeometry
from ._ray_data import RayAmplitudes, RayTimes
from ._ray_transmission import RayTransmission, ray_transmission
from ._rays import Rays
from ._seam_curves import SeamRocks
from ._seam_modes import SeamDispersion, seam_dispersion
from ._seam_thickness import SeamThickness, seam_thickness
from ._spread import Spread, SpreadPoints
from ._tomography import Tomogram, TomographyChecks, TomographySolver, tomography
from ._trace_measures import ChannelWindow
from ._traces import TraceHeaders, Traces

__all__ = [
    "ChannelWindow",
    "Geophones",
    "LoveCurves",
    "PickGeometry",
    "RayAmplitudes",
    "RayTimes",
    "RayTransmission",
    "Rays",
    "SeamDispersion",
    "SeamLayers",
    "SeamRocks",
    "SeamThickness",
    "Spread",
    "SpreadPoints",
    "Tomogram",
    "TomographyChecks",
    "TomographySolver",
    "TraceHeaders",
    "Traces",
    "TransmissionBands",
    "love_dispersion",
    "ray_transmission",
    "seam_dispersion",
    "seam_thickness",
    "tomography",
]
