"""What makes a terrain correction doubtful."""

from __future__ import annotations

import numpy as np

from ..core._arrays import Floats, Mask
from ..core._feedback import Feedback
from ..core._units import metres_per

_LARGE_DIFFERENCE = 50.0
_LARGE_OFFSET = 10.0
_LEAST_COVERAGE = 0.99
# Shallower than this, a sea changes nothing and may well be the noise of a coastal DEM.
_SHALLOW = -10.0


def warn_of_heights(heights: Floats, above_dem: Floats, feedback: Feedback) -> None:
    typical = float(np.median(above_dem))
    scatter = float(np.median(np.abs(above_dem - typical)))
    if abs(typical) > max(_LARGE_OFFSET, scatter):
        level = float(np.median(heights))
        foot = metres_per("ft")
        in_feet = any(
            abs(level * ratio - level + typical) < abs(typical) / 10 for ratio in (foot, 1 / foot)
        )
        cause = (
            "One of the two seems to be in feet: set its unit."
            if in_feet
            else "One may be above the ellipsoid and the other above sea level: use one datum."
        )
        feedback.warn(
            f"The stations are typically {abs(typical):.0f} m "
            f"{'above' if typical > 0 else 'below'} "
            f"the DEM, which the correction takes for relief. {cause}"
        )
    if far := int((np.abs(above_dem) > _LARGE_DIFFERENCE).sum()):
        feedback.warn(
            f"{far} of {above_dem.size} stations are more than {_LARGE_DIFFERENCE:g} m above or "
            f"below the DEM, by up to {np.abs(above_dem).max():.0f} m: see the field above_dem. "
            "Check their heights and positions, or use a finer DEM."
        )


def warn_of_gaps(
    coverage: Floats, on_dem: Mask, beside_gap: Mask, radius: float, feedback: Feedback
) -> None:
    of_all = f"of {coverage.size} stations"
    if off := int((np.isfinite(coverage) & ~on_dem).sum()):
        feedback.warn(
            f"{off} {of_all} are outside the DEM or on a blank cell, and above_dem is empty for "
            "them. Their terrain correction lacks the nearest ground, and is 0 where coverage is "
            "0. Use a larger DEM, or give a far DEM too."
        )
    if short := int((coverage[on_dem] < _LEAST_COVERAGE).sum()):
        feedback.warn(
            f"For {short} {of_all} the DEM covers only part of the radius of {radius / 1000:g} km, "
            f"down to {100 * coverage[on_dem].min():.3g} % of the disc: see the field coverage. "
            "The rest is taken to be level with the station. Give a far DEM, or a smaller radius."
        )
    if beside := int((beside_gap & on_dem).sum()):
        feedback.warn(
            f"{beside} {of_all} are within a few cells of a hole or the edge of the DEM, where "
            "missing ground matters most. Give a far DEM to fill in."
        )


def warn_of_sea(is_sea: bool, lowest: float, heights: Floats, feedback: Feedback) -> None:
    if not is_sea and lowest < _SHALLOW:
        feedback.warn(
            f"The DEM goes down to {lowest:.0f} m, and ground below zero is taken as dry land. If "
            "it is the sea floor, turn on the option for the sea."
        )
    if is_sea and lowest >= 0:
        feedback.warn("The DEM has no depths below zero near the stations, so there is no sea.")
    elif is_sea and (below := int((heights < 0).sum())):
        feedback.warn(
            f"{below} of {heights.size} stations are below sea level, and the ground round them is "
            "taken to be flooded. If it is dry land, turn off the option for the sea."
        )
