"""The wells that an algorithm is given: their logs, paths and heads."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...backend.boreholes import PlacedWell, WellHeads
    from ..common.inputs import Inputs
    from ..common.job import Job


def placed_wells(job: Job) -> list[PlacedWell]:
    from ...backend.boreholes._placed_wells import place_wells
    from ...backend.io._deviation import read_well_paths
    from ...backend.io._las_results import check_las_destination
    from ...backend.io._well_logs import read_well_logs

    inputs = job.inputs
    crs, survey = inputs.crs("CRS"), inputs.optional_path("SURVEY")
    logs = job.compute(
        read_well_logs, inputs.file_or_folder("INPUT"), curves=inputs.text("CURVES"), crs=crs
    )
    # Before the work, and not after it.
    job.outputs.file("LAS", lambda path: check_las_destination(path, len(logs)))
    paths = job.compute(read_well_paths, survey) if survey else None
    return job.compute(place_wells, logs, paths=paths, heads=well_heads(inputs), crs=crs)


def well_heads(inputs: Inputs) -> WellHeads | None:
    from ...backend.boreholes._placed_wells import WellHeads
    from ...backend.core import InputError

    if not inputs.has("HEADS"):
        inputs.warn_if_unused(("ELEVATION_FIELD",), "there is no layer of well heads")
        return None
    table = inputs.features("HEADS")
    names = table.labels()
    if names is None:
        raise InputError(
            f"The layer '{table.name}' needs a field called 'well' with the wells' names."
        )
    return WellHeads(table.points(), names, inputs.optional_column(table, "ELEVATION_FIELD"))
