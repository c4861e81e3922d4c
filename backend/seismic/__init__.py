"""Seismic methods: in-seam transmission, tomography, reflection and refraction."""

from ._bands import TransmissionBands
from ._components import Geophones
from ._dispersion import LoveCurves, SeamLayers, love_dispersion
from ._picks import PickGeometry
from ._ray_data import RayAmplitudes, RayTimes
from ._ray_ratios import RayRatios
from ._ray_transmission import RayTransmission, ray_transmission
from ._rays import Rays
from ._seam_curves import SeamRocks
from ._seam_gathers import SeamFaults, Shooting, seam_gathers
from ._seam_modes import SeamDispersion, seam_dispersion
from ._seam_thickness import SeamThickness, seam_thickness
from ._spread import Spread, SpreadPoints
from ._tomography import Tomogram, TomographyChecks, TomographySolver, tomography
from ._trace_measures import ChannelWindow
from ._traces import TraceHeaders, Traces
from ._transmission_map import BackProjection, TransmissionMap, transmission_map
from ._refraction import refraction, RefractionResult, RefractionModel

__all__ = ["BackProjection", "ChannelWindow", "Geophones", "LoveCurves", "PickGeometry", "RayAmplitudes", "RayRatios", "RayTimes", "RayTransmission", "Rays", "RefractionModel", "RefractionResult", "SeamDispersion", "SeamFaults", "SeamLayers", "SeamRocks", "SeamThickness", "Shooting", "Spread", "SpreadPoints", "Tomogram", "TomographyChecks", "TomographySolver", "TraceHeaders", "Traces", "TransmissionBands", "TransmissionMap", "love_dispersion", "ray_transmission", "refraction", "seam_dispersion", "seam_gathers", "seam_thickness", "tomography", "transmission_map"]
