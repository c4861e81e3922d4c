"""How a peer's script gets its arrays and gives its results back."""

from __future__ import annotations

import sys
import time
from typing import Any, Callable

import numpy as np


def serve(run: Callable[..., dict[str, Any]], warm_up: Callable[[], object]) -> None:
    """Time `run` on the arrays given. Compilation happens in `warm_up`, and is not counted."""
    warm_up()
    arrays = dict(np.load(sys.argv[1]))
    start = time.perf_counter()
    results = run(**arrays)
    np.savez(sys.argv[2], seconds=time.perf_counter() - start, **results)
