"""SEG-Y, and SU, which is its traces without the file's headers."""

from __future__ import annotations

import os
import struct
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core._arrays import Floats
from ..core._errors import InputError
from ..core._feedback import Feedback
from ..seismic._traces import TraceHeaders, Traces
from ._trace_file import TraceFile, byte_count, bytes_at, cut_short

_TEXT, _FILE_HEADER, _TRACE_HEADER = 3200, 3600, 240
_FOOT = 0.3048
_ENCODINGS = {1: "ibm", 2: "i4", 3: "i2", 5: "f4", 6: "f8", 7: "i3", 8: "i1", 9: "i8"}
_ENCODINGS.update({10: "u4", 11: "u2", 12: "u8", 15: "u3", 16: "u1"})
_ARC_SECONDS, _DEGREES, _DEGREES_MINUTES_SECONDS = 2, 3, 4
# The first byte, counted from 1 as the standard does, and the type.
_FIELDS = {
    "sequence": (1, "i4"),
    "shot": (9, "i4"),
    "channel": (13, "i4"),
    "source_point": (17, "i4"),
    "cdp": (21, "i4"),
    "code": (29, "i2"),
    "scalar": (71, "i2"),
    "source": (73, "2i4"),
    "receiver": (81, "2i4"),
    "units": (89, "i2"),
    "delay": (109, "i2"),
    "count": (115, "u2"),
    "interval": (117, "u2"),
    "weighting": (169, "i2"),
    "midpoint": (181, "2i4"),
    "inline": (189, "i4"),
    "crossline": (193, "i4"),
    "time_scalar": (215, "i2"),
}
_POSITIONS = ("source", "receiver", "midpoint")
_NUMBERS = ("shot", "channel", "code", "cdp", "inline", "crossline")


@dataclass(frozen=True)
class _Layout:
    """What the file's own header says. `interval` is in µs."""

    order: str
    encoding: str = "f4"
    first: int = 0
    counts: tuple[int, ...] = ()
    interval: float = 0.0
    unit: float = 1.0
    revision: int = 0
    trailer: int = 0


def open_segy(path: Path, feedback: Feedback) -> TraceFile:
    layout = _read_layout(path)
    return _open(path, layout, *_find_traces(path, layout), feedback)


def open_su(path: Path, feedback: Feedback) -> TraceFile:
    """Nothing in the file states its byte order, so both are tried."""
    readings = []
    for layout in (_Layout("<"), _Layout(">")):
        try:
            readings.append((layout, *_find_traces(path, layout)))
        except InputError:
            continue
    if not readings:
        raise cut_short(path, "that fits its SU trace headers in neither byte order")
    return _open(path, *min(readings, key=lambda reading: _wildness(path, *reading)), feedback)


def write_segy(path: str | os.PathLike[str], traces: Traces, description: str = "") -> None:
    """Shot records or a stacked section, as big-endian IEEE numbers."""
    headers, count = traces.headers, traces.samples.shape[1]
    interval = float(headers.interval[0]) * 1e6
    is_plain = count < 2**16 and interval < 2**16 and abs(interval - round(interval)) < 1e-6
    short_count, short_interval = (n if n < 2**16 else 0 for n in (count, round(interval)))
    lines = [*description.splitlines(), *[""] * 40][:40]
    text = "".join(f"C{number:2} {line[:76]:76}" for number, line in enumerate(lines, 1))
    head = bytearray(text.encode("cp037", "replace") + bytes(_FILE_HEADER - _TEXT))
    struct.pack_into(">5H", head, 3216, short_interval, 0, short_count, 0, 5)
    struct.pack_into(">H", head, 3254, 2 if headers.unit[0] == _FOOT else 1)
    struct.pack_into(">BBH", head, 3500, 1 if is_plain else 2, 0, 1)
    if not is_plain:
        struct.pack_into(">Id", head, 3268, count, interval)
    rows = np.zeros(len(headers), [("header", _header_type(">")), ("samples", ">f4", (count,))])
    rows["samples"] = traces.samples
    rows["header"]["count"], rows["header"]["interval"] = short_count, short_interval
    _fill(rows["header"], headers)
    with Path(path).open("wb") as file:
        file.write(head)
        rows.tofile(file)


def _fill(raw: Any, headers: TraceHeaders) -> None:
    raw["sequence"] = np.arange(1, len(headers) + 1)
    for name in _NUMBERS:
        raw[name] = getattr(headers, name)
    in_degrees = headers.unit[0] == 0
    positions = np.nan_to_num([getattr(headers, name) for name in _POSITIONS])
    positions *= 3600 if in_degrees else 1
    factor = _finest_factor(positions, 2**31)
    raw["scalar"], raw["units"] = -factor, _ARC_SECONDS if in_degrees else 1
    for name, values in zip(_POSITIONS, positions):
        raw[name] = np.round(values * factor)
    delay = np.round(headers.delay * 1000, 6)
    factor = _finest_factor(delay, 2**15) if (delay % 1).any() else 1
    raw["delay"], raw["time_scalar"] = np.round(delay * factor), -factor if factor > 1 else 0


def _finest_factor(values: Floats, limit: int) -> int:
    for factor in (1000, 100, 10, 1):
        if np.abs(values).max() * factor < limit - 1:
            return factor
    raise InputError(f"{np.abs(values).max():g} is too large for a SEG-Y trace header.")


def _header_type(order: str) -> Any:
    formats = [order + kind for _, kind in _FIELDS.values()]
    offsets = [byte - 1 for byte, _ in _FIELDS.values()]
    return np.dtype(
        {"names": list(_FIELDS), "formats": formats, "offsets": offsets, "itemsize": _TRACE_HEADER}
    )


def _read_layout(path: Path) -> _Layout:
    with path.open("rb") as file:
        head = file.read(_FILE_HEADER).ljust(_FILE_HEADER, b"\0")
    order = ">" if head[3224] == 0 else "<"

    def number(kind: str, byte: int) -> Any:
        return struct.unpack_from(order + kind, head, byte - 1)[0]

    if number("H", 3225) not in _ENCODINGS:
        raise InputError(
            f"{path.name} is not SEG-Y or SEG-2, or has a sample format that is not known (code "
            f"{number('H', 3225)}). Export it as SEG-Y with IEEE numbers. An SU file must end in "
            ".su."
        )
    revision = max(head[3500:3502]) if max(head[3500:3502]) <= 2 else 0
    layout = _Layout(
        order,
        _ENCODINGS[number("H", 3225)],
        _first_trace(path, number("h", 3505) if revision else 0),
        (number("H", 3221),),
        number("H", 3217),
        _FOOT if number("H", 3255) == 2 else 1.0,
        revision,
    )
    if revision < 2:
        return layout
    if number("I", 3507):
        raise InputError(f"{path.name} has extended trace headers. Export it as SEG-Y revision 1.")
    return replace(
        layout,
        first=number("Q", 3521) or layout.first,
        counts=(number("I", 3269), *layout.counts),
        interval=number("d", 3273) or layout.interval,
        trailer=_TEXT * max(number("i", 3529), 0),
    )


def _first_trace(path: Path, text_headers: int) -> int:
    if text_headers >= 0:
        return _FILE_HEADER + _TEXT * text_headers
    with path.open("rb") as file:
        file.seek(_FILE_HEADER)
        while text := file.read(_TEXT):
            if any("endtext" in text.decode(code).lower() for code in ("latin-1", "cp037")):
                return file.tell()
    raise cut_short(path, "its text headers have no end")


def _find_traces(path: Path, layout: _Layout) -> tuple[Any, Any]:
    """The first byte and the number of samples of each trace. The file's size is the judge."""
    room = path.stat().st_size - layout.trailer - layout.first
    if room <= _TRACE_HEADER:
        raise cut_short(path, "no trace follows its headers")
    own = int(_headers_at(path, layout, np.array([layout.first]))["count"][0])
    claims = [count for count in (*layout.counts, own) if count]
    # The shortest first, as a step over two traces lands on headers too.
    for count in sorted(claims):
        step = _TRACE_HEADER + byte_count(layout.encoding, count)
        if room % step == 0:
            starts = layout.first + step * np.arange(room // step, dtype=np.int64)
            # A wrong length can divide the file too, but then lands among samples.
            found = _headers_at(path, layout, starts[:: len(starts) // 50 | 1])["count"]
            if (found == own).all() or (np.isin(found, (0, count)).all() and own in (0, count)):
                return starts, np.full(len(starts), count)
    walked = _walk(path, layout, layout.first + room)
    if walked is None:
        raise cut_short(path, f"that is no whole number of traces of {[*claims, 0][0]:,} samples")
    return walked


def _walk(path: Path, layout: _Layout, end: int) -> tuple[Any, Any] | None:
    """Traces of differing lengths, each of which tells where the next begins."""
    starts, counts, start = [], [], layout.first
    with path.open("rb") as file:
        while start + _TRACE_HEADER < end:
            file.seek(start + _FIELDS["count"][0] - 1)
            (count,) = struct.unpack(layout.order + "H", file.read(2))
            if count == 0:
                return None
            starts.append(start)
            counts.append(count)
            start += _TRACE_HEADER + byte_count(layout.encoding, count)
    return (np.array(starts, np.int64), np.array(counts)) if start == end else None


def _wildness(path: Path, layout: _Layout, starts: Any, counts: Any) -> float:
    """In the wrong byte order, the exponents of neighbouring samples jump about."""
    raw = bytes_at(path, starts[:20] + _TRACE_HEADER, 4 * int(counts.min()))
    exponents = (raw.view(f"{layout.order}u4") >> 23 & 255).astype(int)
    return float(np.abs(np.diff(exponents)).sum() / exponents.size + 10 * (exponents < 16).mean())


def _headers_at(path: Path, layout: _Layout, starts: Any) -> Any:
    return bytes_at(path, starts, _TRACE_HEADER).view(_header_type(layout.order))[:, 0]


def _open(path: Path, layout: _Layout, starts: Any, counts: Any, feedback: Feedback) -> TraceFile:
    raw = _headers_at(path, layout, starts)
    is_su = layout.first == 0
    columns = {name: raw[name].astype(int) for name in _NUMBERS}
    columns.update({name: _positions(raw, name) for name in _POSITIONS})
    if is_su:
        # SU keeps other things in these bytes.
        columns.update(midpoint=np.nan, inline=0, crossline=0)
    if not columns["shot"].any():
        columns["shot"] = raw["source_point"].astype(int)
    if ((raw["count"] != counts % 2**16) & (raw["count"] > 0)).any():
        feedback.note("Trace headers give a number of samples that does not fit, and is not used.")
    headers = TraceHeaders(
        counts,
        _intervals(raw["interval"], layout, feedback) / 1e6,
        _scaled(raw["delay"], raw["time_scalar"] * (layout.revision > 0)) / 1000,
        unit=np.where(_is_angular(raw), 0.0, layout.unit),
        **columns,
    )
    is_weighted = (layout.encoding[0] in "iu" and layout.encoding != "ibm") & (
        (raw["weighting"] > 0) & (raw["weighting"] < 64)
    )
    gains = 0.5 ** np.where(is_weighted, raw["weighting"], 0).astype(float)
    return TraceFile(path, headers, starts + _TRACE_HEADER, layout.encoding, layout.order, gains)


def _intervals(own: Any, layout: _Layout, feedback: Feedback) -> Floats:
    if not 0 < layout.interval < np.inf:
        return np.where(own > 0, own, own.max()).astype(float)
    differs = (own > 0) & (np.abs(own - float(layout.interval)) >= 1)
    if differs.any():
        feedback.warn(
            f"Trace headers give a sample interval of {own[differs][0]} µs and the binary header "
            f"{layout.interval:g} µs, which is used. If it is wrong, give the sample interval."
        )
    return np.full(len(own), float(layout.interval))


def _is_angular(raw: Any) -> Any:
    return np.isin(raw["units"], (_ARC_SECONDS, _DEGREES, _DEGREES_MINUTES_SECONDS))


def _positions(raw: Any, name: str) -> Floats:
    values, units = _scaled(raw[name], raw["scalar"][:, None]), raw["units"]
    values[units == _ARC_SECONDS] /= 3600
    packed = values[units == _DEGREES_MINUTES_SECONDS]
    size = np.abs(packed)
    degrees = size // 10000 + size // 100 % 100 / 60 + size % 100 / 3600
    values[units == _DEGREES_MINUTES_SECONDS] = np.sign(packed) * degrees
    return values


def _scaled(values: Any, scalar: Any) -> Floats:
    """A positive scalar multiplies, a negative one divides, and zero does nothing."""
    size = np.maximum(np.abs(scalar.astype(float)), 1)
    return np.where(scalar < 0, values / size, values * size)
