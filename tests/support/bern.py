"""The gravity profile across the buried valley at Bern."""

import numpy as np


def read_bern(data):
    """Rows of stations, rows of drillings, and the two ends of the line, in EPSG:2056."""
    path = data / "bern-overdeepening" / "initial_input_bern1.txt"
    lines = path.read_text(encoding="latin-1").splitlines()
    ends = np.loadtxt([lines[15], lines[18]])[:, :2]
    return np.loadtxt(lines[34:74]), np.loadtxt(lines[77:108]), ends
