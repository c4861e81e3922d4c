"""Logarithmic axes with round numbers in place of powers of ten."""

from __future__ import annotations

from typing import Any

import numpy as np


def _label(axis: Any) -> None:
    from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

    if axis.get_scale() != "log":
        return
    decades = np.ptp(np.log10(axis.get_view_interval()))
    if decades < 0.8:
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    elif decades < 2.5:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter("{x:.10g}")
    axis.set_minor_locator(NullLocator())


def with_plain_labels(figure: Any) -> Any:
    """The figure itself, whose limits must be set by now."""
    for axes in figure.axes:
        _label(axes.xaxis)
        _label(axes.yaxis)
    return figure
