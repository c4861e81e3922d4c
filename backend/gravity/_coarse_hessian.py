"""The data's part of the Gauss-Newton Hessian, on no more cells than it needs.

Short waves of the floor fade on their way up, and the penalty on curvature holds them anyway. So
the data's part matters only for long ones, which larger cells carry. The gradient and the misfit
stay on the map's own cells: this bends the way to the solution, and not the solution.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import fft, ndimage

from ..core._arrays import Floats, Mask
from ..core._feedback import Feedback
from ..core._solvers import Operator
from ..core._units import SLAB_MGAL
from ._basin import Basin
from ._columns import Columns

_FEWEST_ACROSS = 32
# A smaller saving would not pay for the kernels of the larger cells.
_LARGEST_SHARE = 0.5


def data_hessian(
    basin: Basin, depth: Floats, weight: Mask, wavenumber: float, feedback: Feedback
) -> Operator:
    """Jᵀ W J in slab metres, for waves up to this `wavenumber`, with four cells to such a wave."""
    extent = np.multiply(depth.shape, basin.spacing)
    wanted = np.maximum(np.ceil(extent * wavenumber * 2 / np.pi), _FEWEST_ACROSS).astype(int)
    rows, columns = np.minimum([fft.next_fast_len(size, True) for size in wanted], depth.shape)
    shape = int(rows), int(columns)
    if rows * columns > _LARGEST_SHARE * depth.size:
        return _product(basin.columns, depth, weight)

    def sampled(values: Floats) -> Floats:
        values = np.broadcast_to(values, depth.shape).astype(float)
        zoom = np.divide(shape, depth.shape)
        return ndimage.zoom(values, zoom, order=1, mode="nearest", grid_mode=True)

    variation = basin.survey.variation
    coarse = Columns(
        shape,
        (extent[0] / rows, extent[1] / columns),
        float(depth.max()),
        continues=basin.survey.continues,
        feedback=feedback,
        variation=replace(variation, share=sampled(variation.share)),
    )
    product = _product(coarse, sampled(depth), sampled(weight))
    return lambda change: _resized(product(_resized(change, shape)), depth.shape)


def _product(columns: Columns, depth: Floats, weight: Floats) -> Operator:
    def product(change: Floats) -> Floats:
        field = weight * columns.field_change(depth, change)
        return columns.depth_gradient(depth, field) / SLAB_MGAL**2

    return product


def _resized(values: Floats, shape: tuple[int, ...]) -> Floats:
    """By cutting or padding the cosine spectrum. Each way is the transpose of the other."""
    return fft.idctn(fft.dctn(values.astype(np.float32), norm="ortho"), s=shape, norm="ortho")
