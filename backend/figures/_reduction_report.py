"""The report on a Bouguer reduction."""

from __future__ import annotations

import numpy as np

from ..gravity import Anomalies
from ._plots import draw_points, draw_scatter, new_figure
from ._report import Report
from ._scales import Shading
from ._wording import span


def reduction_report(result: Anomalies) -> Report:
    reduced = np.isfinite(result.complete)
    report = Report(
        "Bouguer reduction",
        {
            "Stations reduced": f"{reduced.sum()} of {reduced.size}",
            "Height": span(result.height, "m"),
            "Density": span(result.density, "kg/m³"),
            "Free-air anomaly": span(result.free_air, "mGal"),
            "Curvature": span(result.curvature, "mGal"),
            "Terrain": span(result.terrain, "mGal"),
            "Complete Bouguer anomaly": span(result.complete, "mGal"),
        },
    )
    figure, (stations, against_height) = new_figure(2, height=4.6)
    title = "Complete Bouguer anomaly (mGal)"
    draw_points(stations, result.stations[reduced], result.complete[reduced], Shading.FIELD, title)
    draw_scatter(against_height, result.height, result.complete, ("Height (m)", title))
    report.add_figure(
        "The anomaly",
        figure,
        "An anomaly that follows single hills means that the density is too low, and one that "
        "mirrors them means that it is too high. A broad trend with height can be geology.",
    )
    return report
