"""The report of a test of points against areas."""

from __future__ import annotations

from ..boreholes._association import INSIDE, PointAssociation
from ._report import Report
from ._wording import number


def association_report(result: PointAssociation) -> Report:
    inside = result.test(INSIDE)
    report = Report(
        "Association of points with areas",
        {
            "Points inside": f"{inside['count']} of {result.tests['count'][:3].sum()}",
            "Share of the survey inside": f"{100 * inside['share']:.1f} %",
            "Chance of so many or more": number(inside["p_more"], 2),
        },
    )
    rows = [
        [
            str(test["zone"]).capitalize(),
            str(test["count"]),
            number(test["expected"]),
            f"{test['ratio']:.2f} ({test['ratio_low']:.2f} to {test['ratio_high']:.2f})",
            *(number(test[name], 2) for name in ("p_more", "p_fewer", "p_either")),
        ]
        for test in map(result.test, result.tests["zone"])
        if test["share"] > 0
    ]
    report.add_table(
        "Exact binomial tests",
        ["Zone", "Points", "Expected", "Ratio (95 %)", "p, more", "p, fewer", "p, either way"],
        rows,
        "A small p says that chance is an unlikely cause, if the points are independent.",
    )
    return report
