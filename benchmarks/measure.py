"""Time and memory, of Underfoot and of a peer."""

from __future__ import annotations

import resource
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np

_HERE = Path(__file__).resolve().parent
_PEERS = _HERE.parent / "build" / "peers"


class Figure(NamedTuple):
    """A line of the table. `met` is None where there is no target."""

    what: str
    measured: str
    target: str = ""
    met: bool | None = None


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[Any, float]:
    """The result, and the median time in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result, float(np.median(times))


def in_fresh_process(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The result, and the peak memory in GB of a process that does nothing else."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, *arguments).result()


def _with_peak(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    result = work(*arguments)
    status = Path("/proc/self/status")
    # On Linux ru_maxrss starts at the parent's size, and VmHWM does not.
    if status.exists():
        return result, int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def peer(script: str, **arrays: Any) -> dict[str, Any]:
    """Run peers/<script>.py in the peers' environment. The results include `seconds`."""
    with tempfile.TemporaryDirectory() as folder:
        given, returned = Path(folder, "given.npz"), Path(folder, "returned.npz")
        np.savez(given, **arrays)
        run = subprocess.run(
            [_PEERS / "bin" / "python", _HERE / "peers" / f"{script}.py", given, returned],
            cwd=folder,
            capture_output=True,
            text=True,
            check=False,
        )
        if run.returncode:
            raise RuntimeError(f"The peer {script} failed:\n{run.stderr}")
        return {name: array[()] for name, array in np.load(returned).items()}


def speed_up(what: str, ours: float, theirs: float, target: float | None) -> Figure:
    ratio = theirs / ours
    measured = f"{ratio:,.0f} times faster ({ours:.3g} s against {theirs:.3g} s)"
    return (
        Figure(what, measured, f"{target:,}", ratio >= target) if target else Figure(what, measured)
    )


def memory(what: str, gigabytes: float, seconds: float, limit: float) -> Figure:
    return Figure(what, f"{gigabytes:.2f} GB, {seconds:.3g} s", f"{limit:g} GB", gigabytes < limit)
