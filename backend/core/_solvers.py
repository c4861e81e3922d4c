"""Linear systems too large to store."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ._arrays import Floats
from ._feedback import Feedback

Operator = Callable[[Floats], Floats]


def conjugate_gradients(
    apply: Operator,
    target: Floats,
    *,
    tolerance: float,
    max_steps: int,
    feedback: Feedback,
    precondition: Operator = lambda residual: residual,
) -> Floats:
    """Solve apply(x) = target, for a positive definite operator on arrays of any shape.

    SciPy's cg names its tolerance differently across the versions that we run on, and does not
    expose the residual that progress is measured by.
    """
    solution = np.zeros_like(target)
    residual = target.copy()
    direction = precondition(residual).copy()
    size = first_size = _dot(residual, direction)
    for _ in range(max_steps):
        if size <= first_size * tolerance**2:
            break
        feedback.progress(np.log(size / first_size) / np.log(tolerance**2))
        image = apply(direction)
        curvature = _dot(direction, image)
        if curvature <= 0:
            break
        solution += size / curvature * direction
        residual -= size / curvature * image
        preconditioned = precondition(residual)
        size, last_size = _dot(residual, preconditioned), size
        direction = preconditioned + size / last_size * direction
    return solution


def _dot(first: Floats, second: Floats) -> float:
    # Not BLAS, whose threads cost more than they save here and compete with the FFT's.
    return float(np.einsum("i,i->", first.ravel(), second.ravel()))
