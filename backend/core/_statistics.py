"""Sizes of residuals."""

from __future__ import annotations

import numpy as np

from ._arrays import Floats

# The standard deviation of Gaussian noise, over its median size.
SPREAD_PER_MEDIAN = 1.4826


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values)))) if values.size else 0.0


def robust_spread(residuals: Floats) -> float:
    """The standard deviation about zero that outliers do not move."""
    return SPREAD_PER_MEDIAN * float(np.median(np.abs(residuals)))
