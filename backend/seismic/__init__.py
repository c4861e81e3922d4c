"""Seismic methods: in-seam transmission, tomography, reflection and refraction."""

from ._bands import TransmissionBands
from ._components import Geophones
from ._dispersion import LoveCurves, SeamLayers, love_dispersion
from ._horst_band import horst_bands
from ._impedance import ImpedanceFit, invert_impedance
from ._impedance_section import ImpedanceSection
from ._picks import PickGeometry
from ._ray_data import RayAmplitudes, RayTimes
from ._ray_ratios import RayRatios
from ._ray_transmission import RayTransmission, ray_transmission
from ._rays import Rays
from ._refraction import RefractionModel, RefractionResult, refraction
from ._refraction_plan import (
    ModelScales,
    PlannedRefractor,
    RefractionPlan,
    TrialShot,
    model_scales,
    refraction_plan,
)
from ._seam_curves import SeamRocks
from ._seam_gathers import SeamFaults, Shooting, seam_gathers
from ._seam_modes import SeamDispersion, seam_dispersion
from ._seam_thickness import SeamThickness, seam_thickness
from ._sonic_well import SonicWell
from ._spread import Spread, SpreadPoints
from ._stacked_line import StackedLine
from ._tomography import Tomogram, TomographyChecks, TomographySolver, tomography
from ._trace_measures import ChannelWindow
from ._trace_quality import QualitySettings, RecordQuality, trace_quality
from ._traces import TraceHeaders, Traces
from ._transmission_map import BackProjection, TransmissionMap, transmission_map
from ._wavelets import Wavelet
from ._well_tie import Synthetic, synthetic_seismogram

__all__ = [
    "BackProjection",
    "ChannelWindow",
    "Geophones",
    "ImpedanceFit",
    "ImpedanceSection",
    "LoveCurves",
    "ModelScales",
    "PickGeometry",
    "PlannedRefractor",
    "QualitySettings",
    "RayAmplitudes",
    "RayRatios",
    "RayTimes",
    "RayTransmission",
    "Rays",
    "RecordQuality",
    "RefractionModel",
    "RefractionPlan",
    "RefractionResult",
    "SeamDispersion",
    "SeamFaults",
    "SeamLayers",
    "SeamRocks",
    "SeamThickness",
    "Shooting",
    "SonicWell",
    "Spread",
    "SpreadPoints",
    "StackedLine",
    "Synthetic",
    "Tomogram",
    "TomographyChecks",
    "TomographySolver",
    "TraceHeaders",
    "Traces",
    "TransmissionBands",
    "TransmissionMap",
    "TrialShot",
    "Wavelet",
    "horst_bands",
    "invert_impedance",
    "love_dispersion",
    "model_scales",
    "ray_transmission",
    "refraction",
    "refraction_plan",
    "seam_dispersion",
    "seam_gathers",
    "seam_thickness",
    "synthetic_seismogram",
    "tomography",
    "trace_quality",
    "transmission_map",
]
