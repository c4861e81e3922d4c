from dataclasses import replace
from pathlib import Path

import geopandas
import numpy as np
import pytest

from support.processing import Refused
from underfoot.backend.io import write_segy
from underfoot.backend.seismic import QualitySettings, Traces, trace_quality

K = 7.8e-5


def line(exponent=1.0, k=K, late=0.0, noise=1e-5):
    """Three shots at stations of a line of eleven, with a gain of its own for each trace."""
    random = np.random.default_rng(0)
    shot, station = np.divmod(np.arange(33), 11)
    source, receiver = 250.0 * shot, 50.0 * station
    offset, f = np.abs(source - receiver)[:, None], np.fft.rfftfreq(1000, 0.001)
    time = 0.1 + offset / 2000 + late * (shot == 2)[:, None]
    spectra = f**2 * np.exp(-((f / 40) ** 2) - k * f**exponent * offset - 2j * np.pi * f * time)
    samples = np.fft.irfft(spectra)
    samples = samples / samples.max() + noise * random.normal(size=samples.shape)
    ends = {
        name: np.column_stack([500_000 + x, 5e6 + 0 * x])
        for name, x in (("source", source), ("receiver", receiver))
    }
    samples *= random.uniform(0.2, 5, (33, 1))
    return Traces.of(samples, 0.001, shot=shot + 1, channel=station + 1, **ends)


def test_finds_absorption_a_late_trigger_and_a_reversed_geophone(run):
    traces = line(late=0.0034)
    traces.samples[5] *= -1
    traces.samples[3] = 0
    write_segy(Path("line.sgy"), traces, "Test")
    result = run(
        "tracequality",
        RECORDS="line.sgy",
        CRS="EPSG:32633",
        OUTPUT="pairs.gpkg",
        SHOTS="shots.gpkg",
        REPORT="r.html",
    )
    pairs = geopandas.read_file("pairs.gpkg")
    assert list(pairs["peak"]) == pytest.approx([-1, 1, 1], abs=0.01)
    assert list(pairs["lag_ms"]) == pytest.approx([0, 3.4, 3.4], abs=0.05)
    assert "opposite signs" in result.warnings
    assert "1 traces are dead" in result.warnings
    assert "3 traces at the shot" in result.notes
    assert result["ABSORPTION"] == pytest.approx(K, rel=0.01)
    assert list(geopandas.read_file("shots.gpkg")["k"]) == pytest.approx([K] * 3, rel=0.01)
    with pytest.raises(Refused, match="at or below 500 Hz"):
        run("tracequality", RECORDS="line.sgy", MAX_FREQUENCY=900, OUTPUT="memory:")
    with pytest.raises(Refused, match="Every trace"):
        run("tracequality", RECORDS="line.sgy", WINDOW_START=5000, OUTPUT="memory:")


def test_another_exponent_in_a_moving_window_with_noise(log):
    settings = QualitySettings(velocity=2000, start=0.03, length=0.14, exponent=1.5)
    result = trace_quality(line(1.5, 1e-5, noise=2e-3), settings=settings, feedback=log)
    assert abs(result.absorption - 1e-5) < 3 * result.absorption_error < 1e-6


def test_noise_alone_gives_no_absorption(log):
    settings = QualitySettings(velocity=2000, start=0.2, low=200, high=400)
    traces = line(noise=0.01)
    late = Traces(traces.samples, replace(traces.headers, delay=-0.08))
    assert np.isnan(trace_quality(late, settings=settings, feedback=log).absorption)
    assert "too noisy" in log.warnings


def test_auxiliary_traces_are_passed_over_and_a_noisy_shot_keeps_its_point(log):
    traces, random = line(), np.random.default_rng(1)
    # Noise alone, of which enough comes before the first possible arrival to tell.
    traces.samples[22:] = random.normal(size=(11, 1000))
    traces.samples[3] = np.sin(np.arange(1000) ** 2 / 1000)
    code = np.where(np.arange(33) == 3, 6, 1)
    result = trace_quality(
        Traces(traces.samples, replace(traces.headers, code=code, delay=-0.08)),
        settings=QualitySettings(low=15, high=70),
        feedback=log,
    )
    assert "1 auxiliary" in log.notes
    assert list(result.shots["traces"]) == [9, 10, 0]
    assert result.shots["k"] == pytest.approx([K, K, np.nan], rel=0.01, nan_ok=True)


def test_reciprocal_traces_that_do_not_match_are_warned_of(log):
    trace_quality(line(noise=1), feedback=log)
    assert "hardly match" in log.warnings


def test_field_records_with_no_reciprocal_traces(run, data):
    result = run("tracequality", RECORDS=data / "shots-wghs", OUTPUT="memory:")
    assert result["PAIRS"] == 0
    assert "no reciprocal traces" in result.warnings
    assert result["ABSORPTION"] > 0
