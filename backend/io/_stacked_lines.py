"""A post-stack line, and the small tables that go with it: checkshots and wavelets."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..core._arrays import Floats
from ..core._errors import InputError, require_positive
from ..core._feedback import Feedback
from ..core._numbers import read_numbers, without_extremes
from ..seismic._stacked_line import StackedLine
from ..seismic._traces import Traces
from ._cells import is_number, text_pages
from ._records import split_values
from ._seismic_records import open_records
from ._tables import Heading, read_tables
from ._text import read_text

_TIME, _DEPTH = "time|twt|t|twowaytime", "depth|md|z"
_UNITS = ("ms", "s", "m", "ft")


def read_stacked_line(
    path: Path,
    *,
    interval: float | None = None,
    crs: str | None = None,
    feedback: Feedback | None = None,
) -> StackedLine:
    """SEG-Y or SU, or text with a row per trace: inline, crossline, then samples from time zero."""
    require_positive(interval, "sample interval")
    if path.suffix.lower() not in (".txt", ".asc", ".ascii"):
        records = open_records(path, interval=interval, feedback=feedback)
        return StackedLine.of(Traces(records.read(), records.headers), crs)
    if interval is None:
        raise InputError(f"{path.name} is text, which has no sample interval. Give it, in ms.")
    rows = _trace_rows(read_text(path))
    if rows.shape[1] < 3 or not (np.abs(rows[:, :2]) < 2**31).all() or (rows[:, :2] % 1).any():
        raise InputError(
            f"{path.name} needs rows of equal length with inline, crossline and samples, parted "
            "by spaces or tabs. Export it so, or as SEG-Y."
        )
    inline, crossline = rows[:, :2].astype(int).T
    return StackedLine.of(Traces.of(rows[:, 2:], interval, inline=inline, crossline=crossline), crs)


def _trace_rows(text: str) -> Floats:
    """No columns if it is not a block of numbers. -999 is an amplitude like any other."""
    lines = [bare for line in text.split("\n") if (bare := line.split("#")[0].strip(" \t,;"))]
    if "," in text or ";" in text:
        lines = [" ".join(split_values(line)) for line in lines]
    try:
        return without_extremes(np.loadtxt(lines, ndmin=2)) if lines else np.zeros((0, 0))
    except ValueError:
        return np.zeros((0, 0))


def read_checkshots(path: Path) -> tuple[Floats, Floats]:
    """Depths (m) and two-way times (s). No well is 20 s deep, so larger times are ms."""
    pairs, units = _two_columns(path, (_DEPTH, _TIME), "depth and two-way time")
    depth, time = pairs[:, np.isfinite(pairs[1])]
    if (np.diff(time) <= 0).any():
        raise InputError(f"The times in {path.name} must grow with depth. Correct them.")
    depth = depth * (0.3048 if units[0] in ("ft", "feet") else 1)
    time = time / (1000 if units[1] == "ms" or time.max() > 20 else 1)
    if not 200 < 2 * np.ptp(depth) / np.ptp(time) < 9000:
        raise InputError(f"{path.name} gives no rock's velocity. Put depth first, then time.")
    return depth, time


def read_wavelet(path: Path) -> tuple[Floats, Floats]:
    """Times (s) and amplitudes. No wavelet lasts 2 s, so longer ones are in ms."""
    (time, values), units = _two_columns(
        path, (_TIME, "amplitude|amp|wavelet"), "time and amplitude"
    )
    if np.isnan(values).any():
        raise InputError(
            f"{path.name} has no amplitude at the time {time[np.isnan(values)][0]:g}. Write a "
            "plain number there, or delete the row."
        )
    return time / (1000 if units[0] == "ms" or np.ptp(time) > 2 else 1), values


def _two_columns(path: Path, names: tuple[str, str], what: str) -> tuple[Floats, list[str]]:
    """Under their headings, or as bare pairs. Sorted by the first."""

    def is_heading(row: Sequence[Heading]) -> bool:
        return all(any(h.unit_as(name, _UNITS) is not None for h in row) for name in names)

    pairs, units = np.zeros((2, 0)), ["", ""]
    if sheets := read_tables(path, is_heading):
        columns = [sheets[0].find(name, _UNITS)[0] for name in names]
        pairs = np.array([sheets[0].numbers(column) for column in columns])
        units = [sheets[0].headings[c].unit_as(n, _UNITS) or "" for c, n in zip(columns, names)]
    elif path.suffix.lower() not in (".xlsx", ".xlsm"):
        for page in text_pages(path):
            rows = [row.cells for row in page.rows if any(row.cells)]
            if all(len(row) == 2 and all(map(is_number, row)) for row in rows):
                pairs = read_numbers([cell for row in rows for cell in row], path.name)
                pairs = pairs.reshape(-1, 2).T
                break
    pairs = pairs[:, np.isfinite(pairs[0])]
    first = np.unique(pairs[0], return_index=True)[1]
    if np.isfinite(pairs[1, first]).sum() < 2:
        raise InputError(f"{path.name} needs two columns, {what}, under those headings or none.")
    return pairs[:, first], units
