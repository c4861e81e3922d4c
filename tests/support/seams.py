"""Channel waves in one seam from the closed form, and surveys over seams that change."""

import numpy as np
from shapely.geometry import LineString

from underfoot.backend.core import Shapes

from .fields import UTM

FREQUENCIES = np.arange(20, 601, 20)
WEST, SOUTH = 500_000, 5_300_000


def wavenumber(frequency, thickness, velocity):
    """The root of μ1 q tan(q H / 2) = μ2 γ, for the rocks of Dobróka's test."""
    omega = 2 * np.pi * frequency

    def parts(angle, loss):
        coal, rock = 1300 * velocity**2 * (1 + 0.05j * loss), 2700 * 2000**2 * (1 + 0.02j * loss)
        q = 2 * angle / thickness
        squared = omega**2 * 1300 / coal - q**2
        decay = coal * q * np.tan(angle) / rock
        return decay**2 - squared + omega**2 * 2700 / rock, np.sqrt(squared)

    low = np.zeros(np.broadcast(omega, thickness).shape)
    high = low + np.pi / 2
    for _ in range(40):
        angle = (low + high) / 2
        over = parts(angle, 0)[0].real > 0
        low, high = np.where(over, low, angle), np.where(over, angle, high)
    for _ in range(8):
        miss = parts(angle, 1)[0]
        angle = angle - miss * 1e-8 / (parts(angle + 1e-8, 1)[0] - miss)
    return parts(angle, 1)[1]


def paper_seam(x, y=0.0):
    bump = np.exp(-(x**2 + y**2) / 100)
    return 2 - bump, 1000 * (1 - 0.25 * bump)


def paper_line():
    stations = np.linspace(-25, 25, 11) + 0j
    return np.array([(shot, at) for shot in stations[[0, -1]] for at in stations if at != shot])


def panel():
    side = np.linspace(-25, 25, 8)
    across = [(a - 25j, b + 25j) for a in side for b in side]
    return np.array(across + [(1j * a, 1j * b) for a, b in across])


def survey(ends, seam=paper_seam, frequencies=FREQUENCIES):
    """Rays between complex `ends`, and their exact `tp`, `tg` and `loss` fields."""
    nodes, weights = np.polynomial.legendre.leggauss(20)
    points = ends[:, :1] + np.diff(ends) * (nodes + 1) / 2
    local = [values[..., None] for values in seam(points.real, points.imag)]
    now, later = (
        np.abs(np.diff(ends)) * (weights / 2 @ wavenumber(frequencies + shift, *local))
        for shift in (0, 1e-3)
    )
    kinds = {
        "tp": now.real / (2 * np.pi * frequencies),
        "tg": (later - now).real / (2e-3 * np.pi),
        "loss": -now.imag,
    }
    columns = {f"{k}_{f}": v[:, i] for k, v in kinds.items() for i, f in enumerate(frequencies)}
    lines = [LineString(zip(WEST + ray.real, SOUTH + ray.imag)) for ray in ends]
    return Shapes(lines, UTM), columns


def noisy(columns, seed, level=0.05):
    random = np.random.default_rng(seed)
    return {name: values * random.normal(1, level, values.size) for name, values in columns.items()}


def truth(cells):
    x, y = np.array([cell.centroid.coords[0] for cell in cells.geometry]).T
    return np.array(paper_seam(x - WEST, y - SOUTH))


def estimates(cells):
    return np.array([cells["thickness"], cells["velocity"]])


def percent_off(cells, reference):
    return 100 * np.sqrt(np.mean((estimates(cells) / reference - 1) ** 2, axis=1))


def share_within_errors(cells):
    errors = np.array([cells["thick_err"], cells["vel_err"]])
    return np.mean(np.abs(estimates(cells) - truth(cells)) < errors, axis=1)
