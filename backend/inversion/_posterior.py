"""What a fit says about its own errors, its noise, and how well its model explains the data."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ..core._arrays import Floats, Integers
from ._least_squares import CONVERGED, OUT_OF_STEPS, Descent, noise_variance
from ._problem import CORRELATIONS, Problem
from ._weights import whiten

_ONE_SIGMA = 0.841344746
# In pooling, the prior chances count as much as this many problems.
_PRIOR_PROBLEMS = 3


@dataclass(frozen=True, eq=False)
class Solution:
    """Per problem. The root of the covariance's diagonal holds the truth 68 % of the time, as far
    as the problem is linear: it allows for a noise level that was itself estimated.
    """

    parameters: Floats
    covariance: Floats
    predicted: Floats
    jacobian: Floats
    weights: Floats  # of each datum, from 1 down for outliers
    scale: Floats
    correlation: Floats
    log_evidence: Floats  # to compare models of the same data, if they have priors
    converged: Floats
    steps: Integers

    @property
    def errors(self) -> Floats:
        return np.sqrt(np.maximum(np.diagonal(self.covariance, axis1=1, axis2=2), 0))

    def take(self, indices: Any) -> Solution:
        return Solution(*(values[indices] for values in vars(self).values()))

    def stop_reason(self, index: int) -> str:
        return CONVERGED if self.converged[index] else OUT_OF_STEPS


def appraise(problem: Problem, found: Descent) -> Solution:
    """The linearised posterior. An unknown correlation is averaged over, by its evidence."""
    given = problem.noise.correlation
    candidates = CORRELATIONS if given is None else (given,)
    covariances, scales, evidences = (
        np.array(values) for values in zip(*(_laplace(problem, found, beta) for beta in candidates))
    )
    chances = np.array(problem.noise.chances if given is None else [1.0])[:, None]
    with np.errstate(divide="ignore"):
        evidences += np.log(chances)
    evidence = special.logsumexp(evidences, axis=0)
    shares = np.exp(evidences - evidence)
    if problem.noise.pooled and given is None:
        shares = _pool(shares, chances)
    betas = np.array([np.broadcast_to(beta, evidence.shape) for beta in candidates])
    covariance = (shares[..., None, None] * covariances).sum(axis=0)
    # The 68 % limits of a mixture follow its typical variance. Its mean is pulled up by the tail.
    variances = np.maximum(np.diagonal(covariances, axis1=2, axis2=3), 1e-300)
    typical = np.exp((shares[..., None] * np.log(variances)).sum(axis=0))
    shrink = np.sqrt(typical / (shares[..., None] * variances).sum(axis=0))
    return Solution(
        found.parameters,
        covariance * shrink[:, :, None] * shrink[:, None, :],
        found.predicted,
        found.jacobian,
        found.weights,
        (shares * scales).sum(axis=0),
        (shares * betas).sum(axis=0),
        evidence,
        found.converged,
        found.steps,
    )


def _pool(shares: Floats, chances: Floats) -> Floats:
    """Each problem's shares (C, B), under chances learnt from all the others."""
    likelihoods = shares / chances
    for _ in range(30):
        others = np.nansum(shares, axis=1, keepdims=True) - shares
        shares = likelihoods * (others + _PRIOR_PROBLEMS * chances)
        shares /= shares.sum(axis=0)
    return shares


def _laplace(problem: Problem, found: Descent, beta: Any) -> tuple[Floats, Floats, Floats]:
    inverse_sigma = problem.inverse_sigma()
    weights = inverse_sigma * found.weights
    count = (weights > 0).sum(axis=1)
    free = np.broadcast_to(np.less(problem.lower, problem.upper), found.parameters.shape)
    both_free = free[:, :, None] & free[:, None, :]
    fixed = np.eye(free.shape[1]) * ~free[:, None, :]
    residuals = whiten(found.residuals(problem), weights, beta)
    jacobian = whiten(found.jacobian, weights, beta) * free[:, None, :]
    transposed = jacobian.transpose(0, 2, 1)
    normal = transposed @ jacobian
    precision, pull, prior_cost = problem.prior_terms(found.parameters)
    precision = precision * both_free + fixed
    inside = (found.parameters > problem.lower) & (found.parameters < problem.upper)

    squares = (residuals**2).sum(axis=1)
    fitted = np.minimum(free.sum(axis=1), count / 2)
    for _ in range(1 if problem.noise.scale is not None else 3):
        variance = noise_variance(problem, squares, fitted)
        hessian = _regular(normal / variance[:, None, None] + precision)
        covariance = np.linalg.inv(hessian)
        fitted = (covariance * normal).sum(axis=(1, 2)) / variance
        if problem.noise.correlation is None:
            # The fit was made under another correlation. This is where it would have gone.
            downhill = (transposed @ residuals[..., None])[..., 0] / variance[:, None] + pull
            move = covariance @ (downhill * inside)[..., None] * inside[..., None]
            squares = np.minimum(
                ((residuals - (jacobian @ move)[..., 0]) ** 2).sum(axis=1),
                (residuals**2).sum(axis=1),
            )

    cost = squares / variance + prior_cost + count * np.log(2 * np.pi * variance)
    cost += (count - 1) * np.log(1 - np.square(beta))
    cost -= 2 * np.log(np.where(weights > 0, weights, 1)).sum(axis=1)
    cost += np.linalg.slogdet(hessian)[1]
    if problem.prior is not None:
        cost -= np.linalg.slogdet(_regular(precision))[1]
    if problem.noise.scale is None:
        student = special.stdtrit(np.maximum(count - fitted, 1), _ONE_SIGMA)
        widened = (variance * student**2)[:, None, None]
        if not problem.noise.refit and problem.noise.correlation is None and beta:
            plain = whiten(found.jacobian, weights, 0.0) * free[:, None, :]
            covariance = _sandwich(plain / np.sqrt(widened), precision, beta)
        else:
            covariance = np.linalg.inv(_regular(normal / widened + precision))
    return covariance * both_free, np.sqrt(variance), -cost / 2


def _sandwich(jacobian: Floats, precision: Floats, beta: float) -> Floats:
    """The covariance of a fit that took correlated noise to be independent."""
    index = np.arange(jacobian.shape[1])
    transposed = jacobian.transpose(0, 2, 1)
    bread = np.linalg.inv(_regular(transposed @ jacobian + precision))
    filling = transposed @ beta ** np.abs(index[:, None] - index) @ jacobian + precision
    return bread @ filling @ bread


def _regular(matrix: Floats) -> Floats:
    """Invertible, so that what nothing fixes gets a huge error and no exception."""
    diagonal = np.diagonal(matrix, axis1=1, axis2=2)
    return matrix + np.eye(matrix.shape[1]) * (1e-13 * diagonal + 1e-60)[:, None, :]
