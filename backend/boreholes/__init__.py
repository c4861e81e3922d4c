"""Well logs and samples."""

from ._activation import ActivationCounts, ActivationResult, CoreAssays, interpret_activation
from ._activation_probe import ActivationProbe
from ._association import PointAssociation, SurveyCoverage, point_association
from ._correlated_wells import CorrelatedWells
from ._correlation import CorrelationModel, correlate_wells
from ._log_inversion import invert_logs
from ._log_results import LogFit, LogInversion, LogModel, PayRules
from ._placed_wells import PlacedWell, WellHeads, place_wells
from ._plasma_samples import PlasmaAnalysis, PlasmaStandards, analyse_plasma_spectra, place_samples
from ._spectral_peaks import PlasmaSpectrum
from ._well_batch import InvertedWell, InvertedWells, invert_wells
from ._well_log import WellLog
from ._well_path import WellPath
from ._zone_constants import ZoneConstants

__all__ = [
    "ActivationCounts",
    "ActivationProbe",
    "ActivationResult",
    "CoreAssays",
    "CorrelatedWells",
    "CorrelationModel",
    "InvertedWell",
    "InvertedWells",
    "LogFit",
    "LogInversion",
    "LogModel",
    "PayRules",
    "PlacedWell",
    "PlasmaAnalysis",
    "PlasmaSpectrum",
    "PlasmaStandards",
    "PointAssociation",
    "SurveyCoverage",
    "WellHeads",
    "WellLog",
    "WellPath",
    "ZoneConstants",
    "analyse_plasma_spectra",
    "correlate_wells",
    "interpret_activation",
    "invert_logs",
    "invert_wells",
    "place_samples",
    "place_wells",
    "point_association",
]
