from pathlib import Path

import geopandas
import numpy as np
import pytest

from support.processing import Refused, write_points
from underfoot.backend.boreholes import (
    ActivationCounts,
    ActivationProbe,
    CoreAssays,
    interpret_activation,
)

DEPTH = np.arange(10, 70, 0.1)
BED = np.minimum((DEPTH - 9.95) // 15, 3).astype(int)
AL, SI = np.array([12.0, 28, 22, 18])[BED], np.array([20.0, 2, 6, 12])[BED]
PROBE = {"LOW_BACKGROUND": 20, "HIGH_BACKGROUND": 8, "COMPTON": 0.3}


def activity(minutes, speed_at, sign):
    """Sums, step by step along the probe's way, what is made and has not yet decayed."""
    decay, way = np.log(2) / minutes * 60, np.arange(0.005, 6, 0.01)
    hours = 0.01 / speed_at(DEPTH[:, None] + sign * way)
    age = np.cumsum(hours, axis=1) - hours / 2
    return np.sum(decay * hours * np.exp(-np.abs(way - 3.6) / 0.15 - decay * age), axis=1)


def rates(speed_at, sign=1):
    high = 4000 * (0.2 * AL + SI) * activity(2.245, speed_at, sign)
    return 3000 * AL * activity(9.458, speed_at, sign) + 0.3 * high + 20, high + 8


def wavering(depth):
    return 35 + 12 * np.sin(np.clip(depth, DEPTH[0], DEPTH[-1]) / 5)


def write_log(heading="DEPTH (m),W084 (cps),W178 (cps),SPEED (m/min)", per_second=True):
    seconds = 360 / wavering(DEPTH)
    counts = np.random.default_rng(1).poisson(np.array(rates(wavering)) * seconds)
    columns = [DEPTH, *(counts / (seconds if per_second else 1)), wavering(DEPTH) / 60]
    np.savetxt("hole.csv", np.column_stack(columns), "%.4f", ",", header=heading, comments="")
    rows = [
        f"{DEPTH[i]:.1f},{DEPTH[i + 80]:.1f},{AL[i] * 1.8895:.3f},{SI[i] * 2.1393:.3f}"
        for i in (30, 180, 330, 480)
    ]
    Path("assays.csv").write_text("\n".join(["From,To,Al2O3 %,SiO2 %", *rows, "90,91,5 %,5"]))


@pytest.mark.parametrize("per_second", [True, False])
def test_contents_errors_and_best_speeds(run, per_second):
    unit = "cps" if per_second else "counts"
    write_log(f"DEPTH (m),W084 ({unit}),W178 ({unit}),SPEED (m/min)", per_second)
    heads = write_points("heads.gpkg", [5e5], [5e6], name=["hole"], z=[200.0])
    report = {"REPORT": "report.html"} if per_second else {}
    outcome = run(
        "activationlog",
        INPUT="hole.csv",
        ASSAYS="assays.csv",
        HEADS=heads,
        ELEVATION_FIELD="z",
        OUTPUT="out.gpkg",
        **PROBE,
        **report,
    )
    assert outcome["BEST_SPEED_HIGH"] == pytest.approx(66, rel=0.03)
    assert outcome["BEST_SPEED_LOW"] == pytest.approx(16, rel=0.03)
    assert "no counts are left out: 1" in outcome.warnings
    rows = geopandas.read_file("out.gpkg")
    assert rows.geometry.z.to_numpy() == pytest.approx(200 - DEPTH)
    for name, truth in (("al", AL), ("si_al", SI / AL)):
        assert (rows[name] / truth).groupby(BED).mean().to_numpy() == pytest.approx(1, abs=0.01)
        assert 0.85 < np.sqrt(np.mean(((rows[name] - truth) / rows[f"{name}_err"]) ** 2)) < 1.15


@pytest.mark.parametrize("sign", [1, -1])
def test_speed_leaves_no_trace(log, sign):
    probe = ActivationProbe(low_background=20, high_background=8, compton=0.3, is_downward=sign < 0)
    counts = ActivationCounts(DEPTH, *rates(wavering, sign), wavering(DEPTH))
    table = interpret_activation(counts, probe, feedback=log).table
    for constant in (table["signal"] / AL, table["ratio"] / (0.2 + SI / AL)):
        assert np.ptp(constant) < 0.01 * constant.mean()
    assert np.isnan(table["al"]).all()
    assert "Si/Al is left empty" in log.warnings


def test_constants_window_and_gaps(log):
    low = np.where(np.arange(600) == 9, np.nan, 100.0)
    probe = ActivationProbe(sensitivity=5, c0=0.1, c1=2)
    counts = ActivationCounts(DEPTH, low, low, np.full(600, probe.best_speeds[0]))
    table = interpret_activation(counts, probe, window=0.8, feedback=log).table
    total = 100 * 9 * 360 / probe.best_speeds[0]
    assert (table["al"][50], table["al_err"][50]) == pytest.approx((20, 20 / total**0.5))
    assert table["si_al"][50] == pytest.approx((table["ratio"][50] - 0.1) / 2)
    assert np.flatnonzero(np.isnan(table["al"])).tolist() == [9]


def test_wrong_corrections_are_told(log):
    counts = ActivationCounts(DEPTH, *rates(wavering), wavering(DEPTH))
    interpret_activation(counts, ActivationProbe(compton=3), feedback=log)
    assert "clearly below zero" in log.warnings
    rows = [30, 180, 330, 480]
    assays = CoreAssays(DEPTH[rows], DEPTH[rows] + 5, AL[rows], SI[rows])
    interpret_activation(counts, ActivationProbe(), assays=assays, feedback=log)
    assert "assays of aluminium miss their line" in log.warnings


def test_refusals(run):
    write_log("DEPTH,A,B,C")
    named = {"LOW_CURVE": "a", "HIGH_CURVE": "b"}
    for words, given in {
        "Name one of: A, B, C": {},
        "Give the logging speed": named,
        "metres per hour": {**named, "SPEED": 0.5},
        "both c0 and c1": {"C0": 1},
        "both in metres": {"SPACING": 360},
        "AL or AL2O3": {**named, "SPEED": 30, "ASSAYS": "hole.csv"},
    }.items():
        with pytest.raises(Refused, match=words):
            run("activationlog", INPUT="hole.csv", OUTPUT="out.gpkg", **given)
