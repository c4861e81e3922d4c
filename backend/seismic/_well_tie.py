"""A well's logs in two-way time, their synthetic seismogram, and its tie to a line."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core._arrays import Floats
from ..core._errors import InputError, require_positive
from ..core._feedback import Feedback
from ..core._table import Table
from ._stacked_line import StackedLine
from ._wavelets import Wavelet, convolved, reflectivity, transmission, with_multiples

_MOST_SAMPLES = 20_000
_POOR_TIE = 0.4


@dataclass(frozen=True, eq=False)
class SonicWell:
    """`depth` in m, `sonic` in µs/m and `density` in g/cm³, with NaN for gaps. `checkshots` is
    depths and two-way times (s). `trace` counts from 1, and overrules `position`.
    """

    depth: Floats
    sonic: Floats | None
    density: Floats | None = None
    checkshots: tuple[Floats, Floats] | None = None
    position: tuple[float, float] | None = None
    trace: int | None = None
    most_shift: float = 0.04


@dataclass(frozen=True, eq=False)
class Synthetic:
    """By sample of `time` (s), with NaN beyond the log. `impedance` is in (m/s)(g/cm³).

    With a line, `observed` is its trace in `row`. The log has then been moved down by `shift` (s),
    and `scale`, which is negative for reversed polarity, turns `trace` into the line's amplitudes.
    """

    time: Floats
    depth: Floats
    impedance: Floats
    trace: Floats
    wavelet: Floats
    observed: Floats | None = None
    row: int = 0
    shift: float = np.nan
    scale: float = 1.0
    correlation: float = np.nan

    def table(self) -> Table:
        columns = {"time": 1000 * self.time, "depth": self.depth, "impedance": self.impedance}
        columns["synthetic"] = self.scale * self.trace
        if self.observed is not None:
            columns["observed"] = self.observed
        logged = np.isfinite(self.impedance)
        return Table({name: values[logged] for name, values in columns.items()})


def synthetic_seismogram(
    well: SonicWell,
    line: StackedLine | None = None,
    *,
    wavelet: Wavelet | None = None,
    multiples: bool = False,
    interval: float = 0.002,
    feedback: Feedback | None = None,
) -> Synthetic:
    """With a line, it has the line's samples and is tied to it."""
    feedback, wavelet = feedback or Feedback(), wavelet or Wavelet()
    log = _in_time(well, feedback)
    if line is not None:
        pulse = wavelet.sampled(line.interval, line.samples)
        return _tied(well, log, line, pulse, multiples, feedback)
    require_positive(interval, "sample interval")
    if not 16 <= log[0][-1] / interval <= _MOST_SAMPLES:
        raise InputError(
            f"The log ends at {1000 * log[0][-1]:.0f} ms, which must make 16 to "
            f"{_MOST_SAMPLES:,} samples. Change the sample interval, which is in ms."
        )
    return _synthetic(log, np.arange(0, log[0][-1], interval), wavelet.sampled(interval), multiples)


def _in_time(well: SonicWell, feedback: Feedback) -> Floats:
    """Rows of time, depth and the logarithm of impedance."""
    if well.sonic is None or (well.sonic > 0).sum() < 2:
        raise InputError("The well has no sonic log. Name it in the curves, as in 'sonic=AC'.")
    known = well.sonic > 0
    span = slice(np.argmax(known), len(known) - np.argmax(known[::-1]))
    depth = well.depth[span]
    slowness = 1e-6 * np.interp(depth, well.depth[known], well.sonic[known])
    density = np.full(depth.size, np.nan) if well.density is None else well.density[span]
    gardner, logged = 0.31 * slowness**-0.25, density > 0
    if not logged.all():
        feedback.warn(f"{(~logged).mean():.0%} of the log lacks density. Gardner's rule fills it.")
    if logged.any():
        # Meeting the log at the ends of each gap, so that they do not reflect.
        gardner = gardner * np.interp(depth, depth[logged], (density / gardner)[logged])
    time = 2 * np.cumsum(slowness * np.diff(depth, prepend=0.0))
    if well.checkshots is None:
        feedback.warn("With no checkshots, the log's first velocity is taken up to depth zero.")
    else:
        depths, times = well.checkshots
        # Between checkshots the sonic shares out the time, and beyond them it stands alone.
        ends = np.clip(depth[[0, -1]], depths[0], depths[-1])
        knots = np.unique([*ends, *depths[(depths > ends[0]) & (depths < ends[1])]])
        if depths[0] > depth[-1] or depths[-1] < depth[0]:
            raise InputError("No checkshot reaches the log. Give their depths in metres.")
        drift = np.interp(knots, depths, times) - np.interp(knots, depth, time)
        time = np.maximum.accumulate(time + np.interp(depth, knots, drift))
    return np.array([time, depth, np.log(gardner / slowness)])


def _synthetic(log: Floats, time: Floats, wavelet: Floats, multiples: bool) -> Synthetic:
    """Each sample is the log's mean from its time to the next sample's."""
    step = time[1] - time[0]
    inside = (time >= log[0][0]) & (time + step <= log[0][-1])
    if inside.sum() < 8:
        raise InputError(
            f"The log covers {1000 * log[0][0]:.0f} to {1000 * log[0][-1]:.0f} ms, and under 8 "
            "samples of the trace. Check the checkshots, the sample interval and the window."
        )
    area = np.cumsum(log[2] * np.diff(log[0], prepend=log[0][0]))
    means = np.diff(np.interp([time, time + step], log[0], area), axis=0)[0] / step
    impedance = np.exp(np.interp(time, time[inside], means[inside]))
    steps = reflectivity(impedance)
    response = with_multiples(steps) if multiples else steps * transmission(steps)
    blank = np.where(inside, 1.0, np.nan)
    depth = np.interp(time, log[0], log[1])
    return Synthetic(time, depth * blank, impedance * blank, convolved(response, wavelet), wavelet)


def _tied(
    well: SonicWell,
    log: Floats,
    line: StackedLine,
    wavelet: Floats,
    multiples: bool,
    feedback: Feedback,
) -> Synthetic:
    row = well.trace - 1 if well.trace else line.nearest(well.position, feedback)
    if not 0 <= row < len(line.samples) or not line.samples[row].any():
        raise InputError(
            f"Trace {row + 1} is dead or not among the line's {len(line.samples)}. Give another "
            "trace at the well, counted from 1."
        )
    observed, ties = line.samples[row], []
    reach = int(min(well.most_shift / line.interval, len(observed)) * 2 + 1e-6)
    for shift in np.arange(-reach, reach + 1) * line.interval / 2:
        feedback.check()
        made = _synthetic(log, line.times - shift, wavelet, multiples)
        ours, theirs = (each[np.isfinite(made.impedance)] for each in (made.trace, observed))
        if ours.std() < 1e-9 or not theirs.std():
            raise InputError("The log or the trace at the well has no reflections to tie.")
        match = float(np.corrcoef(ours, theirs)[0, 1])
        # Regression would shrink the scale with the correlation, and so inflate impedances.
        scale = float(np.copysign(theirs.std() / ours.std(), match))
        ties.append(replace(made, shift=float(shift), scale=scale, correlation=abs(match)))
    best = max(ties, key=lambda tie: tie.correlation)
    feedback.note(
        f"The well ties with a correlation of {best.correlation:.2f}, a shift of "
        f"{1000 * best.shift:g} ms and {'reversed' if best.scale < 0 else 'normal'} polarity."
    )
    if best.correlation < _POOR_TIE:
        feedback.warn(
            "So poor a tie may be chance, and its shift and polarity wrong. Check the checkshots "
            "and the wavelet, or leave bad parts of the log out of the window."
        )
    return replace(best, time=line.times, observed=observed, row=row)
