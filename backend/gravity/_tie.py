"""Bends a depth map through the known depths, without spikes.

Holding one cell at a well's depth leaves a spike wherever gravity disagrees with the well. So the
disagreement is kriged instead, and added. It fades over a width that gravity could not have
resolved anyway, or over a greater one when the wells agree that the error is broad.
"""

from __future__ import annotations

import numpy as np
from scipy import linalg

from ..core._arrays import Floats, Mask
from ..core._convolution import EvenConvolution, offset_distances
from ..core._feedback import Feedback
from ._known_depths import KnownCells

MOST_TIED_CELLS = 1200

# The log-likelihood by which a broad correction must beat the narrowest.
_EVIDENCE = 2.0


class Tie:
    """The correction that takes `depth` through the known cells."""

    def __init__(
        self, depth: Floats, known: KnownCells, spacing: tuple[float, float], feedback: Feedback
    ) -> None:
        self._depth, self._all_known, self._spacing = depth, known, spacing
        self.known = known.thinned(MOST_TIED_CELLS)
        self.mismatch = self.known.depths - depth[self.known.cells]
        self._narrowest = narrowest_width(self.known, spacing, self.mismatch)
        distances = separations(self.known, spacing)
        best = np.inf
        width = self._narrowest
        while width == self._narrowest or width < np.max(np.multiply(depth.shape, spacing)):
            feedback.check()
            # The diagonal lets two features in one cell disagree.
            matrix = self._covariance(distances, width) + 1e-6 * np.eye(len(distances))
            factor = linalg.cho_factor(matrix)
            energy = self.mismatch @ linalg.cho_solve(factor, self.mismatch) + 1e-30
            cost = len(matrix) / 2 * np.log(energy) + np.log(np.diag(factor[0])).sum()
            cost += _EVIDENCE * (width > self._narrowest)
            if cost < best:
                best, self.width, chosen = cost, width, factor
            width *= 2
        self._precision = linalg.cho_solve(chosen, np.eye(len(distances)))

    def apply(self) -> tuple[Floats, Mask]:
        """The tied depth, and the cells whose depth is known."""
        shape = self._depth.shape
        loads = np.zeros(shape)
        np.add.at(loads, self.known.cells, self._precision @ self.mismatch)
        convolution = EvenConvolution((shape[0], shape[1]))
        kernel = self._covariance(offset_distances(convolution.shape, self._spacing), self.width)
        tied = self._depth + convolution.convolve(loads, convolution.kernel_spectrum(kernel))

        counts, totals = np.zeros(shape), np.zeros(shape)
        np.add.at(counts, self._all_known.cells, 1)
        np.add.at(totals, self._all_known.cells, self._all_known.depths)
        return np.where(counts > 0, totals / np.maximum(counts, 1), tied), counts > 0

    def left_out(self, group: Mask, mismatch: Floats) -> Floats:
        """What remains of the mismatch in a group of cells, when tied to the others only."""
        rows = self._precision[group]
        return np.linalg.solve(rows[:, group], rows @ mismatch)

    def _covariance(self, distance: Floats, width: float) -> Floats:
        # The last term takes up the stair-steps of a line across cells, which would ring otherwise.
        rough = np.exp(-distance / (2 * max(self._spacing)))
        return matern(distance / width) + 0.03 * matern(distance / self._narrowest) + 0.003 * rough


def narrowest_width(known: KnownCells, spacing: tuple[float, float], mismatch: Floats) -> float:
    """A few cells, what gravity resolves at that depth, and no steeper than about 1 in 5."""
    return max(
        2.5 * max(spacing), float(np.median(known.depths)) / 2, 3 * float(np.abs(mismatch).max())
    )


def separations(known: KnownCells, spacing: tuple[float, float]) -> Floats:
    row, column = known.cells
    return np.hypot(
        np.subtract.outer(row, row) * spacing[0], np.subtract.outer(column, column) * spacing[1]
    )


def matern(scaled_distance: Floats) -> Floats:
    """The twice differentiable Matérn correlation."""
    d = np.sqrt(5) * scaled_distance
    return (1 + d + d**2 / 3) * np.exp(-d)
