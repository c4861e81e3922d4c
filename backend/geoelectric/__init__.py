"""Geoelectric and magnetotelluric soundings, sections and dipping beds."""

from ._dipping_beds import DippingBeds, DippingResponse, dipping_beds
from ._dipping_inversion import DipOptions, DippingFit, invert_dipping_beds
from ._electrode_layout import ElectrodeLines, electrode_layout
from ._induction_arrows import Arrows, induction_arrows
from ._mt_curves import MTStation, mt_curves

__all__ = [
    "Arrows",
    "DipOptions",
    "DippingBeds",
    "DippingFit",
    "DippingResponse",
    "ElectrodeLines",
    "MTStation",
    "dipping_beds",
    "electrode_layout",
    "induction_arrows",
    "invert_dipping_beds",
    "mt_curves",
]
