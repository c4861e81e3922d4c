"""Density fitted together with a smooth field, in patches of stations.

The field is a random surface with the generalised covariance -√(r² + L²), which is that of rough
sources at depth L/2, plus a plane and noise. A patch is turned into independent waves, and each
wave counts by how little the field and the noise can explain it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..core._arrays import Floats, Integers
from ..core._feedback import Feedback
from ._height_term import UNKNOWN, Estimate, Survey, trend_basis

FEWEST_STATIONS = 12
_LARGEST_PATCH = 160
_DEPTHS = (0.25, 1.0, 2.0, 4.0, 8.0)  # L, in station spacings
_NOISE_RATIOS = np.logspace(-7, 3, 31)  # noise variance, over that of the field in one spacing
_ROOT_DEPTHS = np.geomspace(0.7, 11, 9)  # in station spacings
_AVERAGING_WIDTHS = (2.0, 4.0, 8.0, 16.0)  # in station spacings
_BLUNDER = 5.0  # standard deviations
_MOST_BLUNDERS = 0.05
# kg/m³. All patches mistake the regional's shape alike, so that part does not average out.
_LEAST_POOLED_ERROR = 2.5


class _Fits(NamedTuple):
    """For one depth: a value per noise ratio and root, and the stations' best misfits."""

    density: Floats
    variance: Floats
    log_likelihood: Floats
    surprise: Floats


def smooth_field(survey: Survey, feedback: Feedback) -> tuple[Estimate, int]:
    """The estimate, and how many stations were left out as blunders."""
    patches = _patches(survey.positions, np.arange(len(survey)))
    fits = []
    for done, patch in enumerate(patches):
        feedback.progress(done / len(patches))
        fits.append(_without_blunders(survey[patch]))
    return _pooled([fit[0] for fit in fits]), sum(fit[1] for fit in fits)


def _patches(positions: Floats, members: Integers) -> list[Integers]:
    if members.size <= _LARGEST_PATCH:
        return [members]
    here = positions[members]
    order = np.argsort(here[:, np.argmax(np.ptp(here, axis=0))], kind="stable")
    return [
        part for half in np.array_split(members[order], 2) for part in _patches(positions, half)
    ]


def _pooled(estimates: list[Estimate]) -> Estimate:
    known = [estimate for estimate in estimates if np.isfinite(estimate.error)]
    if len(known) < 2:
        return known[0] if known else UNKNOWN
    density, error = np.array(known).T
    weights = error**-2
    # Patches that differ by more than their errors have different rock, and count more alike.
    scatter = weights @ (density - np.average(density, weights=weights)) ** 2
    scale = weights @ (weights.sum() - weights) / weights.sum()
    weights = 1 / (error**2 + max(0.0, (scatter - len(known) + 1) / max(scale, 1e-300)))
    pooled_error = max(float(weights.sum() ** -0.5), _LEAST_POOLED_ERROR)
    return Estimate(float(np.average(density, weights=weights)), pooled_error)


def _without_blunders(patch: Survey) -> tuple[Estimate, int]:
    most = min(int(np.ceil(_MOST_BLUNDERS * len(patch))), len(patch) - FEWEST_STATIONS)
    dropped = 0
    while True:
        estimate, surprise = _fit_patch(patch)
        # One at a time, as a blunder makes its neighbours look wrong too.
        if dropped >= most or surprise.max() < _BLUNDER:
            return estimate, dropped
        patch = patch[np.arange(len(patch)) != surprise.argmax()]
        dropped += 1


def _fit_patch(patch: Survey) -> tuple[Estimate, Floats]:
    """The mean over all depths, noise ratios and roots by likelihood, so their doubt counts."""
    nothing = UNKNOWN, np.zeros(len(patch))
    if len(patch) < FEWEST_STATIONS:
        return nothing
    trend = trend_basis(patch.positions)
    contrasts = np.linalg.qr(trend, mode="complete")[0][:, trend.shape[1] :]
    distances = cdist(patch.positions, patch.positions)
    if not (patch.has_relief(contrasts.T @ patch.term) and distances.any()):
        return nothing
    # The fourth neighbour, so that repeat visits to a station do not set the scale.
    spacing = np.median(np.sort(distances, axis=1)[:, 4]) or distances.mean()
    distances /= spacing
    roots = _roots(patch.term, contrasts, distances)
    fits = [_fit_depth(patch, contrasts, distances, roots, depth) for depth in _DEPTHS]
    density, variance, log_likelihood = (np.concatenate(each) for each in list(zip(*fits))[:3])
    weights = np.exp(log_likelihood - log_likelihood.max())
    mean = float(np.average(density, weights=weights))
    error = float(np.sqrt(np.average(variance + (density - mean) ** 2, weights=weights)))
    return Estimate(mean, error), max(fits, key=lambda fit: fit.log_likelihood.max()).surprise


def _roots(term: Floats, contrasts: Floats, distances: Floats) -> Floats:
    """The shapes of a regional that follows the relief: the term continued up, or averaged."""
    at_ground = -contrasts.T @ distances @ contrasts + 1e-3 * np.eye(contrasts.shape[1])
    sources = contrasts @ np.linalg.solve(at_ground, term @ contrasts)
    roots = []
    for depth in _ROOT_DEPTHS:
        slant = np.sqrt(distances**2 + depth**2)
        # The harmonic function that is -r at the ground.
        roots.append((depth * np.log(depth + slant) - slant) @ sources)
    for width in _AVERAGING_WIDTHS:
        slant = np.sqrt(distances**2 + width**2)
        # With u = wavenumber × width, the gain is (1 + u - u²/2) exp(-u), much as a moving mean's.
        roots.append(-(slant + width**2 / (2 * slant)) @ sources)
    return np.array(roots)


def _fit_depth(
    patch: Survey, contrasts: Floats, distances: Floats, roots: Floats, depth: float
) -> _Fits:
    covariance = -np.sqrt(distances**2 + depth**2) * max(depth, 1)
    power, waves = np.linalg.eigh(contrasts.T @ covariance @ contrasts)
    waves = contrasts @ waves
    anomaly, term, roots = patch.free_air @ waves, patch.term @ waves, roots @ waves
    # The axes are noise ratio, root and wave. In these units every wave has the same variance.
    scale = (np.maximum(power, 0) + _NOISE_RATIOS[:, None, None]) ** -0.5
    root = scale * roots
    root /= np.sqrt(_dot(root, root))
    anomaly, term = (scale * each - _dot(scale * each, root) * root for each in (anomaly, term))
    relief = np.maximum(_dot(term, term), 1e-300)
    density = _dot(term, anomaly) / relief
    residual = anomaly - density * term
    squares = np.maximum(_dot(residual, residual), 1e-16)
    log_likelihood = np.log(scale).sum(axis=2, keepdims=True) - power.size / 2 * np.log(squares)

    noise, which, _ = np.unravel_index(log_likelihood.argmax(), log_likelihood.shape)
    best = scale[noise, 0]
    precision = np.maximum(waves**2 @ best**2, 1e-12)
    surprise = np.abs(waves @ (best * residual[noise, which])) / np.sqrt(precision)
    # Less than a meter can read is no blunder, however exact the other stations are.
    surprise /= np.maximum(1.4826 * np.median(surprise), 1e-3 * np.sqrt(precision))
    variance = squares / relief / (power.size - 4)
    return _Fits(density.ravel(), variance.ravel(), log_likelihood.ravel(), surprise)


def _dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("...i,...i", first, second)[..., None]
