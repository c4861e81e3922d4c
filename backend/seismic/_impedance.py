"""Wéber's blocky impedance inversion of a post-stack line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter, uniform_filter1d

from ..core._arrays import Floats, Integers
from ..core._errors import InputError, require_positive
from ..core._feedback import Feedback
from ._blocky_trace import BlockyModel, Expectation, layer_errors
from ._impedance_section import ImpedanceSection
from ._stacked_line import StackedLine
from ._wavelets import Wavelet
from ._well_tie import SonicWell, Synthetic, synthetic_seismogram

_MOST_SAMPLES = 2000
_USUAL_REFLECTIVITY = 0.03
_TREND_SECONDS = 0.05
# How far ln(impedance) strays from a well's trend, and from the top value where there is none.
_ABOUT_TREND, _ABOUT_TOP = 0.1, 0.3
_FRESH_START_EVERY = 25
_MOST_CONTRAST = 12
_LEAST_NOISE, _WAVELET_ERROR = 0.01, 0.3


@dataclass(frozen=True)
class ImpedanceFit:
    """`top` is the impedance at the first sample, and `scale` the amplitude that a reflection
    coefficient of 1 would have: a well gives both. `noise` is a share of the line's RMS amplitude.
    `neighbours` is the traces on each side that lend support. `boundaries` are known times (s).
    """

    top: float | None = None
    scale: float | None = None
    noise: float | None = None
    neighbours: int = 5
    trend: bool = True
    boundaries: Sequence[float] = ()


def invert_impedance(
    line: StackedLine,
    well: SonicWell | None = None,
    *,
    wavelet: Wavelet | None = None,
    fit: ImpedanceFit | None = None,
    feedback: Feedback | None = None,
) -> ImpedanceSection:
    """Impedance in (m/s)(g/cm³), with its errors and each trace's misfit."""
    feedback, wavelet, fit = feedback or Feedback(), wavelet or Wavelet(), fit or ImpedanceFit()
    line = line.between(None, None)
    live = _live_rows(line, fit, feedback)
    traces = line.samples[live]
    tie = synthetic_seismogram(well, line, wavelet=wavelet, feedback=feedback) if well else None
    pulse = tie.wavelet if tie else wavelet.sampled(line.interval, traces)
    size = float(np.sqrt(np.mean(traces**2)))
    scale = fit.scale or (tie.scale if tie else _assumed_scale(size, pulse, feedback))
    noise = (
        fit.noise * size
        if fit.noise
        else max(_noise(traces, pulse), _least_noise(wavelet, tie) * size)
    )
    reference, expected = _expectation(line, tie, wavelet, fit, feedback)
    model, traces = BlockyModel(pulse * scale / noise, traces.shape[1]), traces / noise
    known = _known_tops(line, fit.boundaries)
    jumps, supported = np.zeros(traces.shape), [expected] * len(traces)
    if known is None:
        jumps = _first_pass(model, traces, expected, feedback.part(0, 0.4))
    if known is None and fit.neighbours and len(traces) > 2:
        for start in (0.4, 0.6):
            supported = _support(jumps, expected, fit.neighbours)
            _next_pass(model, traces, supported, jumps, feedback.part(start, start + 0.2))
    section = ImpedanceSection.blank(line, pulse * scale, noise / size, tie)
    for index, row in enumerate(live):
        feedback.progress(0.8 + 0.2 * index / len(live))
        tops = np.union1d(np.flatnonzero(jumps[index]), [0]) if known is None else known
        found = model.fit(
            traces[index], supported[index], tops, jumps[index, tops], feedback.quiet()
        )
        misfit = float(np.sqrt(np.mean((traces[index] - found.predicted[0]) ** 2)))
        layer = np.searchsorted(tops, np.arange(traces.shape[1]), side="right") - 1
        section.impedance[row] = reference * np.exp(np.cumsum(found.parameters[0]))[layer]
        # Without the neighbours, whose errors are not independent of this trace's.
        errors = layer_errors(found.jacobian[0], expected, tops, misfit)
        section.error[row] = section.impedance[row] * errors[layer]
        section.misfit[row] = misfit / np.sqrt(np.mean(traces[index] ** 2))
        section.converged[row] = found.converged[0]
    feedback.note(section.stop_reason)
    if np.nanmax(section.impedance) > _MOST_CONTRAST * np.nanmin(section.impedance):
        feedback.warn(
            "The impedances span more than rocks do. Check the wavelet and the scale, or invert a "
            "shorter window."
        )
    return section


def _live_rows(line: StackedLine, fit: ImpedanceFit, feedback: Feedback) -> Integers:
    require_positive(fit.top, "top impedance")
    require_positive(fit.noise, "noise")
    if line.samples.shape[1] > _MOST_SAMPLES:
        raise InputError(
            f"The traces have {line.samples.shape[1]:,} samples, and the limit is "
            f"{_MOST_SAMPLES:,}. Give a start and an end at most "
            f"{1000 * line.interval * (_MOST_SAMPLES - 1):g} ms apart."
        )
    live = line.samples.any(axis=1)
    if not live.all():
        feedback.warn(f"{(~live).sum()} of the traces are dead, and their results are empty.")
    if not line.is_placed:
        feedback.warn(
            "The traces have no positions, so x is the trace number. Give the line's path."
        )
    return np.flatnonzero(live)


def _assumed_scale(size: float, pulse: Floats, feedback: Feedback) -> float:
    feedback.warn(
        f"With no well or amplitude scale, an RMS reflection coefficient of {_USUAL_REFLECTIVITY} "
        "and normal polarity are assumed. Contrasts are only relative."
    )
    return size / _USUAL_REFLECTIVITY / float(np.linalg.norm(pulse))


def _least_noise(wavelet: Wavelet, tie: Synthetic | None) -> float:
    """An uncertain wavelet leaves a misfit that more layers should not explain."""
    if tie is not None:
        return float(np.clip(np.sqrt(abs(1 - tie.correlation**2)), _LEAST_NOISE, _WAVELET_ERROR))
    return _WAVELET_ERROR if wavelet.kind == "estimated" else _LEAST_NOISE


def _noise(traces: Floats, pulse: Floats) -> float:
    """What lies outside the wavelet's band, or what neighbours do not share, if that is more."""
    some, count = traces[:: 1 + len(traces) // 200], traces.shape[1]
    length, taper = max(count, len(pulse)), np.hanning(count)
    quiet = np.argsort(np.abs(np.fft.rfft(pulse, length)))[: length // 4]
    power = np.abs(np.fft.rfft(some * taper, length)[:, quiet]) ** 2
    white = float(np.sqrt(np.median(power) / np.log(2) / (taper @ taper)))
    if len(traces) < 3:
        return white
    return max(white, float(np.median(np.diff(traces, 2, axis=0).std(axis=1)) / np.sqrt(6)))


def _expectation(
    line: StackedLine,
    tie: Synthetic | None,
    wavelet: Wavelet,
    fit: ImpedanceFit,
    feedback: Feedback,
) -> tuple[float, Expectation]:
    times, top = line.times, fit.top
    mean, precision = np.zeros(times.size), np.full(times.size, _ABOUT_TOP**-2)
    if tie is not None:
        logged = np.isfinite(tie.impedance)
        width = _TREND_SECONDS / line.interval
        trend = np.interp(
            times, times[logged], gaussian_filter1d(np.log(tie.impedance[logged]), width)
        )
        top = top or float(np.exp(trend[0]))
        if fit.trend:
            mean = trend - np.log(top)
            precision[logged] = _ABOUT_TREND**-2
    if tie is None and wavelet.kind != "estimated":
        # A known wavelet carries slow changes too, so the whole trace counts as one departure.
        precision /= times.size
    if top is None:
        feedback.warn("With no well or top impedance, the top is taken as 5000 (m/s)(g/cm³).")
    if fit.top or tie is None or not fit.trend:
        mean[0], precision[0] = 0.0, 1e8
    return top or 5000.0, Expectation(mean, precision)


def _known_tops(line: StackedLine, boundaries: Sequence[float]) -> Integers | None:
    if not len(boundaries):
        return None
    tops = np.round((np.asarray(boundaries) - line.times[0]) / line.interval)
    if not ((tops > 0) & (tops < line.times.size)).all():
        raise InputError(
            f"Known boundaries must be times between {1000 * line.times[0]:g} and "
            f"{1000 * line.times[-1]:g} ms, with semicolons between them."
        )
    return np.union1d(tops.astype(int), [0])


def _first_pass(
    model: BlockyModel, traces: Floats, expected: Expectation, feedback: Feedback
) -> Floats:
    """Each trace starts from its neighbour. Fresh starts keep a mistake from running on."""
    normal, jumps = model.normal_matrix(expected), np.zeros(traces.shape)
    near = jumps[0]
    for row, trace in enumerate(traces):
        feedback.progress(row / len(traces))
        if row == 0:
            near = model.search(normal, model.pull(trace, expected, near), np.array([0]))[1]
        pull = model.pull(trace, expected, near)
        starts = [np.union1d(np.flatnonzero(near), [0])]
        if row % _FRESH_START_EVERY == 0:
            starts.append(model.sparse_start(normal, pull))
        found = [model.search(normal, pull, tops) for tops in starts]
        cost, near = min(found, key=lambda each: each[0])
        if len(starts) > 1:
            near = model.untangled(normal, pull, cost, near)
        jumps[row] = near
    return jumps


def _support(jumps: Floats, expected: Expectation, neighbours: int) -> list[Expectation]:
    """A median keeps dipping boundaries and faults sharp. The scatter about it sets its weight."""
    levels, width = np.cumsum(jumps, axis=1), 2 * min(neighbours, len(jumps) // 2) + 1
    guide = median_filter(levels, (width, 1), mode="mirror")
    # A layer that is off as a whole is drift, and is averaged further than the boundaries are.
    slow = gaussian_filter1d(guide, 15, axis=1)
    guide += uniform_filter1d(slow, width, axis=0, mode="mirror") - slow
    precision = 1 / max(4 * float(np.mean((levels - guide) ** 2)), 1e-4)
    return [expected.joined(each, precision) for each in guide]


def _next_pass(
    model: BlockyModel,
    traces: Floats,
    supported: list[Expectation],
    jumps: Floats,
    feedback: Feedback,
) -> None:
    normal = model.normal_matrix(supported[0])
    for row, (trace, expected) in enumerate(zip(traces, supported)):
        feedback.progress(row / len(traces))
        pull = model.pull(trace, expected, jumps[row])
        jumps[row] = model.search(normal, pull, np.union1d(np.flatnonzero(jumps[row]), [0]))[1]
