"""The wavefront construction of a refractor, and times computed back through the layers.

Points are distance + i × elevation. All boundaries have their points at the same distances.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core._arrays import Floats, Mask
from ..core._feedback import Feedback
from ._refraction_curves import MergedCurves
from ._refraction_line import FirstBreaks

_HALVINGS = 16
_LEAST_CONTRAST = 1.05


@dataclass(frozen=True, eq=False)
class Boundary:
    """The top of a layer, with the slowness under it and the error of its depth.

    It is `seen` where head waves from both directions come up among their picks.
    """

    points: Any
    slowness: Floats
    seen: Mask
    error: Floats

    def times_to(self, points: Any) -> Floats:
        """Straight through its layer: a row for each of `points`, a column for each of its own."""
        slowness = np.interp(points.real, self.points.real, self.slowness)
        return np.abs(points[:, None] - self.points) * (slowness[:, None] + self.slowness) / 2

    def arc(self) -> Floats:
        return _arc(self.points)


def construct(
    above: Sequence[Boundary], curves: MergedCurves, breaks: FirstBreaks, own: Mask, spread: float
) -> Boundary:
    """Where the two time fields, continued downward, add up to the reciprocal time.

    `spread` is the relative error of the velocity above.
    """
    roof, distance = above[-1], above[0].points.real
    beyond = (distance - np.clip(distance, *curves.distance[[0, -1]])) * curves.slowness
    fields = [
        np.interp(distance, curves.distance, curves.forward) + beyond,
        np.interp(distance, curves.distance, curves.reverse) - beyond,
    ]
    picked = [_picked(distance, breaks, own & (breaks.way == way)) for way in (1, -1)]
    for upper, lower in zip(above, above[1:]):
        fields, picked = _continued(fields, picked, upper.times_to(lower.points))
    low, high = np.zeros(distance.size), np.full(distance.size, breaks.length.max())
    for _ in range(_HALVINGS):
        thickness = (low + high) / 2
        points = roof.points - 1j * thickness
        (forward, reverse), seen = _continued(fields, picked, roof.times_to(points))
        is_deeper = forward + reverse > 0
        low, high = np.where(is_deeper, thickness, low), np.where(is_deeper, high, thickness)
    both = seen[0] & seen[1]
    width = max(3 * breaks.spacing, float(np.median(thickness)))
    arc, along = _arc(points), (forward - reverse) / 2
    # What is not seen must not touch the result, but has to carry times back to the shots.
    slowness = np.where(both, *(_local_slope(arc, along, each, width) for each in (both, 1.0)))
    is_faster = slowness * _LEAST_CONTRAST < roof.slowness
    slowness = np.clip(slowness, curves.slowness / 3, roof.slowness / _LEAST_CONTRAST)
    vertical = np.sqrt(roof.slowness**2 - slowness**2)
    timing = np.interp(distance, curves.distance, curves.delay_error) / vertical
    velocity = thickness * spread * (roof.slowness / vertical) ** 2
    error = np.sqrt(timing**2 + velocity**2 + roof.error**2)
    return Boundary(points, slowness, both & is_faster, error)


def _arc(points: Any) -> Floats:
    return np.append(0, np.cumsum(np.abs(np.diff(points))))


def _continued(fields: list[Floats], picked: list[Mask], times: Floats) -> tuple[Any, Any]:
    """Huygens's principle run backward, and whether each ray came up among picks."""
    earlier = [field - times for field in fields]
    exits = [each.argmax(axis=1) for each in earlier]
    return [each.max(axis=1) for each in earlier], [a[b] for a, b in zip(picked, exits)]


def _picked(distance: Floats, breaks: FirstBreaks, chosen: Mask) -> Mask:
    """Between picks, where at most one geophone is missing."""
    known = np.concatenate([[-np.inf], np.unique(breaks.receiver.real[chosen]), [np.inf]])
    after = np.searchsorted(known, distance)
    ends = np.searchsorted(breaks.geophones, known)
    gap = np.diff(known)[after - 1]
    is_short = (np.diff(ends)[after - 1] <= 2) & (gap < 5 * breaks.spacing)
    return is_short | (known[after] == distance)


def _local_slope(x: Floats, y: Floats, weight: Any, width: float) -> Floats:
    weights = np.exp(-0.5 * ((x[:, None] - x) / width) ** 2) * weight + 1e-12
    weights /= weights.sum(axis=1, keepdims=True)
    apart = x - (weights @ x)[:, None]
    return (weights * apart) @ y / (weights * apart**2).sum(axis=1)


def arrival_times(model: Sequence[Boundary], breaks: FirstBreaks, feedback: Feedback) -> Floats:
    """A row for the direct wave and for each head wave, with a column for each pick."""
    places, index = np.unique(np.append(breaks.source, breaks.receiver), return_inverse=True)
    source, receiver = np.split(index, 2)
    top = np.interp(places.real, model[0].points.real, model[0].slowness)
    times = [breaks.length * (top[source] + top[receiver]) / 2]
    down = Boundary(model[1].points, model[0].slowness, model[1].seen, model[1].error).times_to(
        places
    )
    for number, boundary in enumerate(model[1:], 1):
        feedback.check()
        if number > 1:
            across = model[number - 1].times_to(boundary.points)
            down = np.array([(across + row).min(axis=1) for row in down])
        along = np.cumsum(np.diff(boundary.arc(), prepend=0) * boundary.slowness)
        reached = np.minimum.accumulate(down - along, axis=1) + along
        first, last = np.sort([source, receiver], axis=0)
        times.append((reached[first] + down[last]).min(axis=1))
    return np.array(times)
