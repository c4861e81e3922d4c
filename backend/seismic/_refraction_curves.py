"""Travel-time curves: their checks, their split among layers, and their merging."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..core._arrays import Floats, Integers, Mask
from ..core._errors import InputError
from ..core._feedback import Feedback
from ..core._table import Table
from ..inversion._problem import Noise, Prior, Problem
from ..inversion._solve import solve
from ._refraction_line import FirstBreaks

# What is expected from one geophone to the next, before the picks are seen.
_DIP = 0.15
_SLOWNESS_CHANGE = 0.15


@dataclass(frozen=True, eq=False)
class MergedCurves:
    """One refractor's forward and reverse curve, each less half of the reciprocal time.

    A head wave between two points takes `forward` at the further plus `reverse` at the nearer.
    """

    distance: Floats
    forward: Floats
    reverse: Floats
    delay_error: Floats
    slowness: float


def reciprocal_times(breaks: FirstBreaks) -> Table:
    """For each pair of shots that recorded each other's place, the two times."""
    shots = np.unique(breaks.source.real)
    times = np.array([_curve_at(breaks, shot, shots) for shot in shots])
    first, second = np.nonzero(np.triu(np.isfinite(times + times.T), 1))
    there, back = times[first, second], times[second, first]
    return Table({"first": shots[first], "second": shots[second], "misfit": there - back})


def _curve_at(breaks: FirstBreaks, shot: float, places: Floats) -> Floats:
    own = np.flatnonzero(breaks.source.real == shot)
    own = own[np.argsort(breaks.receiver.real[own])]
    distance = breaks.receiver.real[own]
    near = np.abs(places[:, None] - distance).min(axis=1) <= 0.75 * breaks.spacing
    near &= np.abs(places - shot) > breaks.spacing
    return np.where(near, np.interp(places, distance, breaks.time[own], np.nan, np.nan), np.nan)


def parallel_curves(breaks: FirstBreaks, layer: Integers) -> Table:
    """For overlapping curves of one refractor and direction, the scatter of their difference."""
    shots, shot = np.unique(breaks.source.real, return_inverse=True)
    geophones, geophone = np.unique(breaks.receiver.real, return_inverse=True)
    rows, branch = [], layer * breaks.way
    for each in np.unique(branch[layer > 1]):
        times, own = np.full((shots.size, geophones.size), np.nan), branch == each
        times[shot[own], geophone[own]] = breaks.time[own]
        for first, second in combinations(np.unique(shot[own]), 2):
            gaps = times[first] - times[second]
            if np.isfinite(gaps).sum() >= 3:
                rows.append((shots[first], shots[second], abs(each), np.nanstd(gaps, ddof=1)))
    return Table(dict(zip(("first", "second", "layer", "misfit"), np.reshape(rows, (-1, 4)).T)))


def split_by_offset(breaks: FirstBreaks, layers: int) -> Integers:
    """A first guess: the crossovers of the one broken line that best fits all the picks."""
    length = breaks.length

    def misfit(crossovers: tuple[float, ...]) -> float:
        design = np.minimum(length[:, None], [*crossovers, np.inf])
        fitted = design @ np.linalg.lstsq(design, breaks.time, rcond=None)[0]
        return float(np.sum((fitted - breaks.time) ** 2))

    trials = np.geomspace(*np.quantile(length, [0.03, 0.9]), 24)
    return 1 + np.searchsorted(min(combinations(trials, layers - 1), key=misfit), length)


def top_slowness(breaks: FirstBreaks, direct: Mask, distance: Floats) -> tuple[Floats, float]:
    """From the direct waves near each distance, and its relative error."""
    if direct.sum() < 2:
        raise InputError(
            "Too few picks are direct waves to give the velocity of the top layer. Give the picks "
            "nearest to the shots to layer 1, in a layer field."
        )
    middle = (breaks.source + breaks.receiver).real[direct] / 2
    length, time = breaks.length[direct], breaks.time[direct]
    width = np.ptp(breaks.geophones) / 8
    weights = (np.exp(-0.5 * ((distance[:, None] - middle) / width) ** 2) + 1e-3) * length
    slowness = (weights @ time) / (weights @ length)
    misses = time - length * np.interp(middle, distance, slowness)
    # Picks of one shot share their ground, so it is the shots that count as independent.
    shots = np.unique(breaks.source[direct]).size
    return slowness, float(np.linalg.norm(misses) / np.linalg.norm(time) / np.sqrt(shots))


def merge_curves(breaks: FirstBreaks, own: Mask, top: float, feedback: Feedback) -> MergedCurves:
    """Shifts parallel curves onto each other and ties them by reciprocity, in one robust fit.

    The unknowns are the half sum (delay) and half difference of the two curves at each node.
    `top` is the slowness at the surface.
    """
    geophones, shots = breaks.geophones, breaks.source.real
    margin = breaks.spacing / 2
    beyond = (shots < geophones[0] - margin) | (shots > geophones[-1] + margin)
    ends = [min(shots.min(), geophones[0]), max(shots.max(), geophones[-1])]
    nodes = np.unique(np.concatenate([geophones, shots[beyond], ends]))
    unit = np.eye(nodes.size)
    source, receiver = (
        np.column_stack([np.interp(at.real, nodes, row) for row in unit])
        for at in (breaks.source, breaks.receiver)
    )
    design = np.hstack([source + receiver, (receiver - source) * breaks.way[:, None]])
    slowness = float(np.clip(np.polyfit(breaks.length[own], breaks.time[own], 1)[0], top / 20, top))
    uphole = (breaks.ground(shots) - breaks.source.imag) * np.sqrt(top**2 - slowness**2)
    start = np.append(np.zeros(nodes.size), slowness * (nodes - nodes.mean()))
    used = design[own]
    problem = Problem(
        lambda parameters, rows: (parameters @ used.T, used[None]),
        (breaks.time + uphole)[None, own],
        Noise(least_scale=1e-3 * float(np.median(breaks.time)), robust=True),
        Prior(start, _precision(nodes, breaks, top, slowness)),
    )
    found = solve(problem, start[None], feedback.quiet(), max_steps=15, tolerance=0.02)
    delay, along = np.split(found.parameters[0], 2)
    error = found.errors[0, : nodes.size]
    return MergedCurves(nodes, delay + along, delay - along, error, slowness)


def _precision(nodes: Floats, breaks: FirstBreaks, top: float, slowness: float) -> Floats:
    unit, steps = np.eye(nodes.size), np.diff(nodes)[:, None]
    slope = np.diff(unit, axis=0) / steps
    dip = slope * np.sqrt(steps / breaks.spacing) / (_DIP * top)
    bend = np.diff(slope, axis=0) / (_SLOWNESS_CHANGE * slowness)
    bend /= np.sqrt((steps[1:] + steps[:-1]) / (2 * breaks.spacing))
    # Off the spread only a shot's own time is known. It goes into the delay, not the velocity.
    bend[(nodes[1:-1] <= breaks.geophones[0]) | (nodes[1:-1] >= breaks.geophones[-1])] *= 30
    loose = unit / (3 * breaks.time.max()) ** 2
    return np.block([[dip.T @ dip + loose, 0 * unit], [0 * unit, bend.T @ bend + loose]])
