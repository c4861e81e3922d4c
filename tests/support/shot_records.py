"""Shot records whose answers are known in closed form."""

import struct

import numpy as np

from underfoot.backend.seismic import Traces

INTERVAL = 0.0005
ORIGIN = np.array([500_000.0, 5_000_000.0])
LOW_SPEED, HIGH_SPEED = 1800.0, 900.0


def burst(frequency, arrivals, count=1024):
    """Its energy is the same at any frequency, and lies within 25 Hz of it."""
    time = INTERVAL * np.arange(count) - np.asarray(arrivals)[:, None]
    return np.exp(-0.5 * (time / 0.02) ** 2) * np.cos(2 * np.pi * frequency * time)


def panel(azimuths=(90, 0), shots=4, receivers=6, count=1024):
    """Across each ray, 350 Hz has half the amplitude of 110 Hz. Along it there is a louder wave."""
    shot, station = np.divmod(np.arange(shots * receivers), receivers)
    source = ORIGIN + np.column_stack([150 * shot / shots, 0 * shot])
    receiver = ORIGIN + np.column_stack([150 * station / receivers + 5, 0 * shot + 180])
    east, north = (receiver - source).T
    length, bearing = np.hypot(east, north), np.arctan2(east, north)[:, None]
    across = burst(110, length / LOW_SPEED, count) + 0.5 * burst(350, length / HIGH_SPEED, count)
    across *= 1 + shot[:, None]
    along = 3 * burst(350, length / 2000, count)
    parts = [
        along * np.cos(angle - bearing) + across * np.sin(angle - bearing)
        for angle in np.radians(azimuths)
    ] or [across]
    rays = np.repeat(np.arange(len(shot)), len(parts))
    return Traces.of(
        np.stack(parts, axis=1).reshape(-1, count),
        INTERVAL,
        shot=shot[rays] + 1,
        channel=np.arange(len(rays)) % (receivers * len(parts)) + 1,
        source=source[rays],
        receiver=receiver[rays],
    )


def seg2_bytes(data, count, code, order="<", words=("SAMPLE_INTERVAL 0.001",)):
    """A file of one trace."""
    text = b"".join(struct.pack(order + "H", len(w) + 3) + w.encode() + b"\0" for w in words)
    head = struct.pack(order + "4HB", 0x3A55, 1, 4, 1, 1).ljust(32, b"\0")
    trace = struct.pack(order + "HHIIB", 0x4422, 34 + len(text), len(data), count, code)
    return head + struct.pack(order + "I", 36) + trace.ljust(32, b"\0") + text + b"\0\0" + data
