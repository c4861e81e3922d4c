"""Layered inversion of four-layer Schlumberger soundings."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from measure import Figure, in_fresh_process, memory, peer, speed_up, timed

from support.soundings import AB2, MN2, noisy_soundings, readings
from underfoot.backend.core import Feedback
from underfoot.backend.geoelectric import Layering, invert_ves, ves_curve

RHO, THICK, NOISE = [50, 300, 20, 500], [2, 8, 30], 0.03
PEER_SOUNDINGS = 12


def _invert(table: Any) -> Any:
    return invert_ves(table, Layering(4), feedback=Feedback(on_message=lambda message: None))


def against_pygimli() -> Iterator[Figure]:
    curves = noisy_soundings(RHO, THICK, 200, NOISE)[2]
    table, few = readings(curves), curves[:PEER_SOUNDINGS]
    starts = np.tile([*THICK, *RHO], (len(few), 1)).astype(float)
    theirs = peer("pygimli_soundings", ab2=AB2, mn2=MN2, curves=few, starts=starts, error=NOISE)
    ours, seconds = timed(lambda: _invert(table), 5)
    yield speed_up(
        "A sounding of 200, with no start, against pyGIMLi with a good one",
        seconds / len(curves),
        theirs["seconds"] / len(few),
        200,
    )
    misfit = np.mean([fit.misfit(with_outliers=True) for fit in ours.fits[: len(few)]])
    their_misfit = 100 * np.sqrt((np.log(theirs["fitted"] / few) ** 2).mean(axis=1)).mean()
    yield Figure(
        "Its mean misfit",
        f"{misfit:.3f} %",
        f"pyGIMLi's {their_misfit:.3f} %",
        misfit <= their_misfit,
    )
    difference = np.abs(ves_curve(RHO, THICK, AB2, MN2) / theirs["first"] - 1).max()
    yield Figure("Forward curve against pyGIMLi", f"{difference:.1g}", "1e-5", difference < 1e-5)


def _invert_many(count: int) -> float:
    table = readings(noisy_soundings(RHO, THICK, count, NOISE)[2])
    return timed(lambda: _invert(table))[1]


def many_soundings() -> Iterator[Figure]:
    seconds, gigabytes = in_fresh_process(_invert_many, 10_000)
    yield memory("10,000 soundings", gigabytes, seconds, 1)


CASES = (against_pygimli, many_soundings)
