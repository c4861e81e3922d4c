"""PyLops's blocky post-stack inversion, by split Bregman."""

from __future__ import annotations

from typing import Any

import numpy as np
from exchange import serve
from pylops.avo.poststack import PoststackInversion


def run(data: np.ndarray, wavelet: np.ndarray, start: np.ndarray, weight: Any) -> dict[str, Any]:
    options = {"mu": 1.0, "niter_outer": 10, "niter_inner": 5, "iter_lim": 10, "damp": 1e-4}
    found = PoststackInversion(
        data, wavelet / 2, m0=start, epsR=float(weight), epsRL1=float(weight), **options
    )
    return {"impedance": np.exp(found[0])}


if __name__ == "__main__":
    serve(run, lambda: run(np.eye(12), np.ones(3), np.zeros((12, 12)), 0.1))
