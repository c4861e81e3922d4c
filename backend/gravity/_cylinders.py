"""Horizontal cylinders across a profile, fitted to gravity or its gradient (Bulakh)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core._arrays import Floats, Integers
from ..core._errors import InputError, require_choice
from ..core._features import Layer, Points
from ..core._feedback import Feedback
from ..core._profile import Section
from ..core._solvers import rms
from ..core._table import Table
from ..core._units import G, contrast_in_si
from ..inversion._posterior import Solution
from ..inversion._problem import Noise, Problem
from ..inversion._solve import best_starts, solve
from ._profile_stations import ProfileStations, Traverse, profile_stations

# From SI to mGal, and to Eötvös.
_UNITS = {"g": 1e5, "Uxz": 1e9}
_MOST_CYLINDERS = 12


@dataclass(frozen=True, eq=False)
class Cylinders:
    """`axes` has a point per cylinder. Lengths are metres, and `mass` is excess kg per metre."""

    axes: Table
    stations: Table
    section: Section
    quantity: str
    stop_reason: str

    @property
    def rms_misfit(self) -> float:
        return rms(self.stations["misfit"])


class _Model:
    """Three unknowns per cylinder (ln depth, position, ln radius), then a level and a slope."""

    def __init__(
        self, line: ProfileStations, contrast: float, quantity: str, background: bool
    ) -> None:
        self.line, self._quantity = line, quantity
        self._strength = 2 * G * _UNITS[quantity] * np.pi * contrast
        self.length = float(np.ptp(line.distance))
        self._trend = np.vander((line.distance - line.distance.mean()) / self.length, 2, True)
        self._background = background
        # Depths count from one level while fitting, so that the field is smooth in position.
        self.datum = float(line.height.min())
        self.shallowest = max(
            float(np.median(np.diff(np.unique(line.distance)))) / 10, 1e-4 * self.length
        )

    def forward(self, parameters: Floats, rows: Integers) -> tuple[Floats, Floats]:
        bodies = parameters[:, None, :-2].reshape(len(parameters), 1, -1, 3)
        depth = np.exp(bodies[..., 0])
        # As complex numbers g is the imaginary part of a simple pole, and U_xz of its derivative.
        pole = 1 / (
            (self.line.distance[:, None] - bodies[..., 1])
            - 1j * (depth + (self.line.height - self.datum)[:, None])
        )
        field, slope = (pole, -(pole**2)) if self._quantity == "g" else (-(pole**2), 2 * pole**3)
        strength = self._strength * np.exp(2 * bodies[..., 2])
        each = strength * field.imag
        slopes = np.stack(
            [-strength * depth * slope.real, -strength * slope.imag, 2 * each], axis=-1
        )
        trend = np.broadcast_to(self._trend, (len(parameters), *self._trend.shape))
        jacobian = np.concatenate([slopes.reshape(*each.shape[:2], -1), trend], axis=2)
        return each.sum(axis=2) + parameters[:, -2:] @ self._trend.T, jacobian

    def problem(self, count: int) -> Problem:
        distance, room = self.line.distance, np.inf if self._background else 0.0
        lower = [np.log(self.shallowest), distance[0] - self.length / 2, np.log(1e-6 * self.length)]
        upper = [np.log(2 * self.length), distance[-1] + self.length / 2, np.log(10 * self.length)]
        noise = Noise(least_scale=1e-5 * float(np.abs(self.line.values).max()) + 1e-12)
        bounds = np.array([lower * count + [-room] * 2, upper * count + [room] * 2])
        return Problem(self.forward, self.line.values[None], noise, None, *bounds)

    def with_another(self, parameters: Floats) -> Floats:
        """Starts that add a cylinder where one would best explain what is left, or split one."""
        left = self.line.values - self.forward(parameters[None], np.zeros(1))[0][0]
        depths = np.log(np.geomspace(5 * self.shallowest, self.length / 2, 8))
        places = np.linspace(self.line.distance[0], self.line.distance[-1], 40)
        trials = np.array([[depth, place, 0, 0, 0] for depth in depths for place in places])
        shapes = self.forward(trials, np.zeros(1))[0]
        if self._background:
            to_trend = np.linalg.pinv(self._trend)
            parameters = np.append(parameters[:-2], parameters[-2:] + to_trend @ left)
            left, shapes = (each - each @ to_trend.T @ self._trend.T for each in (left, shapes))
        area = np.maximum(shapes @ left, 0) / (shapes**2).sum(axis=1)
        trials[:, 2] = np.log(area + (1e-4 * self.length) ** 2) / 2
        best = np.argsort(-area * (shapes @ left))[[0, 2, 6, 14]]
        starts = [np.concatenate([trials[index, :3], parameters]) for index in best]
        for body in range(0, parameters.size - 2, 3):
            shift = np.array([0, np.exp(parameters[body]) / 2, 0])
            half = parameters[body : body + 3] - [0.2, 0, np.log(2) / 2]
            others = np.delete(parameters, slice(body, body + 3))
            starts.append(np.concatenate([half - shift, half + shift, others]))
        return np.array(starts)


def fit_cylinders(
    stations: Points | Layer,
    values: Iterable[Any],
    contrast: float,
    *,
    quantity: str = "g",
    traverse: Traverse | None = None,
    start: Sequence[Sequence[float]] | None = None,
    count: int | None = None,
    background: bool = False,
    feedback: Feedback | None = None,
) -> Cylinders:
    """Fit cylinders of one `contrast` to "g" in mGal, or to "Uxz" in Eötvös.

    U_xz is the change of g along the profile. `start` has (depth, position, radius) in metres for
    each cylinder. Without it they are added one by one, up to `count` or as the data support.
    With `background`, a straight regional is fitted too.
    """
    feedback = feedback or Feedback()
    traverse = traverse or Traverse()
    require_choice(quantity, _UNITS, "quantity")
    contrast = contrast_in_si(contrast, feedback)
    line = profile_stations(stations, values, traverse, feedback)
    model = _Model(line, contrast, quantity, background)
    most = min((line.values.size - 1 - 2 * background) // 3, _MOST_CYLINDERS)
    wanted = len(start) if start else count or 1
    if not 1 <= wanted <= most:
        raise InputError(
            f"{line.values.size} stations can fix 1 to {most} cylinders, not {wanted}."
        )
    if start:
        solution = solve(model.problem(wanted), _given_start(start, model), feedback, max_steps=300)
    else:
        solution = _grow(model, count, count or most, feedback)
    if rms(line.values - solution.predicted[0]) > 0.7 * np.std(line.values):
        feedback.warn(
            "The cylinders explain little of the anomaly. Check the sign of the contrast."
        )
    return _describe(solution, model, contrast, quantity, feedback)


def _given_start(start: Sequence[Sequence[float]], model: _Model) -> Floats:
    if not all(len(body) == 3 and body[0] > 0 and body[2] > 0 for body in start):
        raise InputError(
            "Each starting cylinder needs a depth, a position and a radius, in metres."
        )
    depth, position, radius = np.array(start, float).T
    below_datum = np.maximum(depth - model.line.ground(position) + model.datum, model.shallowest)
    return np.append(np.column_stack([np.log(below_datum), position, np.log(radius)]), [0, 0])[None]


def _grow(model: _Model, count: int | None, most: int, feedback: Feedback) -> Solution:
    """Without a `count`, stop when one more does not pay for itself (Schwarz's criterion)."""
    kept: list[Solution] = []
    least, size = np.inf, model.line.values.size
    for number in range(1, most + 1):
        feedback.progress(number / (most + 1))
        problem = model.problem(number)
        starts = model.with_another(kept[-1].parameters[0] if kept else np.zeros(2))
        start = best_starts(problem, starts[None], [(40, 1)], feedback.quiet())[:, 0]
        solution = solve(problem, start, feedback.quiet(), max_steps=300)
        cost = 2 * size * np.log(solution.scale[0]) + 3 * number * np.log(size)
        if count is None and cost >= least:
            break
        kept.append(solution)
        least = cost
    return kept[-1]


def _describe(
    solution: Solution, model: _Model, contrast: float, quantity: str, feedback: Feedback
) -> Cylinders:
    line = model.line
    bodies, errors = (
        values[0, :-2].reshape(-1, 3) for values in (solution.parameters, solution.errors)
    )
    order = np.argsort(bodies[:, 1])
    (log_depth, position, log_radius), errors = bodies[order].T, errors[order].T
    elevation, radius = model.datum - np.exp(log_depth), np.exp(log_radius)
    depth = line.ground(position) - elevation
    if (radius > depth).any():
        feedback.warn(
            f"{(radius > depth).sum()} cylinders reach above the ground, so the contrast is too "
            "weak for them. Their depth, position and mass still stand."
        )
    columns = {
        "cylinder": np.arange(1, order.size + 1),
        "distance": position,
        "dist_err": errors[1],
        "depth": depth,
        "depth_err": np.exp(log_depth) * errors[0],
        "radius": radius,
        "radius_err": radius * errors[2],
        "mass": np.pi * radius**2 * contrast,
    }
    turn = np.exp(2j * np.pi * np.arange(48) / 48)
    circles = (position + 1j * elevation)[:, None] + radius[:, None] * turn
    computed = solution.predicted[0]
    fitted = {"distance": line.distance, "ground": line.height, "observed": line.values}
    fitted |= {"computed": computed, "misfit": line.values - computed}
    return Cylinders(
        Table.at(line.profile.at(position), columns, elevation),
        Table.at(line.profile.at(line.distance), fitted),
        Section(line.profile, [np.column_stack([c.real, c.imag]) for c in circles], columns),
        quantity,
        solution.stop_reason(0),
    )
