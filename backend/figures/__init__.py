"""HTML reports on results."""

from ._basement_report import basement_report
from ._map_reports import gridding_report, separation_report
from ._profile_reports import basement_profile_report, cylinders_report
from ._reduction_report import reduction_report
from ._report import Report

__all__ = [
    "Report",
    "basement_profile_report",
    "basement_report",
    "cylinders_report",
    "gridding_report",
    "reduction_report",
    "separation_report",
]
