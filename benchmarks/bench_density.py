"""The reduction density: its accuracy, how often its error holds the truth, and its cost."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from measure import Figure, in_fresh_process, memory, timed

from support.fields import rms
from support.relief import DENSITY, hills
from underfoot.backend.core import Feedback
from underfoot.backend.gravity import ReductionDensity, reduction_density

# None of these seeds is in the tests.
SEEDS = range(1000, 1200)
REGIONALS: dict[str, dict[str, Any]] = {
    "root at 3 km": {},
    "root at 1 km": {"root": 1000},
    "root at 400 m": {"root": 400},
    "blurred relief": {"root": 1500, "fading": 2},
}


def _estimate(arguments: tuple[Any, ...]) -> ReductionDensity:
    return reduction_density(*arguments, feedback=Feedback(on_message=lambda message: None))


def _coverage(misses: Any, errors: Any) -> str:
    return " and ".join(f"{np.mean(np.abs(misses) < times * errors):.0%}" for times in (1, 2))


def accuracy() -> Iterator[Figure]:
    for regional, options in REGIONALS.items():
        results = [_estimate(hills(seed, **options).arguments()) for seed in SEEDS]
        for method in results[0].estimates:
            density, errors = np.array([result.estimates[method] for result in results]).T
            misses = density - DENSITY
            what = f"Density, {method}, 400 stations 870 m apart, {regional}"
            measured = f"{rms(misses):.1f} kg/m³ RMS, at most {np.abs(misses).max():.0f}"
            if method == "smooth field" and not options:
                yield Figure(what, measured, "20", bool(np.abs(misses).max() < 20))
            else:
                yield Figure(what, measured)
            held = _coverage(misses, errors)
            if method != "smooth field":
                formal = np.array([result.formal_errors[method] for result in results])
                held += f" (by scatter alone, {_coverage(misses, formal)})"
            yield Figure("The truth is within one and two errors", held, "68% and 95%")


def _large() -> tuple[float, float, float]:
    arguments = hills(0, 100_000, (300e3, 250e3)).arguments()
    result, seconds = timed(lambda: _estimate(arguments))
    return result.density, result.error, seconds


def large_survey() -> Iterator[Figure]:
    (density, error, seconds), gigabytes = in_fresh_process(_large)
    yield memory("Density from 100,000 stations, all four methods", gigabytes, seconds, 2)
    miss = abs(density - DENSITY)
    yield Figure("Its miss", f"{miss:.1f} kg/m³, stated {error:.1f}", "20", miss < 20)


CASES = (accuracy, large_survey)
