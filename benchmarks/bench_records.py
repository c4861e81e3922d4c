"""From shot records to ray values, beside the time to read and transform them."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measure import Figure, in_fresh_process, memory, timed
from scipy import fft

from support.shot_records import panel
from underfoot.backend.io import open_records, write_segy
from underfoot.backend.seismic import Traces, ray_transmission

_TRACES, _SAMPLES = 50_000, 2048


def _write(path: Path, azimuths: tuple[int, ...]) -> None:
    few = panel(azimuths, 10, 100 // max(len(azimuths), 1), _SAMPLES)
    noisy = few.samples + np.random.default_rng(0).normal(0, 0.02, few.samples.shape)
    rows = np.arange(_TRACES) % len(noisy)
    shot, headers = np.arange(_TRACES) // 100, few.headers[rows]
    ends = {"source": headers.source, "receiver": headers.receiver}
    write_segy(path, Traces.of(noisy.astype("f4")[rows], headers.interval[0], shot=shot, **ends))


def _read_and_transform(path: Path) -> None:
    """With no headers and no checks, in single precision, on one thread."""
    with path.open("rb") as file:
        file.seek(3600)
        while (words := np.fromfile(file, ">f4", 500 * (60 + _SAMPLES))).size:
            fft.rfft(words.reshape(500, -1)[:, 60:].astype("f4"))


def _seconds_to_rays(path: Path) -> float:
    return timed(lambda: ray_transmission(open_records(path)), 3)[1]


def records() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shots.sgy")
        for what, azimuths in (("two components", (90, 0)), ("one component", ())):
            _write(path, azimuths)
            plain = timed(lambda: _read_and_transform(path), 3)[1]
            ours, gigabytes = in_fresh_process(_seconds_to_rays, path)
            yield Figure(
                f"50,000 traces to ray values, {what}, against reading and FFT",
                f"{ours / plain:.1f} times as long ({ours:.2f} s against {plain:.2f} s)",
                "3",
                ours <= 3 * plain,
            )
        yield memory("The same, from a file of 0.42 GB", gigabytes, ours, 2)


CASES = (records,)
