"""Closed-form gravity fields in mGal, and the test basin."""

from functools import cache

import numpy as np

from underfoot.backend.core import Grid, Lattice

G = 6.6743e-11 * 1e5
UTM = "EPSG:32633"
WEST, SOUTH = 487_200.0, 5_200_000.0

BASIN_SIZE = 25_600.0
BASIN_CONTRAST = -350.0
BASIN_NOISE = 0.05


def rms(values):
    return float(np.sqrt(np.nanmean(np.square(values))))


def utm_grid(values, width, height=None):
    height = height or width
    return Grid(
        values, Lattice(values.shape, WEST, SOUTH + height * len(values), width, height, UTM)
    )


def local_xy(shape, width, height=None):
    """Cell centres from the south-west corner, with row 0 in the north."""
    rows, columns = (np.arange(size) + 0.5 for size in shape)
    return np.meshgrid(columns * width, rows[::-1] * (height or width))


def point_mass(x, y, depth, peak=1.0):
    return peak * depth**3 / (x**2 + y**2 + depth**2) ** 1.5


def nagy_corner(x, y, z):
    """The antiderivative of a prism's downward pull (Nagy 1966), per unit density. z is down."""
    r = np.sqrt(x**2 + y**2 + z**2)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.nan_to_num(x * np.log(y + r)) + np.nan_to_num(y * np.log(x + r))
        return G * (np.nan_to_num(z * np.arctan(x * y / (z * r))) - logs)


def prism_sum(depth, contrast, width, height=None):
    """A prism from the surface under every cell, summed one by one at the cell centres."""
    rows, columns = depth.shape
    total = np.zeros(depth.shape)
    for row, column in zip(*np.nonzero(depth)):
        y = (np.arange(rows + 1)[:, None] - row - 0.5) * (height or width)
        x = (np.arange(columns + 1) - column - 0.5) * width
        corners = nagy_corner(x, y, depth[row, column]) - nagy_corner(x, y, 0.0)
        total += np.diff(np.diff(corners, axis=0), axis=1)
    return contrast * total


def basin_depth(cells):
    x, y = local_xy((cells, cells), 1 / cells)
    trough = 2200 * np.exp(-(((x - 0.45) / 0.2) ** 2) - ((y - 0.5) / 0.28) ** 2)
    return 300 + trough - 700 * np.exp(-(((x - 0.5) / 0.05) ** 2) - ((y - 0.45) / 0.1) ** 2)


@cache
def basin_field(cells):
    field = prism_sum(basin_depth(cells), BASIN_CONTRAST, BASIN_SIZE / cells)
    field.flags.writeable = False
    return field


def basin_anomaly(cells=64, seed=0, plus=0.0):
    noise = np.random.default_rng(seed).normal(0, BASIN_NOISE, (cells, cells))
    return utm_grid(basin_field(cells) + noise + plus, BASIN_SIZE / cells)
