"""Layer boundaries by dynamic programming, which needs no start.

Layers are given by their edges: the index of each first sample, and last the number of samples.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core._arrays import Floats, Integers
from ..core._errors import InputError
from ..core._feedback import Feedback

_MOST_OPEN = 128  # tops kept in the running, so that time grows only with length
_BLOCK = 16  # samples between prunings
_MOST_EXACT = 500  # samples, up to which each is a candidate for a given number of layers


class _Misfits:
    """Of any run of samples to a constant or a line for each curve, from running sums."""

    def __init__(self, depth: Floats, data: Floats, sigma: Floats, is_sloping: bool) -> None:
        weights = np.where(np.isnan(data), 0, sigma**-2.0)
        scale = weights.max(axis=0)
        weights /= scale
        values = np.nan_to_num(data - np.nanmedian(data, axis=0)) * np.sqrt(scale)
        terms = [weights, weights * values]
        if is_sloping:
            x = (depth - depth.mean())[:, None] * len(depth) / np.ptp(depth)
            terms += [weights * x, weights * x * x, weights * x * values]
        self._sums = np.pad(np.cumsum(terms, axis=1), ((0, 0), (1, 0), (0, 0)))

    def __call__(self, tops: Integers, ends: Any) -> Floats:
        """Without the sum of squares, which is the same however the layers are cut."""
        weight, total, *moments = (sums[ends] - sums[tops] for sums in self._sums)
        weight = weight + 1e-9
        explained = total * total / weight
        if moments:
            x, xx, xy = moments
            spread = xx - x * x / weight
            explained += (xy - x * total / weight) ** 2 / np.where(spread > 1e-2, spread, np.inf)
        return -explained.sum(axis=-1)


def find_edges(
    depth: Floats, data: Floats, sigma: Floats, layers: int, degree: int, feedback: Feedback
) -> Integers:
    """For `layers` of 0, as many as the Bayesian information criterion allows."""
    count, thinnest = len(depth), 3 + degree
    if layers > max(count // thinnest, 1):
        raise InputError(
            f"{count} samples hold at most {max(count // thinnest, 1)} layers, not {layers}. "
            "Ask for fewer, or for 0 to have their number chosen."
        )
    if layers == 1 or count < 2 * thinnest:
        return np.array([0, count])
    misfits = _Misfits(depth, data, sigma, degree > 0)
    penalty = (data.shape[1] * (min(degree, 1) + 1) + 2) * np.log(count)
    if layers == 0:
        edges = _penalised(misfits, count, thinnest, penalty, feedback)
        # The equations are not linear, so readings curve more than the rock does.
        return _join_curves(depth, data, sigma, edges, degree + 2, penalty) if degree else edges
    candidates = np.arange(count + 1)
    if count > _MOST_EXACT:
        candidates = _penalised(misfits, count, thinnest, penalty / 4, feedback.part(0, 0.5))
        if len(candidates) <= layers:
            candidates = np.union1d(candidates, np.arange(0, count, thinnest))
    return _counted(misfits, candidates, thinnest, layers, feedback.part(0.5, 1))


def _penalised(
    misfits: _Misfits, count: int, thinnest: int, penalty: float, feedback: Feedback
) -> Integers:
    """Optimal partitioning, pruned as by Killick and others."""
    best, previous = np.zeros(count + 1), np.zeros(count + 1, int)
    tops = np.zeros(1, int)
    for first in range(thinnest, count + 1, _BLOCK):
        feedback.progress(first / count)
        ends = np.arange(first, min(first + _BLOCK, count + 1))
        tops = np.concatenate([tops, ends[ends >= 2 * thinnest] - thinnest])
        block = np.where(tops <= ends[:, None] - thinnest, misfits(tops, ends[:, None]), np.inf)
        for end, row in zip(ends.tolist(), block):
            costs = best[tops] + row
            winner = costs.argmin()
            best[end], previous[end] = costs[winner] + penalty, tops[winner]
        # A top that is beaten now may yet win while its rival's layer would be too thin.
        hopeful = np.flatnonzero(costs <= best[end] + 2 * penalty)
        hopeful = hopeful[np.argsort(costs[hopeful], kind="stable")[:_MOST_OPEN]]
        tops = np.unique(np.concatenate([tops[hopeful], tops[-thinnest:], previous[ends]]))
    edges = [count]
    while edges[-1]:
        edges.append(previous[edges[-1]])
    return np.array(edges[::-1])


def _counted(
    misfits: _Misfits, candidates: Integers, thinnest: int, layers: int, feedback: Feedback
) -> Integers:
    best = np.full((layers + 1, len(candidates)), np.inf)
    previous = np.zeros(best.shape, int)
    best[0, 0] = 0
    for place, end in enumerate(candidates[1:], 1):
        feedback.progress(place / len(candidates))
        tops = candidates[candidates <= end - thinnest]
        if tops.size:
            costs = best[:-1, : tops.size] + misfits(tops, end)
            best[1:, place], previous[1:, place] = costs.min(axis=1), costs.argmin(axis=1)
    if np.isinf(best[-1, -1]):  # no room among the candidates: the layers are all but the thinnest
        return np.arange(layers + 1) * candidates[-1] // layers
    places = [len(candidates) - 1]
    for layer in range(layers, 0, -1):
        places.append(previous[layer, places[-1]])
    return candidates[places[::-1]]


def _join_curves(
    depth: Floats, data: Floats, sigma: Floats, edges: Integers, degree: int, penalty: float
) -> Integers:
    """Lines cut a curved trend in pieces. Join those that one polynomial fits as well."""

    def misfit(top: int, end: int) -> float:
        x = depth[top:end] - depth[top:end].mean()
        weights = np.where(np.isnan(data[top:end]), 0, 1 / sigma[top:end]).T[..., None]
        design = np.vander(x / np.abs(x).max(), degree + 1) * weights
        values = np.nan_to_num(data[top:end]).T[..., None] * weights
        return float(((values - design @ (np.linalg.pinv(design) @ values)) ** 2).sum())

    kept = [0]
    for middle, end in zip(edges[1:-1], edges[2:]):
        gain = misfit(kept[-1], end) - misfit(kept[-1], middle) - misfit(middle, end)
        if gain > penalty * (degree + 1) / 2:
            kept.append(middle)
    return np.array([*kept, edges[-1]])
