"""Reports of a synthetic seismogram and of an impedance section."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ._plots import ACCENT, INK, colouring, label_axes, new_figure
from ._report import Report
from ._scales import Shading

if TYPE_CHECKING:
    from ..core._arrays import Floats
    from ..seismic._impedance_section import ImpedanceSection
    from ..seismic._well_tie import Synthetic

_IMPEDANCE = "Impedance, (m/s)(g/cm³)"


def synthetic_report(made: Synthetic) -> Report:
    report = Report("Synthetic seismogram", _tie_summary(made))
    _add_well(report, made, None)
    return report


def impedance_report(section: ImpedanceSection) -> Report:
    summary = {
        "Stopped": section.stop_reason,
        "Noise": f"{100 * section.noise:.1f} % of the RMS amplitude",
        "Median misfit": f"{100 * np.nanmedian(section.misfit):.1f} %",
    }
    if section.tie:
        summary.update(_tie_summary(section.tie))
        summary["Correlation with the impedance log"] = f"{section.well_correlation:.2f}"
    report = Report("Impedance inversion", summary)
    figure, panels = new_figure(rows=3, height=3.4)
    times, count = 1000 * section.line.times, len(section.misfit)
    for axes, values, shading, label in (
        (panels[0], section.line.samples, Shading.SIGNED, "Amplitude"),
        (panels[1], section.impedance, Shading.FIELD, _IMPEDANCE),
    ):
        shown, extent = values[:: 1 + count // 2000].T, (0.5, count + 0.5, times[-1], times[0])
        image = axes.imshow(shown, extent=extent, aspect="auto", **colouring(shown, shading))
        figure.colorbar(image, ax=axes, label=label)
        axes.set(xlabel="Trace", ylabel="Two-way time (ms)")
    panels[2].plot(np.arange(1, count + 1), 100 * section.misfit, ".", color=INK)
    label_axes(panels[2], "Trace", "Misfit (%)")
    report.add_figure("The line, its impedance and the misfit", figure)
    if section.tie:
        _add_well(report, section.tie, section.impedance[section.tie.row])
    return report


def _tie_summary(made: Synthetic) -> dict[str, str]:
    logged = 1000 * made.time[np.isfinite(made.impedance)]
    summary = {"Logged": f"{logged[0]:.0f} to {logged[-1]:.0f} ms"}
    if made.observed is not None:
        summary["Tie"] = (
            f"Correlation {made.correlation:.2f} at trace {made.row + 1}, with a shift of "
            f"{1000 * made.shift:g} ms and a scale of {made.scale:.4g}"
        )
    return summary


def _add_well(report: Report, made: Synthetic, inverted: Floats | None) -> None:
    figure, (log, trace, wavelet) = new_figure(columns=3, height=6)
    time = 1000 * made.time
    for axes, label, curves in (
        (log, _IMPEDANCE, {"Log": made.impedance, "Inverted": inverted}),
        (trace, "Amplitude", {"Synthetic": made.scale * made.trace, "Line": made.observed}),
    ):
        for (name, values), colour in zip(curves.items(), (INK, ACCENT)):
            if values is not None:
                axes.plot(values, time, color=colour, lw=0.9, label=name)
        axes.set_ylim(time[-1], time[0])
        axes.legend()
        label_axes(axes, label, "Two-way time (ms)")
    lags = (np.arange(len(made.wavelet)) - len(made.wavelet) // 2) * (time[1] - time[0])
    wavelet.plot(lags, made.wavelet, color=INK)
    label_axes(wavelet, "Time (ms)", "Wavelet")
    report.add_figure("At the well", figure)
