"""The depth of a basin from its residual anomaly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core._arrays import Floats
from ..core._errors import InputError, require_choice, require_positive
from ..core._features import warn_if_one_is_local
from ..core._feedback import Feedback
from ..core._gaps import fill_gaps
from ..core._grid import Grid, Raster, require_data, require_size
from ..core._ground_grid import GroundGrid
from ..core._sampling import no_overlap, sample
from ..core._solvers import rms
from ..core._units import SLAB_MGAL
from ._basement_gravity import DEEPEST_BASEMENT, MAX_BASIN_CELLS, checked_depths, fill_extent
from ._basement_warnings import warn_about_fit, warn_about_tie
from ._basin import Basin, DepthLimits, Survey
from ._calibration import CALIBRATIONS, Calibration, calibrate, independence
from ._contrast import Contrast, settle_contrast
from ._depth_error import Uncertainty, depth_error
from ._filtered_data import DataFilter, FieldFilter
from ._gauss_newton import gauss_newton
from ._known_depths import KnownCells, KnownDepths, known_cells
from ._one_cell import FIRST_STEP, MAX_ONE_CELL_CELLS, one_cell
from ._point_wise import bott, point_wise
from ._stopping import Method, StopRule
from ._tie import MOST_TIED_CELLS, Tie

_METHODS: dict[str, Method] = {
    "point-wise": point_wise,
    "Bott": bott,
    "Gauss-Newton": gauss_newton,
    "one cell": one_cell,
}


@dataclass(frozen=True)
class Solver:
    """`method` is "point-wise", "Bott", "Gauss-Newton" or "one cell".

    It stops at an RMS misfit of `tolerance` mGal or, with none, where it would begin to fit noise.
    `step` is the first step of the one-cell loop, in metres.
    """

    method: str = "point-wise"
    tolerance: float | None = None
    max_steps: int | None = None
    step: float = FIRST_STEP

    def __post_init__(self) -> None:
        require_choice(self.method, _METHODS, "method")
        require_positive(self.tolerance, "tolerance")
        require_positive(self.max_steps, "limit on steps")
        require_positive(self.step, "step")


@dataclass(frozen=True)
class WellCheck:
    """One feature of known depth, in metres. A line or polygon has the means over its cells."""

    label: str
    depth: float
    from_gravity: float
    left_out: float
    left_out_error: float  # RMS over the feature's cells


@dataclass(frozen=True, eq=False)
class Basement:
    """Depth in metres, and the misfit in mGal, observed less computed."""

    depth: Grid
    misfit: Grid
    residual: Grid
    contrast: float
    zero_level: float
    contrast_error: float | None
    zero_level_error: float | None
    noise: float
    stop_reason: str
    history: list[float]  # per step, the RMS of the misfit that the depth limits let it mend
    wells: list[WellCheck]
    error: Grid | None  # one standard error of depth

    @property
    def rms_misfit(self) -> float:
        return rms(self.misfit.values[np.isfinite(self.misfit.values)])

    @property
    def well_error(self) -> float | None:
        """The RMS error of depth at a feature that is left out of both calibration and tie."""
        return well_error(self.wells)


def well_error(wells: list[WellCheck]) -> float | None:
    return rms(np.array([well.left_out_error for well in wells])) if wells else None


def basement_elevation(depth: Grid, dem: Raster, *, feedback: Feedback | None = None) -> Grid:
    """The height of the ground less the depth, on the cells of the depth map."""
    feedback = feedback or Feedback()
    warn_if_one_is_local(dem.lattice.crs, depth.lattice.crs, "the DEM and the map", feedback)
    elevation = sample(dem, depth.lattice.centres()) - depth.values
    lacking = np.isnan(elevation[np.isfinite(depth.values)])
    if lacking.all():
        raise no_overlap("DEM", dem.lattice.corners(), "map", depth.lattice)
    if lacking.any():
        feedback.warn(f"The DEM misses {lacking.sum()} cells, which have no elevation.")
    return depth.with_values(elevation)


def basement_depth(
    residual: Grid,
    contrast: float | Contrast,
    *,
    known: KnownDepths | Sequence[KnownDepths] = (),
    calibration: str = "nothing",
    zero_level: float = 0.0,
    edge: str = "ends",
    solver: Solver | None = None,
    limits: DepthLimits | None = None,
    start: Raster | None = None,
    data_filter: DataFilter | None = None,
    uncertainty: Uncertainty | None = None,
    feedback: Feedback | None = None,
) -> Basement:
    """Invert a residual anomaly in mGal for a prism of fill under each cell.

    `contrast` is fill less basement in kg/m³, and `zero_level` is the anomaly with no fill.
    `calibration` fits "contrast", "zero level" or "contrast and zero level" to the `known` depths.
    At the `edge` of the data the fill "ends" or "continues". With an `uncertainty` the result
    has an error map, which takes seven more inversions.
    """
    feedback = feedback or Feedback()
    solver = solver or Solver()
    layers = [known] if isinstance(known, KnownDepths) else list(known)
    require_choice(calibration, CALIBRATIONS, "calibration")
    if calibration != "nothing" and not layers:
        raise InputError(
            f"Calibrating the {calibration} needs wells. Give some, or calibrate nothing."
        )
    require_data(residual, "residual map")
    if solver.method == "one cell":
        require_size(residual.lattice.shape, "map for the one-cell loop", MAX_ONE_CELL_CELLS)
    require_size(residual.lattice.shape, "residual map", MAX_BASIN_CELLS)

    ground = GroundGrid(residual.lattice, "residual map", feedback)
    survey = make_survey(ground.take(residual.values), ground, edge, limits, feedback)
    mean, variation = settle_contrast(contrast, ground, residual.lattice, survey.measured, feedback)
    survey, values = replace(survey, variation=variation), Calibration(mean, zero_level)
    whole, feedback = feedback, feedback.part(0, 0.4 if uncertainty else 1)
    if start is not None:
        survey = _with_start(survey, start, residual, ground, feedback)
    if data_filter is not None:
        survey = _with_filter(survey, data_filter, bool(layers), feedback)
    else:
        _check_size_of_anomaly(survey, values, calibration)
    method = _METHODS[solver.method]
    trials = point_wise if method is one_cell else method
    cells = tie = error = None
    if layers:
        cells = known_cells(layers, ground, residual.lattice, survey.measured, feedback)
        survey = replace(survey, deepest_known=max(survey.deepest_known, cells.depths.max()))
        few = cells.thinned(MOST_TIED_CELLS)
        calibration = _with_mean_depth(calibration, survey, few)
        if calibration != "nothing":
            values = calibrate(survey, few, values, calibration, feedback.part(0, 0.8))
    solving = feedback.part(0 if calibration == "nothing" else 0.8, 0.95)

    basin = Basin(survey, values.contrast, values.zero_level, feedback)
    stop = StopRule(basin, solver.tolerance, solver.max_steps, solving)
    fit = one_cell(basin, stop, solver.step) if method is one_cell else method(basin, stop)
    depth, misfit, wells = fit.depth, basin.misfit(fit.depth), []
    feedback.note(
        f"Stopped at step {len(fit.history) - 1} and {basin.rms(misfit):.3g} mGal RMS, "
        f"because {fit.stop_reason}."
    )
    warn_about_fit(basin, stop, depth, misfit, feedback)
    if cells:
        tie = Tie(depth, cells, survey.spacing, feedback)
        wells = _check_wells(tie, values)
        depth = basin.constrain(*tie.apply())
        untied, misfit = misfit, basin.misfit(depth)
        warn_about_tie(basin, tie, untied, misfit, feedback)
    if uncertainty:
        spread = depth_error(basin, fit, stop, trials, values, uncertainty, tie, whole.part(0.4, 1))
        error = _restore(spread, basin, ground, residual)

    return Basement(
        _restore(depth, basin, ground, residual),
        ground.restore(np.where(survey.inside, misfit, np.nan), residual.values),
        residual,
        values.contrast,
        values.zero_level,
        values.contrast_error,
        values.zero_level_error,
        stop.noise,
        fit.stop_reason,
        fit.history,
        wells,
        error,
    )


def make_survey(
    anomaly: Floats, ground: GroundGrid, edge: str, limits: DepthLimits | None, feedback: Feedback
) -> Survey:
    blank = np.isnan(anomaly)
    return Survey(
        fill_gaps(anomaly, feedback),
        ~blank,
        fill_extent(blank, edge),
        ground.spacing,
        edge == "continues",
        limits or DepthLimits(),
    )


def _with_start(
    survey: Survey, start: Raster, residual: Grid, ground: GroundGrid, feedback: Feedback
) -> Survey:
    what = "starting depth map"
    warn_if_one_is_local(start.lattice.crs, residual.lattice.crs, "the two maps", feedback)
    depth = sample(start, ground.centres())
    lacking = np.isnan(depth[survey.measured])
    if lacking.all():
        raise no_overlap(what, start.lattice.corners(), "residual map", residual.lattice)
    if lacking.any():
        feedback.warn(f"The {what} misses {lacking.sum()} cells, and is extended over them.")
    depth = np.maximum(fill_gaps(checked_depths(depth, what, feedback), feedback), 0)
    return replace(survey, start=depth, deepest_known=float(depth.max()))


def _with_filter(
    survey: Survey, data_filter: DataFilter, has_wells: bool, feedback: Feedback
) -> Survey:
    if survey.start is None and not has_wells:
        feedback.warn(
            "Filtered data fix the relief of the floor, but not its mean depth or tilt. With no "
            "wells and no starting map, its shallowest part is taken to be near the surface."
        )
    field_filter = FieldFilter(data_filter.kind, survey.measured, survey.spacing, feedback)
    anomaly = survey.anomaly if data_filter.applied else field_filter.apply(survey.anomaly)
    return replace(survey, anomaly=anomaly, filter=field_filter)


def _check_size_of_anomaly(survey: Survey, given: Calibration, calibration: str) -> None:
    anomaly = survey.anomaly[survey.measured]
    level = np.median(anomaly) if CALIBRATIONS[calibration][1] else given.zero_level
    deepest = np.max((anomaly - level) / (SLAB_MGAL * given.contrast))
    if deepest > DEEPEST_BASEMENT:
        raise InputError(
            f"The map runs from {anomaly.min():.4g} to {anomaly.max():.4g}, which at "
            f"{given.contrast:g} kg/m³ takes over {deepest / 1000:.0f} km of fill. It must be a "
            "residual anomaly in mGal. Check also the contrast, and the map's no-data value."
        )


def _with_mean_depth(calibration: str, survey: Survey, known: KnownCells) -> str:
    """Filtered data have lost the mean depth, so the wells give it unless a starting map does."""
    if survey.filter is None or survey.start is not None:
        return calibration
    if calibration == "nothing":
        return "zero level" if round(independence(known, survey.spacing).sum()) > 1 else calibration
    return "contrast and zero level" if calibration == "contrast" else calibration


def _check_wells(tie: Tie, calibration: Calibration) -> list[WellCheck]:
    known, checks = tie.known, []
    for feature in np.unique(known.features):
        group = known.features == feature
        depths = known.depths[group]
        errors = tie.left_out(group, calibration.without(group, tie.mismatch))
        predicted = np.maximum(depths - errors, 0)
        checks.append(
            WellCheck(
                known.labels[feature],
                float(depths.mean()),
                float(np.mean(depths - tie.mismatch[group])),
                float(predicted.mean()),
                rms(depths - predicted),
            )
        )
    return checks


def _restore(depth: Floats, basin: Basin, ground: GroundGrid, residual: Grid) -> Grid:
    inside = basin.survey.inside
    restored = ground.restore(np.where(inside, depth, np.nan), residual.values)
    # Resampling to the input's cells may overshoot a limit.
    return restored.with_values(np.clip(restored.values, depth[inside].min(), depth[inside].max()))
