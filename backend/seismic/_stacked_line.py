"""A post-stack line: its traces, and where they stand."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core._arrays import Floats
from ..core._errors import InputError
from ..core._feedback import Feedback
from ._traces import DEAD, DUMMY, TraceHeaders, Traces


@dataclass(frozen=True, eq=False)
class StackedLine:
    """A row of `samples` for each trace, zero if it is dead. Positions are the midpoints."""

    samples: Floats
    headers: TraceHeaders
    crs: str | None = None

    @classmethod
    def of(cls, traces: Traces, crs: str | None = None) -> StackedLine:
        headers, samples = traces.headers, np.array(traces.samples, float)
        if np.ptp(headers.interval) or np.ptp(headers.delay) or not headers.interval[0] > 0:
            raise InputError(
                "The traces need one sample interval and one start time. Give the sample "
                "interval, or export the stacked line again."
            )
        samples[~np.isfinite(samples).all(axis=1) | np.isin(headers.code, (DEAD, DUMMY))] = 0
        known = [p for p in (headers.midpoint, headers.source) if np.nan_to_num(p).any()]
        return cls(samples, replace(headers, midpoint=known[0] if known else np.nan), crs)

    @property
    def interval(self) -> float:
        return float(self.headers.interval[0])

    @property
    def times(self) -> Floats:
        return np.asarray(self.headers.delay[0] + self.interval * np.arange(self.samples.shape[1]))

    @property
    def is_placed(self) -> bool:
        return bool(np.isfinite(self.headers.midpoint).all())

    def along(self, path: Any, crs: str | None) -> StackedLine:
        """With its traces spread evenly along a shapely line."""
        shares = np.linspace(0, 1, len(self.samples))
        places = np.array([path.interpolate(s, normalized=True).coords[0][:2] for s in shares])
        return replace(self, headers=replace(self.headers, midpoint=places), crs=crs)

    def between(self, start: float | None, end: float | None) -> StackedLine:
        times = self.times
        kept = times >= (-np.inf if start is None else start - 1e-9)
        kept &= times <= (np.inf if end is None else end + 1e-9)
        if kept.sum() < 16 or not self.samples[:, kept].any():
            raise InputError(
                f"The line runs from {1000 * times[0]:g} to {1000 * times[-1]:g} ms. Give a start "
                "and an end, in ms, with 16 samples or more between them that are not all zero."
            )
        count = np.full(len(self.samples), kept.sum())
        headers = replace(self.headers, count=count, delay=times[kept][0])
        return StackedLine(self.samples[:, kept], headers, self.crs)

    def nearest(self, position: tuple[float, float] | None, feedback: Feedback) -> int:
        """The row of the trace at a well."""
        if len(self.samples) == 1:
            return 0
        if position is None or not self.is_placed:
            raise InputError("The well or the line has no position. Give the trace at the well.")
        places = self.headers.midpoint
        distances = np.hypot(*(places - position).T)
        if distances.min() > np.hypot(*np.ptp(places, axis=0)):
            raise InputError(
                "The well is far from the line, or in another CRS. Give the trace at the well."
            )
        row = int(distances.argmin())
        feedback.note(f"The well is {distances[row]:.4g} map units from trace {row + 1}.")
        return row
