"""Invert4geom from the slab estimate, with the damping that suits the test basin."""

from __future__ import annotations

from typing import Any

import invert4geom
import numpy as np
import xarray
from exchange import serve


def run(anomaly: np.ndarray, cell: float, contrast: float, noise: float) -> dict[str, Any]:
    dimensions = ("northing", "easting")
    axes = {name: np.arange(size) * float(cell) for name, size in zip(dimensions, anomaly.shape)}
    slab = anomaly / (2 * np.pi * 6.6743e-6 * contrast)
    floor = xarray.Dataset({"upward": (dimensions, -slab)}, axes)
    # It refuses stations exactly on the prisms, so they stand 10 cm above them.
    observed = {"gravity_anomaly": (dimensions, anomaly), "upward": (dimensions, 0 * anomaly + 0.1)}
    data = invert4geom.create_data(xarray.Dataset(observed, axes), buffer_width=0)
    model = invert4geom.create_model(0, -float(contrast), floor)
    data.inv.forward_gravity(model)
    data.inv.regional_constant(constant=0)
    # Its norm is the square root of the RMS misfit.
    inversion = invert4geom.Inversion(
        data, model, solver_damping=0.01, l2_norm_tolerance=float(noise) ** 0.5, max_iterations=30
    )
    inversion.invert(progressbar=False)
    return {"depth": -inversion.model.topography.transpose(*dimensions).to_numpy()}


if __name__ == "__main__":
    serve(run, lambda: run(-5 - np.random.default_rng(0).random((8, 8)), 400, -350, 0.1))
