"""Seismic files of any kind that is known, alone or by the folder, as one run of traces."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core._arrays import Floats
from ..core._errors import InputError, require_positive
from ..core._feedback import Feedback
from ..seismic._traces import TraceHeaders
from ._seg2 import SEG2_MARKS, open_seg2
from ._segy import open_segy, open_su
from ._text import files_in
from ._trace_file import TraceFile

_SUFFIXES = (".sgy", ".segy", ".seg", ".su", ".sg2", ".seg2", ".dat")


class SeismicRecords:
    """The `headers` of all traces. Samples stay in the files until `read` asks for them."""

    def __init__(self, files: Sequence[TraceFile]) -> None:
        self._files = files
        self._firsts = np.cumsum([0, *(len(file.headers) for file in files)])
        self.paths = [file.path for file in files]
        self.headers = TraceHeaders.joined(
            [replace(file.headers, file=index) for index, file in enumerate(files)]
        )

    def read(self, rows: Any = ...) -> Floats:
        """These traces in single precision, a row each, with zeros after any shorter ones."""
        rows = np.atleast_1d(np.arange(len(self.headers))[rows])
        owners = self.headers.file[rows]
        if len(rows) and (owners == owners[0]).all():
            return self._files[owners[0]].read(rows - self._firsts[owners[0]])
        samples = np.zeros((len(rows), self.headers.count[rows].max(initial=0)), np.float32)
        for owner in np.unique(owners):
            part = self.read(rows[owners == owner])
            samples[owners == owner, : part.shape[1]] = part
        return samples


def open_records(
    path: str | os.PathLike[str], *, interval: float | None = None, feedback: Feedback | None = None
) -> SeismicRecords:
    """SEG-Y, SU or SEG-2. `interval` (s) takes the place of the headers' sample interval."""
    feedback = feedback or Feedback()
    require_positive(interval, "sample interval")
    files = []
    for file in files_in(path, _SUFFIXES):
        feedback.check()
        try:
            with file.open("rb") as stream:
                head = stream.read(3600)
            if file != Path(path) and file.suffix.lower() == ".dat" and head and 0 not in head:
                feedback.note(f"{file.name} is text, and is passed over.")
                continue
            files.append(_completed(_open(file, head, feedback), interval))
        except OSError as error:
            raise InputError(f"Could not read {file}: {error.strerror}.") from error
    if not files:
        raise InputError(f"The folder {path} has no SEG-Y, SU or SEG-2 files.")
    return SeismicRecords(files)


def _open(path: Path, head: bytes, feedback: Feedback) -> TraceFile:
    if path.suffix.lower() == ".su":
        return open_su(path, feedback)
    return open_seg2(path) if head[:2] in SEG2_MARKS else open_segy(path, feedback)


def _completed(file: TraceFile, interval: float | None) -> TraceFile:
    headers = file.headers
    if interval is not None:
        headers = replace(headers, interval=interval)
    if not headers.channel.any():
        starts = np.flatnonzero(np.diff(headers.shot, prepend=headers.shot[0] - 1))
        first = np.repeat(starts, np.diff(starts, append=len(headers)))
        headers = replace(headers, channel=np.arange(len(headers)) - first + 1)
    return replace(file, headers=headers)
