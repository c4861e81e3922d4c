"""Layered impedances, and their traces by a plain sum over the boundaries."""

import numpy as np

from underfoot.backend.seismic import ImpedanceFit, StackedLine, Traces, Wavelet, invert_impedance

INTERVAL = 0.002
# Ten layers in Wéber's range of impedance. The thicknesses and the order are our own.
TOPS = np.array([50, 75, 110, 130, 165, 190, 230, 255, 290])
LAYERS = np.array([5200.0, 5900, 5500, 6300, 5800, 6600, 6000, 6900, 6200, 6700])


def trace_of(tops, wavelet, count=350, layers=LAYERS):
    spikes, passed = np.zeros(count), 1.0
    for top, above, below in zip(tops, layers, layers[1:]):
        coefficient = (below - above) / (below + above)
        spikes[top] += coefficient * passed
        passed *= 1 - coefficient**2
    return np.convolve(spikes, wavelet, "same"), layers[
        np.searchsorted(tops, np.arange(count), "right")
    ]


def noisy_line(clean, level, seed=0, **headers):
    noise = np.random.default_rng(seed).normal(0, level * clean.std(), clean.shape)
    return StackedLine.of(Traces.of(clean + noise, INTERVAL, **headers))


def weber_layers(known):
    """The boundaries and the length of the trace, which the paper gives as 1000 and 600 ms."""
    count = 500 if known else 300
    return np.round(TOPS * count / 350).astype(int), count


def weber_test(level, known, draws):
    """The RMS error of each draw of noise, and the worst offset of a boundary."""
    tops, count = weber_layers(known)
    clean, true = trace_of(tops, Wavelet("Klauder").sampled(INTERVAL), count)
    fit = ImpedanceFit(5200, 1, boundaries=tops * INTERVAL if known else ())
    lines = [noisy_line(clean[None], level, seed, midpoint=1.0) for seed in range(draws)]
    found = np.array(
        [invert_impedance(line, wavelet=Wavelet("Klauder"), fit=fit).impedance[0] for line in lines]
    )
    offsets = [np.abs(np.flatnonzero(np.diff(each)) + 1 - tops[:, None]).min(1) for each in found]
    return np.sqrt(np.mean((found - true) ** 2, axis=1)), int(np.max(offsets))


def folded_section(count):
    """Clean traces and true impedances of folded layers with a fault, for Ricker's 30 Hz."""
    x = np.arange(count)[:, None]
    tops = (
        TOPS + np.round(8 * np.sin(x / 25 + np.arange(9) / 3)).astype(int) + 9 * (x > 0.6 * count)
    )
    wavelet = Wavelet("Ricker").sampled(INTERVAL)
    return np.array([trace_of(each, wavelet) for each in tops]).transpose(1, 0, 2)
