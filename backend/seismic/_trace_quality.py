"""The quality of shot records: reciprocal traces, and absorption by spectral ratios."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft
from shapely.geometry import LineString

from ..core._arrays import Floats
from ..core._coordinates import GroundFrame
from ..core._errors import InputError, require_positive
from ..core._feedback import Feedback
from ..core._table import Table
from ._absorption import (
    PARTS,
    band_lines,
    fit_absorption,
    log_spectrum,
    spectral_slopes,
    strong_band,
    within_shots,
)
from ._reciprocity import compare_traces, reciprocal_pairs
from ._spread import Spread, TraceEnds, locate_traces
from ._trace_measures import FASTEST_WAVE, dead_and_clipped
from ._traces import DEAD, DUMMY, TraceHeaders, TraceSource

_BAND_TRACES = 200


@dataclass(frozen=True)
class QualitySettings:
    """Seconds, metres and hertz.

    The window opens at `start` + offset / `velocity` and lasts `length`, or to the record's end.
    `exponent` is β in exp(-k f^β r). `tolerance` is how far reciprocal ends may lie apart.
    """

    velocity: float | None = None
    start: float = 0.0
    length: float | None = None
    low: float | None = None
    high: float | None = None
    exponent: float = 1.0
    tolerance: float | None = None
    most_lag: float = 0.01

    def __post_init__(self) -> None:
        require_positive(self.velocity, "window's velocity")
        require_positive(self.length, "window's length")
        require_positive(self.tolerance, "tolerance of positions")
        if not 0 < self.exponent <= 3 or not self.most_lag >= 0:
            raise InputError("Give an exponent above 0 and up to 3, and a lag of 0 or more.")


@dataclass(frozen=True, eq=False)
class RecordQuality:
    """A line per reciprocal pair, a point per shot, and k for all shots, NaN if not known.

    `distances` and `slopes` are what k was fitted to, each less its shot's mean.
    """

    pairs: Table
    shots: Table
    absorption: float
    absorption_error: float
    band: tuple[float, float]
    distances: Floats
    slopes: Floats

    @property
    def correlation(self) -> float:
        """The median of the pairs."""
        return float(np.median(self.pairs["corr"])) if len(self.pairs) else np.nan


@dataclass(frozen=True, eq=False)
class _Windows:
    records: TraceSource
    lengths: Floats
    settings: QualitySettings

    def cut(self, row: int, offset: float | None = None) -> tuple[Floats, Floats] | None:
        """The tapered window and the noise before it, or None if the trace is of no use."""
        headers, settings = self.records.headers, self.settings
        samples = self.records.read(np.array([row]))
        if np.any(dead_and_clipped(samples)):
            return None
        trace = samples[0].astype(float) - samples[0].mean(dtype=float)
        times = headers.delay[row] + headers.interval[row] * np.arange(len(trace))
        offset = offset or self.lengths[row]
        start = settings.start + offset / (settings.velocity or np.inf)
        duration = min(settings.length or np.inf, times[-1] - start)
        wanted = start + np.arange(0, duration, headers.interval[row])
        # Short flanks, as a full bell would weigh early and late arrivals differently.
        ramp = np.clip(np.minimum(wanted - start, start + duration - wanted) / duration * 50, 0, 1)
        # Whole samples, since interpolation would itself absorb high frequencies.
        index = np.arange(len(wanted)) + round((start - times[0]) / headers.interval[row])
        window = np.where(index >= 0, trace[np.clip(index, 0, len(trace) - 1)], 0)
        window *= ramp * ramp * (3 - 2 * ramp)
        quiet = trace[times < min(offset / FASTEST_WAVE, start if settings.velocity else np.inf)]
        return (window, quiet) if len(window) >= 2 * PARTS and window.any() else None


def trace_quality(
    records: TraceSource,
    spread: Spread | None = None,
    *,
    settings: QualitySettings | None = None,
    feedback: Feedback | None = None,
) -> RecordQuality:
    """Correlates reciprocal traces, and fits exp(-k f^β r) to the spectra of each shot."""
    feedback, settings = feedback or Feedback(), settings or QualitySettings()
    headers = records.headers
    if not (headers.interval > 0).all() or np.ptp(headers.interval) > 1e-9:
        raise InputError(
            "The headers give no sample interval, or several. Give it as a parameter, or run "
            "each kind of record by itself."
        )
    ends = locate_traces(headers, spread or Spread(), feedback)
    ground = _on_ground(ends, feedback)
    windows = _Windows(records, np.hypot(*(ground[:, :2] - ground[:, 2:]).T), settings)
    rows = _usable(windows, feedback.part(0, 0.3))
    shots, components = _shots_and_components(headers, ground, rows)
    pairs = rows[reciprocal_pairs(ground[rows], components, settings.tolerance)]
    compared = _compare(windows, pairs, ends, feedback.part(0.3, 0.6))
    band = _band(windows, rows)
    slopes = _slopes(windows, rows, band, feedback.part(0.6, 1))
    clear = np.isfinite(slopes)
    slopes, rows, shots = slopes[clear], rows[clear], shots[clear]
    lengths = windows.lengths[rows]
    absorption, error = fit_absorption(slopes, lengths, shots)
    _warn_of_fit(absorption, error, feedback)
    members = [shots == shot for shot in np.unique(shots)]
    fits = np.reshape([fit_absorption(slopes[m], lengths[m], shots[m]) for m in members], (-1, 2))
    _, first, counts = np.unique(shots, return_index=True, return_counts=True)
    columns = {
        "shot": headers.shot[rows[first]],
        "traces": counts,
        "k": fits[:, 0],
        "k_err": fits[:, 1],
    }
    fitted = within_shots(lengths, shots), within_shots(slopes, shots)
    by_shot = Table.at(ends.sources[rows[first]], columns)
    return RecordQuality(compared, by_shot, absorption, error, band, *fitted)


def _on_ground(ends: TraceEnds, feedback: Feedback) -> Floats:
    both = ends.sources, ends.receivers
    if not (both[0].located & both[1].located).any():
        raise InputError("No trace has both a source and a receiver position. Give point layers.")
    if ends.sources.crs is None:
        feedback.note("There is no CRS, so coordinates are taken as metres on a local grid.")
    frame = GroundFrame(
        np.append(both[0].x, both[1].x), np.append(both[0].y, both[1].y), both[0].crs
    )
    return np.column_stack([axis for end in both for axis in frame.to_ground(end.x, end.y)])


def _usable(windows: _Windows, feedback: Feedback) -> Any:
    keep = (windows.lengths > 0) & ~np.isin(windows.records.headers.code, (DEAD, DUMMY))
    for row in np.flatnonzero(keep):
        feedback.progress(row / len(keep))
        keep[row] = windows.cut(row) is not None
    faults = "dead, clipped, at the shot, without a position or empty in the window"
    if not keep.any():
        raise InputError(f"Every trace is {faults}. Check the geometry and the window.")
    if not keep.all():
        feedback.warn(f"{np.sum(~keep)} traces are {faults}, and are left out.")
    return np.flatnonzero(keep)


def _shots_and_components(headers: TraceHeaders, ground: Floats, rows: Any) -> tuple[Any, Any]:
    """Traces of one shot at one receiver are its components, told apart by code or by order."""
    shots = np.column_stack([headers.file, headers.shot, np.nan_to_num(ground[:, :2])])
    seen: Counter[Any] = Counter()
    order = np.zeros(len(headers), int)
    for row, key in enumerate(map(tuple, np.column_stack([shots, ground[:, 2:]]))):
        order[row] = seen[key]
        seen[key] += 1
    components = np.where(headers.code > 10, 100 * headers.code.astype(int), order)
    groups = np.unique(np.column_stack([shots, components])[rows], axis=0, return_inverse=True)[1]
    return groups.ravel(), components[rows]


def _compare(windows: _Windows, pairs: Any, ends: TraceEnds, feedback: Feedback) -> Table:
    headers = windows.records.headers
    interval, lengths = float(headers.interval[0]), windows.lengths[pairs].mean(axis=1)
    most_lag = round(windows.settings.most_lag / interval)
    values = np.full((len(pairs), 3), np.nan)
    for index, pair in enumerate(pairs):
        feedback.progress(index / len(pairs))
        one, other = (windows.cut(row, lengths[index]) for row in pair)
        if one and other:
            values[index] = compare_traces(one[0], other[0], most_lag)
    known = np.isfinite(values[:, 0])
    (first, second), (correlation, peak, lag) = pairs[known].T, values[known].T
    if not known.any():
        feedback.warn(
            "There are no reciprocal traces. They need two shots, each at a receiver of the "
            "other. A wider tolerance of positions may find some."
        )
    if count := np.sum(peak < -0.7):
        feedback.warn(f"{count} pairs match with opposite signs. Check the geophones' polarity.")
    columns = {
        "shot_a": headers.shot[first],
        "channel_a": headers.channel[first],
        "shot_b": headers.shot[second],
        "channel_b": headers.channel[second],
        "length": lengths[known],
        "corr": correlation,
        "peak": peak,
        "lag_ms": 1000 * interval * lag,
    }
    start = ends.sources
    lines = [LineString(zip(start.x[pair], start.y[pair])) for pair in pairs[known]]
    return Table(columns, lines, start.crs, "LineString")


def _band(windows: _Windows, rows: Any) -> tuple[float, float]:
    interval = float(windows.records.headers.interval[0])
    cuts = map(windows.cut, rows[:: 1 + len(rows) // _BAND_TRACES])
    low, high = strong_band([cut for cut in cuts if cut], interval)
    low, high = windows.settings.low or low, windows.settings.high or high
    if not 0 < low <= high <= 0.5 / interval * (1 + 1e-9):
        raise InputError(
            f"The band is {low:.4g} to {high:.4g} Hz. Give one that rises, and ends at or below "
            f"{0.5 / interval:g} Hz, the highest frequency that the samples hold."
        )
    return low, high


def _slopes(windows: _Windows, rows: Any, band: tuple[float, float], feedback: Feedback) -> Floats:
    headers = windows.records.headers
    size, interval = fft.next_fast_len(2 * int(headers.count.max())), float(headers.interval[0])
    lines = band_lines(size, interval, band)
    if not lines.size:
        feedback.warn("The band is too narrow for so short a record. Give a wider one.")
        return np.full(len(rows), np.nan)
    spectra = np.full((len(rows), PARTS), np.nan)
    for index, row in enumerate(rows):
        feedback.progress(index / len(rows))
        if cut := windows.cut(row):
            spectra[index] = log_spectrum(*cut, size, lines)
    feedback.note(f"Absorption is measured from {band[0]:.4g} to {band[1]:.4g} Hz.")
    if count := np.isnan(spectra[:, 0]).sum():
        feedback.warn(f"{count} traces are too noisy in the band to count for the absorption.")
    powers = (lines / (size * interval)) ** windows.settings.exponent
    return spectral_slopes(spectra, powers.mean(axis=1))


def _warn_of_fit(absorption: float, error: float, feedback: Feedback) -> None:
    if np.isnan(absorption):
        feedback.warn("There is no absorption: it needs clear traces of one shot at two distances.")
    elif absorption <= 0 or absorption < 2 * error:
        feedback.warn(
            "The spectra show no clear loss of high frequencies with distance. Set the window on "
            "one arrival, and keep the band above the noise."
        )
