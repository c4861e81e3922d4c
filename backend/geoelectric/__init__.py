"""Geoelectric and magnetotelluric soundings, sections and dipping beds."""

from ._depth_slice import DepthSlice, depth_slice
from ._dipping_beds import DippingBeds, DippingResponse, dipping_beds
from ._dipping_inversion import DipOptions, DippingFit, invert_dipping_beds
from ._electrode_layout import ElectrodeLines, electrode_layout
from ._induction_arrows import Arrows, induction_arrows
from ._known_values import KnownValue
from ._layer_depth import ResistivityStep, layer_depth
from ._layer_search import Layering, Weighting
from ._layered_earth import mt_curve
from ._layered_inversion import invert_ves
from ._layered_models import LayeredModels, SoundingFit
from ._mt_curves import MTStation, mt_curves
from ._mt_inversion import MTSelection, invert_mt
from ._pseudosection import Pseudosection, pseudosection
from ._resistivity_section import GeoelectricSection, geoelectric_section
from ._sounding_line import SectionLine
from ._spreads import ves_curve

__all__ = [
    "Arrows",
    "DepthSlice",
    "DipOptions",
    "DippingBeds",
    "DippingFit",
    "DippingResponse",
    "ElectrodeLines",
    "GeoelectricSection",
    "KnownValue",
    "LayeredModels",
    "Layering",
    "MTSelection",
    "MTStation",
    "Pseudosection",
    "ResistivityStep",
    "SectionLine",
    "SoundingFit",
    "Weighting",
    "depth_slice",
    "dipping_beds",
    "electrode_layout",
    "geoelectric_section",
    "induction_arrows",
    "invert_dipping_beds",
    "invert_mt",
    "invert_ves",
    "layer_depth",
    "mt_curve",
    "mt_curves",
    "pseudosection",
    "ves_curve",
]
