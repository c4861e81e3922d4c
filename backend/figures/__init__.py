"""HTML reports on results."""

from ._association_report import association_report
from ._basement_report import basement_report
from ._correlation_report import correlation_report
from ._density_reports import density_map_report, reduction_density_report
from ._dipping_reports import dipping_beds_report, dipping_fit_report
from ._edi_report import edi_report
from ._filter_reports import filter_report, source_report
from ._geochemistry_reports import activation_report, plasma_report
from ._impedance_reports import impedance_report, synthetic_report
from ._log_report import log_report
from ._map_reports import gridding_report, separation_report
from ._planning_reports import plan_report, quality_report
from ._profile_reports import basement_profile_report, cylinders_report
from ._reduction_report import reduction_report, terrain_report
from ._refraction_report import refraction_report
from ._report import Report
from ._seam_reports import seam_dispersion_report, seam_thickness_report
from ._section_reports import pseudosection_report, section_report
from ._sounding_report import sounding_report
from ._survey_report import survey_report
from ._tomography_report import tomography_report
from ._transmission_map_report import transmission_map_report

__all__ = [
    "Report",
    "activation_report",
    "association_report",
    "basement_profile_report",
    "basement_report",
    "correlation_report",
    "cylinders_report",
    "density_map_report",
    "dipping_beds_report",
    "dipping_fit_report",
    "edi_report",
    "filter_report",
    "gridding_report",
    "impedance_report",
    "log_report",
    "plan_report",
    "plasma_report",
    "pseudosection_report",
    "quality_report",
    "reduction_density_report",
    "reduction_report",
    "refraction_report",
    "seam_dispersion_report",
    "seam_thickness_report",
    "section_report",
    "separation_report",
    "sounding_report",
    "source_report",
    "survey_report",
    "synthetic_report",
    "terrain_report",
    "tomography_report",
    "transmission_map_report",
]
