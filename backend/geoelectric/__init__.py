"""Geoelectric and magnetotelluric soundings, sections and dipping beds."""

from ._dipping_beds import DippingBeds, DippingResponse, dipping_beds
from ._dipping_inversion import DipOptions, DippingFit, invert_dipping_beds
from ._electrode_layout import ElectrodeLines, electrode_layout
from ._induction_arrows import Arrows, induction_arrows
from ._known_values import KnownValue
from ._layer_search import Layering, Weighting
from ._layered_earth import mt_curve
from ._layered_inversion import invert_ves
from ._layered_models import LayeredModels, SoundingFit
from ._mt_curves import MTStation, mt_curves
from ._mt_inversion import MTSelection, invert_mt
from ._spreads import ves_curve

__all__ = [
    "Arrows",
    "DipOptions",
    "DippingBeds",
    "DippingFit",
    "DippingResponse",
    "ElectrodeLines",
    "KnownValue",
    "LayeredModels",
    "Layering",
    "MTSelection",
    "MTStation",
    "SoundingFit",
    "Weighting",
    "dipping_beds",
    "electrode_layout",
    "induction_arrows",
    "invert_dipping_beds",
    "invert_mt",
    "invert_ves",
    "mt_curve",
    "mt_curves",
    "ves_curve",
]
