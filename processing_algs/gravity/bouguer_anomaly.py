from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..common.algorithm import GRAVITY, Algorithm
from ..common.parameters import LENGTH_UNITS, Parameters

if TYPE_CHECKING:
    from ..common.features import FeatureTable
    from ..common.inputs import Inputs
    from ..common.job import Job

NORMAL_GRAVITY = {name: name for name in ("GRS80", "WGS84", "GRS67", "International 1930")}


class BouguerAnomaly(Algorithm):
    NAME = "bougueranomaly"
    TITLE = "Bouguer anomaly"
    GROUP = GRAVITY
    TAGS = "gravity,reduction,free-air,bouguer,slab,curvature,density,stations"
    HELP = (
        "Reduces land gravity stations to free-air and Bouguer anomalies.",
        "The stations come back with <b>density</b> (kg/m³) and, in mGal, <b>free_air</b>, "
        "<b>bouguer</b> (free air less the slab), <b>curvature</b>, <b>terrain</b> and "
        "<b>complete</b> (bouguer - curvature + terrain). Grid <b>complete</b> next.",
        "A station that lacks a value stays, with empty results. For meter readings that are not "
        "absolute, give a base station under Advanced.",
    )

    def declare(self, add: Parameters) -> None:
        add.features("INPUT", "Gravity stations", "Points in any CRS.")
        add.field(
            "GRAVITY_FIELD",
            "Observed gravity (mGal)",
            "Absolute gravity, free of drift and tide. Values in µm/s² or µGal are recognised and "
            "converted.",
            usual="gravity",
        )
        add.field(
            "HEIGHT_FIELD",
            "Station height (m)",
            "Above sea level, or above the ellipsoid if the whole survey is reduced that way.",
            usual="height",
        )
        add.number(
            "DENSITY",
            "Density (kg/m³)",
            "Of the rock above the datum, wherever no field or map gives one. 2.67 is read as "
            "2670.",
            2670,
        )
        add.raster(
            "DENSITY_MAP",
            "Density map (kg/m³)",
            "Each station takes the density of the cell that it stands in.",
            optional=True,
        )
        add.field(
            "DENSITY_FIELD",
            "Density of each station (kg/m³)",
            "Takes precedence over the map and the constant density.",
            optional=True,
        )
        add.field(
            "TERRAIN_FIELD",
            "Terrain correction (mGal)",
            "A correction computed elsewhere, which is added.",
            optional=True,
        )
        add.choice(
            "NORMAL_GRAVITY",
            "Normal gravity",
            "GRS80 is today's standard. Choose another to match an older survey.",
            NORMAL_GRAVITY,
        )
        add.switch(
            "ATMOSPHERE",
            "Correct for the atmosphere",
            "Adds up to 0.87 mGal, for the air that GRS80 and WGS84 count as part of the Earth.",
        )
        add.switch(
            "CURVATURE",
            "Correct for the Earth's curvature",
            "Turns the flat slab into a spherical cap of radius 166.7 km.",
            default=True,
        )
        more = add.advanced
        more.choice(
            "HEIGHT_UNIT",
            "Unit of the heights",
            "Results are in metric units either way.",
            LENGTH_UNITS,
        )
        more.number(
            "TERRAIN_DENSITY",
            "Density of the supplied terrain correction (kg/m³)",
            "If given, that correction is rescaled to each station's density. Otherwise it is "
            "used as it is.",
        )
        more.field(
            "NAME_FIELD",
            "Station name",
            "Used to find the base station of a relative survey.",
            optional=True,
        )
        more.text(
            "BASE_STATION",
            "Name of the base station",
            "For a relative survey, whose readings are in mGal from an arbitrary zero.",
        )
        more.number(
            "BASE_GRAVITY",
            "Absolute gravity at the base (mGal)",
            "If it is not known, leave it empty: the complete anomaly is then zero at the base "
            "station.",
        )
        more.number(
            "BASE_READING",
            "Reading at the base (mGal)",
            "For a base that is not one of the stations. Needs the absolute gravity there.",
            signed=True,
        )
        more.number(
            "LATITUDE",
            "Latitude of a local grid (degrees)",
            "For stations with no CRS: the latitude of the middle of the survey. The y axis must "
            "point north.",
            signed=True,
        )
        add.features_output("OUTPUT", "Bouguer anomaly", "The stations with their anomalies.")
        add.report()
        add.text_result("ANOMALY_FIELD", "Field that holds the complete anomaly")

    def execute(self, job: Job) -> None:
        from ...backend import figures, gravity
        from ...backend.figures._scales import Shading
        from ..common.styling import Ramp

        get = job.inputs
        stations = get.features("INPUT")
        terrain = get.optional_column(stations, "TERRAIN_FIELD")
        result = job.compute(
            gravity.bouguer_anomaly,
            stations.points(),
            get.column(stations, "GRAVITY_FIELD"),
            get.column(stations, "HEIGHT_FIELD"),
            density=gravity.Density(
                get.number("DENSITY"),
                get.optional_column(stations, "DENSITY_FIELD"),
                get.optional_raster("DENSITY_MAP"),
            ),
            standard=gravity.Standard(
                get.choice("NORMAL_GRAVITY", NORMAL_GRAVITY),
                get.switch("ATMOSPHERE"),
                get.switch("CURVATURE"),
                get.optional_number("LATITUDE"),
            ),
            terrain=terrain and gravity.SuppliedTerrain(terrain, get.size("TERRAIN_DENSITY")),
            base=_base_station(get, stations),
            height_unit=get.choice("HEIGHT_UNIT", LENGTH_UNITS),
        )
        reduced = stations.with_columns(result.columns)
        style = Ramp(result.complete, Shading.FIELD, "mGal", reduced.names["complete"])
        job.outputs.features("OUTPUT", reduced, style)
        job.outputs.values(ANOMALY_FIELD=reduced.names["complete"])
        job.report(figures.reduction_report, result)


def _base_station(get: Inputs, stations: FeatureTable) -> Any:
    from ...backend import gravity

    index = None
    if get.has("BASE_STATION"):
        get.require("NAME_FIELD", "Finding the base station")
        index = gravity.find_station(get.column(stations, "NAME_FIELD"), get.text("BASE_STATION"))
    base = gravity.BaseStation(index, get.optional_number("BASE_READING"), get.size("BASE_GRAVITY"))
    return None if base == gravity.BaseStation() else base
