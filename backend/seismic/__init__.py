"""Seismic methods: in-seam transmission, tomography, reflection and refraction."""

from ._bands import TransmissionBands
from ._components import Geophones
from ._ray_transmission import RayTransmission, ray_transmission
from ._spread import Spread, SpreadPoints
from ._trace_measures import ChannelWindow
from ._traces import TraceHeaders, Traces

__all__ = [
    "ChannelWindow",
    "Geophones",
    "RayTransmission",
    "Spread",
    "SpreadPoints",
    "TraceHeaders",
    "Traces",
    "TransmissionBands",
    "ray_transmission",
]
