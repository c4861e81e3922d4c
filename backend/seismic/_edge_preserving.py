"""Steiner's weights with a total-variation penalty, whose strength is found by cross-validation."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..core._arrays import Floats, Mask
from ..core._feedback import Feedback
from ..core._solvers import conjugate_gradients, rms
from ..inversion._steiner import dihesion, steiner_weights
from ._ray_system import RayFit, RaySystem, spread_of, with_entries

_STRENGTHS = 8 * 0.5 ** np.arange(17)
_FOLDS = 5
_ENOUGH_HELD_OUT = 1200
_ROUNDS, _LAST_ROUNDS, _CG_STEPS = 3, 20, 15
_SETTLED = 2e-3  # of the model's departures from uniform, as the RMS change in one round
# In dihesions. This keeps 95 % of the efficiency of least squares on Gaussian noise.
_WIDTH = 2.5
# Steps below this share of the model's departures are smoothed, and not flattened.
_SOFT = 0.01


def fit_with_edges(
    system: RaySystem, strength: float | None, iterations: int | None, seed: int, feedback: Feedback
) -> RayFit:
    """Minimise Σ w r² / 2 + λ Σ |∇m|. `strength` is λ in units that suit any survey."""
    penalised = _Penalised(system, feedback.quiet())
    chosen = "as given"
    if strength is None:
        strength, chosen = _choose(penalised, seed, feedback.part(0, 0.6)), "by cross-validation"
    everything, model = np.ones(system.data.size, bool), penalised.start
    # From strong to weak, so that outliers are known before the model is free to fit them.
    for each in [*_STRENGTHS[strength < _STRENGTHS], strength]:
        model = penalised.improve(model, each, everything, _ROUNDS)
        if chosen != "as given" and penalised.fits_errors(model):
            strength, chosen = float(each), "as the strongest that fits the stated errors"
            break
    rounds = iterations or _LAST_ROUNDS
    stopped = f"It reached the limit of {rounds} iterations."
    for done in range(rounds):
        feedback.progress(0.7 + 0.3 * done / rounds)
        model, last = penalised.improve(model, strength, everything, 1), model
        if rms(model - last) <= _SETTLED * rms(model - penalised.start):
            stopped = f"The model stopped changing after {done + 1} iterations."
            break
    return RayFit(model, f"{stopped} The penalty is {strength:.3g}, {chosen}.", strength)


def robust_weights(residuals: Floats) -> Floats:
    return steiner_weights(residuals, _WIDTH * dihesion(residuals))


class _Penalised:
    def __init__(self, system: RaySystem, feedback: Feedback) -> None:
        self.system, self._feedback = system, feedback
        lengths, (rows, columns) = system.lengths, system.shape
        self.start = np.full(rows * columns, system.uniform())
        self._squares = with_entries(lengths, lengths.data**2).T @ system.trust**2
        misfit = rms(system.residuals(self.start) * system.trust) or 1e-30
        # The pull of the data on a cell of the uniform model, if its residuals were all noise.
        self._unit = misfit * float(np.sqrt(self._squares[self._squares > 0].mean()))
        self._soft = _SOFT * misfit / float(system.distances.mean())
        down = sparse.kron(_differences(rows), sparse.identity(columns))
        across = sparse.kron(sparse.identity(rows), _differences(columns))
        self._gradient = sparse.vstack([down, across]).tocsr()

    def fits_errors(self, model: Floats) -> bool:
        residuals, error = self.system.residuals(model) * self.system.trust, self.system.error
        if error is None:
            return False
        return rms(residuals[np.abs(residuals) <= 4 * spread_of(residuals)]) <= error

    def improve(self, model: Floats, strength: float, used: Mask, rounds: int) -> Floats:
        for _ in range(rounds):
            model = np.maximum(model + self._step(model, strength, used), self.system.least)
        return model

    def _step(self, model: Floats, strength: float, used: Mask) -> Floats:
        """Both terms are replaced by the squares that touch them at this model."""
        system, gradient = self.system, self._gradient
        residuals = system.residuals(model)
        weights = np.zeros(residuals.size)
        weights[used] = robust_weights((residuals * system.trust)[used]) * system.trust[used] ** 2
        slopes = np.sqrt(np.sum((gradient @ model).reshape(2, -1) ** 2, axis=0) + self._soft**2)
        stiffness = np.tile(strength * self._unit / slopes, 2)
        penalty = (gradient.T @ sparse.diags(stiffness) @ gradient).tocsr()
        diagonal = np.maximum(self._squares * weights.mean() + penalty.diagonal(), 1e-300)
        transposed = system.lengths.T

        def back(values: Floats) -> Floats:
            return transposed @ (weights * system.centred(values, weights))

        pull = back(residuals) - penalty @ model
        scaling = ((model > system.least) | (pull > 0)) / diagonal
        return conjugate_gradients(
            lambda change: back(system.lengths @ change) + penalty @ change,
            pull,
            tolerance=1e-2,
            max_steps=_CG_STEPS,
            feedback=self._feedback,
            precondition=lambda residual: residual * scaling,
        )


def _choose(penalised: _Penalised, seed: int, feedback: Feedback) -> float:
    """The strength that best predicts rays which it has not seen."""
    system = penalised.system
    held = _held_out(system, seed)
    models, scores, margins = [penalised.start] * len(held), [], []
    for index, strength in enumerate(_STRENGTHS):
        feedback.progress(index / _STRENGTHS.size)
        models = [penalised.improve(m, strength, ~out, _ROUNDS) for m, out in zip(models, held)]
        missed = [(system.residuals(m) * system.trust)[out] for m, out in zip(models, held)]
        sizes = np.abs(np.concatenate(missed))
        scores.append(sizes.mean())
        margins.append(spread_of(sizes) / np.sqrt(sizes.size))
        is_past_best = index - np.argmin(scores) >= 2 and scores[-1] > 1.002 * min(scores)
        if (is_past_best and index > 4) or penalised.fits_errors(models[0]):
            break
    # The strongest that predicts as well as the best, within the error of a mean.
    return float(_STRENGTHS[np.argmax(np.array(scores) <= min(scores) + min(margins))])


def _held_out(system: RaySystem, seed: int) -> list[Mask]:
    """All the rays of some stations, or else a station's own delay would pass for structure."""
    random, count = np.random.default_rng(seed), system.data.size
    held = list(random.permutation(count) % _FOLDS == np.arange(_FOLDS)[:, None])
    if system.ends is not None:
        fold = (random.permutation(system.ends.max() + 1) % (2 * _FOLDS))[system.ends]
        stations = [(fold == i).any(axis=0) for i in range(2 * _FOLDS)]
        stations = [each for each in stations if 0 < each.mean() < 0.5]
        held = stations if len(stations) >= _FOLDS else held
    enough = np.searchsorted(np.cumsum([each.sum() for each in held]), _ENOUGH_HELD_OUT)
    return held[: enough + 1]


def _differences(count: int) -> sparse.spmatrix:
    """To the next cell, and zero for the last."""
    return sparse.diags(np.append(np.ones(count - 1), 0)) @ (
        sparse.eye(count, k=1) - sparse.eye(count)
    )
