"""Small files in the forms that Scintrex meters write. A row is station, hours and mGal."""

from datetime import datetime, timedelta

START = datetime(2021, 3, 4, 8)
TRUTH = {"1": 0.0, "2": 1.25, "3": -2.5}
LOOP = [(name, hour / 2, 3000 + TRUTH[name] + 0.004 * hour) for hour, name in enumerate("1231321")]


def cg5_text(rows=LOOP, *, tide="YES", position=("19.0 E", "47.5 N")):
    lines = [
        "/\tCG-5 SURVEY",
        "/\tInstrument S/N:\t40001",
        f"/\tLONG:        \t{position[0]}",
        f"/\tLAT:         \t{position[1]}",
        "/\tGMT DIFF.:   \t0.0",
        f"/\tTide Correction:    {tide}",
        "Line\t   3.000N",
        "/------LINE-----STATION-----ALT.------GRAV.---SD.--TILTX--TILTY-TEMP---TIDE---DUR-REJ"
        "-----TIME----DEC.TIME+DATE--TERRAIN---DATE",
    ]
    for station, hours, gravity in rows:
        lines.append(
            f" 3.0000000 {station}.0000000 0.0000 {gravity:.3f} 0.010 0.1 -0.2 -2.00 0.000 60 0 "
            f"{START + timedelta(hours=hours):%H:%M:%S 44228.50000 0.0000 %Y/%m/%d}"
        )
    return "\n".join(lines) + "\n"


def cg6_text(rows=LOOP, *, corrections="11011"):
    lines = [
        "/\t\tCG-6 Survey",
        "/\t\tInstrument Serial Number:\t000000020010123",
        "/Station\tDate\tTime\tCorrGrav\tLine\tStdErr\tTideCorr\tInstrHeight\tLatUser\tLonUser\t"
        "ElevUser\tLatGPS\tLonGPS\tElevGPS\tCorrections[drift-temp-na-tide-tilt]",
    ]
    for station, hours, gravity in rows:
        n, time = int(station), START + timedelta(hours=hours)
        lines.append(
            f"{station}\t{time:%Y-%m-%d}\t{time:%H:%M:%S}\t{gravity:.4f}\t1\t"
            f"0.0020\t0.0000\t0.200\t47.0\t19.0\t0.00\t47.{n}\t19.{n}\t{100 + n}.0\t{corrections}"
        )
    return "\n".join(lines) + "\n"
