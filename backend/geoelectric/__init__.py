"""Geoelectric and magnetotelluric soundings, sections and dipping beds."""

from ._induction_arrows import Arrows, induction_arrows
from ._mt_curves import MTStation, mt_curves

__all__ = ["Arrows", "MTStation", "induction_arrows", "mt_curves"]
