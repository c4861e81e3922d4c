import pytest

from underfoot.backend.io import read_well_log


@pytest.mark.parametrize(
    ("header", "position"),
    [
        ("LOC . X = 437,500 Y = 6,478,900 :", (437_500, 6_478_900)),
        ("X . 437500,5 :\nY . 6478900,25 :", (437_500.5, 6_478_900.25)),
        ("LOC . X = 437500.0 Y = 6478900.0 :", (437_500, 6_478_900)),
        ("LOC . X = 437,500 Y = 78,900 :", None),
    ],
)
def test_a_position_in_the_header(header, position, tmp_path, log):
    (tmp_path / "a.las").write_text(
        f"~V\nVERS. 2.0 :\nWRAP. NO :\n~W\nNULL. -999.25 :\n{header}\n"
        "~C\nDEPT.M :\nGR.API :\n~A\n10 50\n11 60\n12 70\n"
    )
    assert read_well_log(tmp_path / "a.las", feedback=log).position == position
    assert ("not used" in log.warnings) == (position is None)
