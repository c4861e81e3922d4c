"""Impedance inversion: Wéber's test, a section beside PyLops, and memory."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from measure import Figure, in_fresh_process, peer, speed_up, timed
from scipy.ndimage import gaussian_filter1d

from support.fields import rms
from support.impedance import INTERVAL, folded_section, noisy_line, weber_test
from underfoot.backend.seismic import ImpedanceFit, Wavelet, invert_impedance

_PAPER = ((5, True, 12.4), (10, True, 24.7), (20, True, 49.9), (5, False, 77.5), (10, False, 56.6))


def weber() -> Iterator[Figure]:
    for noise, known, paper in _PAPER:
        errors = weber_test(noise / 100, known, 300)[0]
        what = f"Impedance error, {noise} % noise, {'known' if known else 'automatic'} boundaries"
        measured = f"{rms(errors):.1f} RMS, {np.median(errors):.1f} median"
        yield Figure(what, measured, f"Wéber's {paper}", rms(errors) <= paper)


def _invert(count: int) -> tuple[float, float]:
    clean, true = folded_section(count)
    line, fit = noisy_line(clean, 0.1, midpoint=np.arange(count)[:, None]), ImpedanceFit(5200, 1)
    found, seconds = timed(lambda: invert_impedance(line, wavelet=Wavelet("Ricker"), fit=fit))
    return rms(found.impedance - true), seconds


def beside_pylops() -> Iterator[Figure]:
    """PyLops gets the smoothed truth as its start, and the best of three weights."""
    clean, true = folded_section(150)
    given = {
        "data": noisy_line(clean, 0.1).samples.T,
        "wavelet": Wavelet("Ricker").sampled(INTERVAL),
        "start": gaussian_filter1d(np.log(true.T), 25, axis=0),
    }
    runs = [peer("pylops_blocky", **given, weight=weight) for weight in (0.01, 0.05, 0.2)]
    theirs, their_seconds = min((rms(run["impedance"].T - true), run["seconds"]) for run in runs)
    error, seconds = _invert(150)
    yield speed_up("Impedance of 150 traces, against PyLops", seconds, their_seconds, 1)
    yield Figure("Its RMS error", f"{error:.0f}", f"PyLops's {theirs:.0f}", error < theirs)


def long_line() -> Iterator[Figure]:
    small, middle, large = (in_fresh_process(_invert, count)[1] for count in (250, 500, 1000))
    growth = (large - middle) / (middle - small)
    measured = f"{small:.3f}, {middle:.3f} and {large:.3f} GB"
    yield Figure("Impedance of 250, 500 and 1000 traces", measured, "linear", growth < 2.6)


CASES = (weber, beside_pylops, long_line)
