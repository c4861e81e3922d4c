from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..common import compat
from ..common.algorithm import GRAVITY, Algorithm
from ..common.parameters import LENGTH_UNITS, Parameters

if TYPE_CHECKING:
    from ..common.features import FeatureTable
    from ..common.job import Job

METHODS = {
    "Smooth field": "smooth field",
    "Nettleton": "Nettleton",
    "Parasnis": "Parasnis",
    "Parallelograms": "parallelograms",
}


class ReductionDensity(Algorithm):
    NAME = "reductiondensity"
    TITLE = "Reduction density"
    GROUP = GRAVITY
    TAGS = "gravity,density,nettleton,parasnis,parallelogram,bouguer,profile,window"
    HELP = (
        "Finds the density of the hills from the gravity measured on them, with its error.",
        "Run it on the result of 'Bouguer anomaly', and then run that again with this density. "
        "In steep country give the terrain correction too, or the density is biased.",
        "<b>Smooth field</b> allows for a regional field, even one that follows the relief. The "
        "classic methods do not, and their errors say by how much. The report compares all four.",
        "Ask for the density map to work in moving windows, or give a profile for Nettleton's "
        "plot and a density per segment.",
    )

    def declare(self, add: Parameters) -> None:
        add.features("INPUT", "Gravity stations", "Points in any CRS, over an area or on a line.")
        add.field(
            "FREE_AIR_FIELD",
            "Free-air anomaly (mGal)",
            "Its zero may be anywhere.",
            usual="free_air",
        )
        add.field("HEIGHT_FIELD", "Station height (m)", "As used for the free air.", usual="height")
        add.choice(
            "METHOD",
            "Method",
            "Smooth field fits the density together with a smooth surface. Nettleton leaves the "
            "anomaly uncorrelated with height. Parasnis takes the slope of free air against the "
            "height term. Parallelograms compare each station with three neighbours.",
            METHODS,
        )
        self._declare_topography(add)
        self._declare_places(add)
        add.advanced.switch(
            "REMOVE_TREND",
            "Nettleton and Parasnis: allow for a tilted regional",
            "Fits a plane along with the density. Windows and segments always do.",
        )
        add.advanced.choice(
            "HEIGHT_UNIT",
            "Unit of the station heights",
            "Results are metric either way.",
            LENGTH_UNITS,
        )
        unasked = {"optional": True, "by_default": False}
        add.raster_output(
            "OUTPUT",
            "Density map",
            "From moving windows, in kg/m³. Blank where the relief cannot fix a density.",
            **unasked,
        )
        add.raster_output(
            "ERROR", "Error of the density map", "One standard error, in kg/m³.", **unasked
        )
        add.features_output(
            "SEGMENTS",
            "Density by segment",
            "Pieces of the profile with their density and error, in kg/m³.",
            compat.LINES,
            **unasked,
        )
        add.report(by_default=True)
        add.number_results(
            {"DENSITY": "Density (kg/m³)", "DENSITY_ERROR": "Standard error of the density (kg/m³)"}
        )

    def _declare_topography(self, add: Parameters) -> None:
        add.field(
            "TERRAIN_FIELD",
            "Terrain correction (mGal)",
            "Such as the field terrain from 'Bouguer anomaly'.",
            optional=True,
        )
        add.number(
            "TERRAIN_DENSITY",
            "Density that it was computed for (kg/m³)",
            "If empty, the field density goes with the field terrain, as 'Bouguer anomaly' "
            "writes them. Any other correction is taken to be for 2670.",
        )
        add.advanced.field(
            "TERRAIN_DENSITY_FIELD",
            "Field with the density that it was computed for (kg/m³)",
            "Takes precedence over the single density.",
            optional=True,
        )
        add.switch(
            "CURVATURE",
            "Allow for the Earth's curvature",
            "Takes the slab as a spherical cap, which lowers the density by up to 1.3 %. Use it "
            "with a terrain correction that reaches 166.7 km on a curved Earth.",
        )

    def _declare_places(self, add: Parameters) -> None:
        add.number(
            "WINDOW",
            "Map: diameter of a window (m)",
            "Cells are half as wide. If empty, a typical window holds 60 stations.",
        )
        add.advanced.number(
            "MAX_ERROR", "Map: largest error (kg/m³)", "Windows with a larger one are blank.", 100
        )
        add.features(
            "PROFILE",
            "Profile",
            "One line. Only the stations beside it are used. Stations along a straight line need "
            "none.",
            compat.LINES,
            optional=True,
        )
        add.number(
            "SEGMENT_LENGTH",
            "Profile: length of a segment (m)",
            "Rounded, so that all are equal. If empty, a typical segment holds 25 stations.",
        )
        add.advanced.number(
            "MAX_OFFSET",
            "Leave out beyond this distance from the profile (m)",
            "If empty, a twentieth of its length.",
        )

    def execute(self, job: Job) -> None:
        from ...backend.figures._density_reports import reduction_density_report
        from ...backend.figures._scales import Shading
        from ...backend.gravity._local_density import Segments, Windows
        from ...backend.gravity._reduction_density import reduction_density
        from ..common.styling import Ramp

        get, wanted = job.inputs, job.outputs.is_wanted
        stations = get.features("INPUT")
        line = get.optional_shapes("PROFILE"), get.size("MAX_OFFSET"), get.size("SEGMENT_LENGTH")
        windows = Windows(get.size("WINDOW"), get.number("MAX_ERROR"))
        result = job.compute(
            reduction_density,
            stations.points(),
            get.column(stations, "FREE_AIR_FIELD"),
            get.column(stations, "HEIGHT_FIELD"),
            method=get.choice("METHOD", METHODS),
            topography=_topography(job, stations),
            remove_trend=get.switch("REMOVE_TREND"),
            traverse=Segments(*line) if any(line) or wanted("SEGMENTS") else None,
            windows=windows if wanted("OUTPUT") or wanted("ERROR") else None,
            height_unit=get.choice("HEIGHT_UNIT", LENGTH_UNITS),
        )
        if result.windows:
            job.outputs.raster("OUTPUT", result.windows.density, Shading.FIELD, "kg/m³")
            job.outputs.raster("ERROR", result.windows.error, Shading.SIZE, "kg/m³")
        if result.segments:
            style = Ramp(result.segments["density"], Shading.FIELD, "kg/m³", "density")
            job.outputs.table("SEGMENTS", result.segments, style)
        job.outputs.values(DENSITY=result.density, DENSITY_ERROR=result.error)
        job.report(reduction_density_report, result)


def _topography(job: Job, stations: FeatureTable) -> Any:
    from ...backend.gravity._height_term import Relief

    get = job.inputs
    density = get.optional_column(stations, "TERRAIN_DENSITY_FIELD") or get.size("TERRAIN_DENSITY")
    # A repeated reduction writes terrain_2 beside density_2.
    terrain = get.text("TERRAIN_FIELD").lower()
    beside = terrain.replace("terrain", "density", 1)
    if density is None and terrain.startswith("terrain") and stations.has_field(beside):
        density = stations.column(beside)
    return Relief(
        get.optional_column(stations, "TERRAIN_FIELD"), density or 2670.0, get.switch("CURVATURE")
    )
