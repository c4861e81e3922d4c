"""A small file for each parser, how its numbers are read, and ways to damage it."""

import re
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from support.edi import block, edi_text
from support.gravimeters import cg5_text, cg6_text
from support.shot_records import seg2_bytes
from underfoot.backend import io
from underfoot.backend.seismic import Traces


def lines(*rows, between=" "):
    return "".join(
        (row if isinstance(row, str) else between.join(map(str, row))) + "\n" for row in rows
    )


def table(*rows):
    return lines(*rows, between=",")


def soundings(path, log):
    found = io.read_soundings(path, feedback=log)
    return [found[name] for name in ("ab2", "mn2", "rhoa", "error", "elevation")]


def picks(path, log):
    found = io.read_picks(path, feedback=log)
    return [found["time"], *(each.coords for each in found.geometry if each is not None)]


def well(path, log):
    (found,) = io.read_well_logs(path, feedback=log).values()
    return [found.depth, *found.curves.values(), found.position or ()]


def activation(path, log):
    counts = io.read_activation_log(path, feedback=log)[1]
    return [counts.depth, counts.low, counts.high, counts.speed]


def stations(path, log):
    (found,) = io.read_edi(path, feedback=log)
    return [found.period, np.abs(found.impedance.value), found.latitude, found.elevation]


def meter(path, log):
    return [(each.time, each.gravity) for each in io.read_gravimeter(path, feedback=log)]


def records(path, log):
    found = io.open_records(path, feedback=log)
    return [found.read(), found.headers.interval]


def fields(result):
    return [value for value in vars(result).values() if value is not None]


def paths(path, log):
    return [fields(each) for each in io.read_well_paths(path, feedback=log).values()]


def spectra(path, log):
    return [fields(each)[:2] for each in io.read_plasma_spectra(path, feedback=log).values()]


def standards(path, log):
    return list(fields(io.read_plasma_standards(path))[1].values())


def stack(path, log):
    return [io.read_stacked_line(path, interval=0.004, feedback=log).samples]


SPREADS = [
    (x, x + 3 * a, x + a, x + 2 * a)
    for a in range(1, 6)
    for x in range(7, 10)
    for x in [x - 3 * a // 2]
]
RAYS = [
    (0.5, y + 0.5, 40.5, z + 0.5, round(np.hypot(40, y - z) / 2, 2))
    for y in (0, 9)
    for z in (0, 7, 20)
]
LAS = (
    "~V\nVERS. 2.0 :\nWRAP. NO :\n~W\nNULL. -999.25 :\nWELL. A :\nLATI. 47.5 :\nLONG. 19.5 :\n~C\n"
)
DEPTHS = [100.5, 101.5, 102.5, 103.5]
SENSORS = [
    f">{kind[0]}MEAS ID={i} CHTYPE={kind}" for i, kind in enumerate(("HX", "HY", "EX", "EY"), 1)
]

TABLES = {
    "sheet.csv": (
        soundings,
        table(
            "AB/2 (m),MN/2 (m),rhoa,error (%),elevation",
            *((a + 0.5, 0.5, 90.5 + a, 2.5, 12.5) for a in (2, 5, 9)),
        ),
    ),
    "raw.csv": (
        soundings,
        table(
            "AB/2,MN/2,V (mV),I (mA),lat,lon",
            *((a, 0.5, 80.5 - a, 20.5, 47.5, 19.5) for a in (2, 5, 9)),
        ),
    ),
    "picks.csv": (picks, table("sx,sy,rx,ry,time (ms)", *RAYS)),
    "well.csv": (
        well,
        table("DEPTH (ft),GR (API),RHOB (g/cc)", *((z, z - 40, 2.45) for z in DEPTHS)),
    ),
    "activation.csv": (
        activation,
        table(
            "DEPTH (m),W084 (cps),W178 (cps),SPEED (m/h)", *((z, 20.5, z - 9, 30.5) for z in DEPTHS)
        ),
    ),
    "survey.csv": (paths, table("MD (m),INC,AZI", *((z, z - 99, 45.5) for z in DEPTHS))),
    "assays.csv": (
        lambda path, log: fields(io.read_core_assays(path, feedback=log)),
        table("TOP,BOTTOM,Al2O3 (%),SiO2 (%)", *((z, z + 1, z - 60, 8.5) for z in DEPTHS)),
    ),
    "standards.csv": (standards, table("Sample,Cu (ppm),Cd (ppm)", "A,1.5,2.5", "B,3.5,4.5")),
    "spectrum.csv": (
        spectra,
        table("Wavelength (nm),Counts", *((300.25 + i, 50.5 + i % 7) for i in range(110))),
    ),
    "checkshots.csv": (
        lambda path, log: io.read_checkshots(path, feedback=log),
        table("Depth (m),TWT (ms)", *((z, z - 2) for z in DEPTHS)),
    ),
    "wavelet.csv": (
        lambda path, log: io.read_wavelet(path, feedback=log),
        table("Time (ms),Amplitude", "-4,-0.5", "0,1.5", "4,-0.5"),
    ),
}
TEXTS = {
    "indexed.dat": (
        soundings,
        lines(
            "Line",
            "1.0",
            "1",
            "15",
            "0",
            "0",
            *((a, m - a, 90.5 + m) for a, _, m, _ in SPREADS),
            "2",
            "2",
            "0 7.5",
            "17 8.5",
            "1",
            "0",
        ),
    ),
    "general.dat": (
        soundings,
        lines(
            "Line",
            "1.0",
            "11",
            "1",
            "Type of measurement",
            "1",
            "15",
            "1",
            "0",
            *((4, *(f"{e} 7.5" for e in each), 2.5) for each in SPREADS),
        ),
    ),
    "unified.ohm": (
        soundings,
        lines(
            "18",
            "#x z",
            *((i, 7.5) for i in range(18)),
            "15",
            "#a b m n r err",
            *((*(e + 1 for e in each), 2.5, 0.02) for each in SPREADS),
        ),
    ),
    "picks.sgt": (
        picks,
        lines("3", "#x y", "0 1.5", "10 1.5", "20 2.5", "2", "#s g t", "1 2 0.01", "1 3 0.02"),
    ),
    "bare.txt": (picks, lines(*RAYS)),
    "matrix.csv": (
        picks,
        table(",,x,0,0", ",,y,0,9", "x,y,,,", "40,0,,20.5,21.5", "40,7,,20.5,20.5"),
    ),
    "well.las": (
        well,
        LAS
        + lines(
            "DEPT.M :",
            "GR.GAPI :",
            "RHOB.G/CC :",
            "~P",
            "BS.IN 8.5 :",
            "~A",
            *((z, z - 40, 2.45) for z in DEPTHS),
        ),
    ),
    "wrapped.las": (
        activation,
        LAS.replace("NO", "YES")
        + lines(
            "DEPT.FT :",
            "LOW.CPS :",
            "HIGH.CPS :",
            "SPEED.M/H :",
            "~A",
            *(f"{z}\n20.5 9.5 30.5" for z in DEPTHS),
        ),
    ),
    "impedance.edi": (stations, edi_text(30)),
    "phase.edi": (
        stations,
        ">HEAD\nLAT=1.5\nLONG=2.5\n"
        + "".join(
            block(name, [10.5, 45.5])
            for name in ("FREQ", "RHOXY", "PHSXY", "RHOXY.ERR", "RHOYX", "PHSYX")
        )
        + ">END\n",
    ),
    "spectra.edi": (
        stations,
        lines(">HEAD", *SENSORS, ">=SPECTRASECT", "//4", "1 2 3 4")
        + block("SPECTRA", (np.eye(4) * 9 + 1.5).ravel(), "FREQ=1.5 AVGT=90")
        + ">END\n",
    ),
    "cg5.txt": (meter, cg5_text()),
    "cg6.dat": (meter, cg6_text()),
    "zone.txt": (
        lambda path, _: fields(io.read_zone_constants(path)),
        "rw = 0.05\nm = 1.8\nshale_gr = 120\n",
    ),
    "stack.txt": (stack, lines(*((1, i, 0.5, -1.5, i + 0.5, 2.5) for i in range(1, 5)))),
}
READERS = {
    **{name: reader for name, (reader, _) in {**TABLES, **TEXTS}.items()},
    **dict.fromkeys(("shots.sgy", "shots.su", "shot.sg2"), records),
}


@cache
def content_of(name):
    if name in TABLES or name in TEXTS:
        return {**TABLES, **TEXTS}[name][1].encode()
    samples = np.arange(24, dtype="<f4").reshape(3, 8)
    if name == "shot.sg2":
        words = ("SAMPLE_INTERVAL 0.001", "CHANNEL_NUMBER 1", "DESCALING_FACTOR 0.5", "DELAY 0.1")
        return seg2_bytes(samples.tobytes(), samples.size, 4, words=words)
    with tempfile.TemporaryDirectory() as folder:
        io.write_segy(Path(folder, name), Traces.of(samples, 0.001))
        return Path(folder, name).read_bytes()[3600 * (name == "shots.su") :]


def numbers_in(path, name, log):
    return np.concatenate([np.ravel(each).astype(float) for each in READERS[name](path, log)])


ODD_WORDS = (
    *("", "0", "-1", "1", "2", "1e28", "1e-320", "1e999", "nan", "inf", "-999.25", "9" * 12),
    *("9" * 400, "²", "１２", "1,234", "1.2.3", "-", "x", '"', "(", "#", "~A", ">", "\n", ";", ":"),
)


def damaged(name, random):
    content = content_of(name)
    for _ in range(random.choice((1, 1, 2, 4))):
        content = (_bytes if READERS[name] is records else _text)(content or b"0", random)
    return content


def _bytes(content, random):
    # The text header of SEG-Y is never read.
    start = random.randrange(3200 * (len(content) > 3600), len(content))
    if random.random() < 0.1:
        return content[:start]
    patch = random.choice((b"\0\0", b"\xff\xff\xff\xff", b"\x7f\xff", b"\x80\0", b"\2", b"9e99"))
    patch = random.choice((patch, random.randbytes(2)))
    return content[:start] + patch + content[start + len(patch) :]


def _text(content, random):
    way = random.random()
    if way < 0.15:
        return _bytes(content, random)
    if way < 0.25:
        return content[: random.randrange(len(content))]
    if way < 0.45:
        rows = content.split(b"\n")
        row = random.randrange(len(rows))
        rows[row : row + 1] = random.choice(([], [rows[row]] * 2, [random.choice(rows)]))
        return b"\n".join(rows)
    word = random.choice(list(re.finditer(rb"[\w.+-]+|$", content)))
    odd = random.choice(ODD_WORDS).encode()
    if way < 0.6 and word[0]:
        return content.replace(word[0], odd)
    return content[: word.start()] + odd + content[word.end() :]
