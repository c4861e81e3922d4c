"""The tops of shared layers in each well, sample by sample, with their errors."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core._arrays import Floats, Integers
from ..core._errors import InputError
from ..core._feedback import Feedback
from ._horizon import Horizon
from ._shared_layers import (
    Cells,
    find_layers,
    independent_share,
    mean_and_variance,
    residuals,
)
from ._well_log import WellLog

# SP is used only when there is nothing else, since its baseline differs from well to well.
_CURVES = ("gr", "density", "neutron", "sonic", "pe", "deep", "potassium", "thorium", "shallow")
_MOST_CELLS = 600
# The wells that pull on each one's tops. With all of them, time would grow as their number⁴.
_MOST_NEIGHBOURS = 30
# Of the scatter of one sample in a layer, as Student's t.
_FREEDOM = 6


@dataclass(frozen=True, eq=False)
class Hole:
    """A log, with the elevation of each sample and its place as the boundaries see it."""

    log: WellLog
    places: Floats
    elevation: Floats

    def place_at(self, depth: Floats) -> Floats:
        return np.interp(depth, self.log.depth, self.places)

    def elevation_at(self, depth: Floats) -> Floats:
        return np.interp(depth, self.log.depth, self.elevation)


@dataclass(frozen=True, eq=False)
class SharedTops:
    """`edges` is (wells, layers + 1), in metres along the hole, from the first sample to the last.

    `error` is (wells, layers - 1), and NaN for a boundary that is not within a well's log.
    """

    edges: Floats
    error: Floats
    curves: tuple[str, ...]
    explained: Floats  # the share of each well's variance
    stop_reason: str


@dataclass(frozen=True, eq=False)
class Structure:
    """How boundaries may bend: `spread` is the size of the area in metres."""

    spread: float
    degree: int

    def horizon(self, holes: Sequence[Hole], depth: Floats, error: Floats) -> Horizon | None:
        """Through one boundary's tops, leaving out those whose error is NaN."""
        rows = [
            (hole.place_at(top), hole.elevation_at(top), vertical_error(hole, top, size))
            for hole, top, size in zip(holes, depth, error)
            if np.isfinite(size)
        ]
        if not rows:
            return None
        places, elevation, errors = (np.array(column) for column in zip(*rows))
        return Horizon(places, elevation, errors, self.spread, self.degree)


def vertical_error(hole: Hole, depth: float, error: float) -> float:
    return float(abs(hole.elevation_at(depth - error) - hole.elevation_at(depth + error)) / 2)


def find_tops(
    holes: Sequence[Hole], layers: int, structure: Structure, feedback: Feedback
) -> SharedTops:
    curves, samples = _standardised([hole.log for hole in holes])
    width = max(np.ptp(hole.log.depth) for hole in holes) / _MOST_CELLS
    starts = [_cell_starts(hole.log.depth, width) for hole in holes]
    cells = Cells([_cell_means(values, start) for values, start in zip(samples, starts)])
    layering, reason = find_layers(cells, layers, feedback.part(0, 0.8))
    if layering.count < 2:
        raise InputError(
            "The logs show no boundary that the wells share. Widen the depth range, or give the "
            "number of layers."
        )
    faces = [_faces(hole.log.depth) for hole in holes]
    pulls = None
    for _ in range(2):
        feedback.check()
        edges = np.array([start[row] for start, row in zip(starts, layering.edges)])
        depth, error = _sharpened(samples, faces, edges, width, pulls)
        pulls = _pulls(holes, faces, depth[:, 1:-1], error, structure, feedback)
        coarse = [pull[:, start] for pull, start in zip(pulls, starts)]
        weight = max(cells.weight(layering.edges), 1 / len(curves))
        layering = cells.settle(*cells.shared(layering.edges), weight, coarse)
    edges = np.array([start[row] for start, row in zip(starts, layering.edges)])
    depth, error = _sharpened(samples, faces, edges, width, pulls)
    explained = [
        1 - np.nansum(residuals(v, row) ** 2) / (np.nansum(residuals(v, row[[0, -1]]) ** 2) + 1e-9)
        for v, row in zip(samples, edges)
    ]
    # A layer that no well holds has no boundary of its own.
    held = (np.diff(depth, axis=1) > 0).any(axis=0)
    kept = np.flatnonzero(held)[1:]
    depth = depth[:, [0, *kept, -1]]
    return SharedTops(depth, error[:, kept - 1], curves, np.array(explained), reason)


def _standardised(logs: Sequence[WellLog]) -> tuple[tuple[str, ...], list[Floats]]:
    """The curves that two or more wells have, each (samples, curves) and of like spread."""
    columns: dict[str, list[Floats]] = {}
    for name in (*_CURVES, "sp"):
        values = [_evened(log, name) for log in logs]
        if sum(np.isfinite(each).any() for each in values) < 2 or (name == "sp" and columns):
            continue
        low, high = np.nanpercentile(np.concatenate(values), [0.5, 99.5])
        if high > low:
            values = [np.clip(each, low, high) for each in values]
            pooled = np.concatenate(values)
            columns[name] = [(each - np.nanmean(pooled)) / np.nanstd(pooled) for each in values]
    samples = [np.column_stack(each) for each in zip(*columns.values())]
    bare = [log.name for log, each in zip(logs, samples) if not np.isfinite(each).any()]
    if bare or not columns:
        raise InputError(
            f"{', '.join(bare) or 'Each well'} shares no curve with another well in this depth "
            "range. Leave it out, or name its curves."
        )
    return tuple(columns), samples


def _evened(log: WellLog, name: str) -> Floats:
    values = log.curves.get(name, np.full(log.depth.size, np.nan))
    if name in ("deep", "shallow", "gr"):
        return np.log(np.maximum(values, 0) + (10 if name == "gr" else 0.01))
    if name == "sp" and np.isfinite(values).any():
        return values - np.nanpercentile(values, 90)
    return values


def _cell_starts(depth: Floats, width: float) -> Integers:
    stride = max(1, round(width / np.median(np.diff(depth))))
    return np.append(np.arange(0, depth.size, stride), depth.size)


def _cell_means(values: Floats, starts: Integers) -> Floats:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        stride = starts[1]
        padded = np.pad(values, ((0, -len(values) % stride), (0, 0)), constant_values=np.nan)
        return np.nanmedian(padded.reshape(-1, stride, values.shape[1]), axis=1)


def _faces(depth: Floats) -> Floats:
    return np.concatenate([depth[:1], (depth[1:] + depth[:-1]) / 2, depth[-1:]])


def _sharpened(
    samples: Sequence[Floats],
    faces: Sequence[Floats],
    edges: Integers,
    width: float,
    pulls: Sequence[Floats] | None,
) -> tuple[Floats, Floats]:
    """Each boundary at its best sample within two cells, judged by the well's own layers.

    Its error is the RMS distance from there of all places between the boundaries on either side,
    weighted by their probability.
    """
    error = np.full((len(edges), edges.shape[1] - 2), np.nan)
    edges = edges.copy()
    for well, (values, face, row) in enumerate(zip(samples, faces, edges)):
        share = independent_share([residuals(values, row)])
        for edge in np.unique(row[(row > 0) & (row < len(values))]):
            same = np.flatnonzero(row == edge)
            first, last = row[same[0] - 1], row[same[-1] + 1]
            cost = share * _cost_of_moving(values[first:edge], values[edge:last])
            if pulls is not None:
                cost += pulls[well][same[0] - 1, first + 1 : last]
            options = face[first + 1 : last]
            best = np.where(np.abs(options - face[edge]) <= 2 * width, cost, np.inf).argmin()
            chance = np.exp(cost.min() - cost)
            variance = chance @ (options - options[best]) ** 2 / chance.sum()
            row[same] = first + 1 + best
            step = (face[first + best + 2] - face[first + best]) / 2
            error[well, same - 1] = np.sqrt(variance + step**2 / 12)
    return np.array([face[row] for face, row in zip(faces, edges)]), error


def _cost_of_moving(above: Floats, below: Floats) -> Floats:
    """The negative log likelihood of a boundary between each two samples."""
    values, costs = np.vstack([above, below]), []
    for part in (above, below):
        moments = [np.isfinite(part).sum(axis=0), np.nansum(part, 0), np.nansum(part**2, 0)]
        mean, variance = mean_and_variance(np.array(moments))
        misses = np.log1p((values - mean) ** 2 / (_FREEDOM * variance))
        costs.append(((_FREEDOM + 1) * misses + np.log(variance)) / 2)
    in_both = np.isfinite(above).any(axis=0) & np.isfinite(below).any(axis=0)
    return np.cumsum(np.nansum((costs[0] - costs[1])[:, in_both], axis=1))[:-1]


def _pulls(
    holes: Sequence[Hole],
    faces: Sequence[Floats],
    depth: Floats,
    error: Floats,
    structure: Structure,
    feedback: Feedback,
) -> list[Floats]:
    """For each well, the cost of each boundary at each depth, given the other wells' tops.

    Its tails are heavy, so that clear logs win across a fault.
    """
    pulls = [np.zeros((depth.shape[1], face.size)) for face in faces]
    places = np.array([hole.places.mean() for hole in holes])
    for well, (hole, face) in enumerate(zip(holes, faces)):
        feedback.check()
        by_distance = np.argsort(np.abs(places - places[well]), kind="stable")
        near = np.sort(by_distance[by_distance != well][:_MOST_NEIGHBOURS])
        others = [holes[index] for index in near]
        nodes = np.linspace(face[0], face[-1], 30)
        for boundary, pull in enumerate(pulls[well]):
            horizon = structure.horizon(others, depth[near, boundary], error[near, boundary])
            if horizon is not None:
                level, spread = (
                    np.interp(face, nodes, v) for v in horizon.at(hole.place_at(nodes))
                )
                misses = (hole.elevation_at(face) - level) / (spread + face[2] - face[1])
                # At an end of the log, the boundary may be anywhere beyond.
                misses[0], misses[-1] = min(misses[0], 0), max(misses[-1], 0)
                pull[:] = 2 * np.log1p(misses**2 / 3)
    return pulls
