"""Small EDI files, over ground whose response is known."""

import re

import numpy as np

MU = 4e-7 * np.pi
FREQUENCIES = np.array([100.0, 10.0, 1.0, 0.1])
HEAD = 'DATAID="A 1"\nLAT=47:30:00\nLONG=-0:07:30\nELEV=120\nEMPTY=1.0E32'


def half_space(resistivity):
    """√(iωμρ) ohms, in (mV/km)/nT."""
    return np.sqrt(2j * np.pi * FREQUENCIES * MU * resistivity) / MU / 1000


def axes_at(azimuth):
    """The rows are the x and y axes, as north and east."""
    angles = np.radians([azimuth, azimuth + 90])
    return np.column_stack([np.cos(angles), np.sin(angles)])


def tensor(azimuth=0.0):
    """100 ohm·m for currents to the north and 10 to the east, seen from axes at `azimuth`."""
    x, y = axes_at(azimuth)
    impedance = np.zeros((4, 2, 2), complex)
    for column, (north, east) in enumerate((x, y)):
        electric = np.column_stack([half_space(100) * east, -half_space(10) * north])
        impedance[:, :, column] = np.column_stack([electric @ x, electric @ y])
    return impedance


def block(name, values, options=""):
    return f">{name} {options} //{len(values)}\n" + " ".join(f"{v:.8E}" for v in values) + "\n"


def edi_text(azimuth=0.0, *, stated=None, sensors=0.0, head=HEAD, change=lambda z: z):
    """The tipper is 0.3 + 0.1i to the north and -0.4 to the east."""
    text = f">HEAD\n{head}\n>=DEFINEMEAS\n>HMEAS ID=1 CHTYPE=HX AZM={sensors}\n>=MTSECT\n"
    text += ">!**** DATA ****!\n" + block("FREQ", FREQUENCIES)
    text += block("ZROT", [azimuth if stated is None else stated] * 4)
    for name, values in zip(("XX", "XY", "YX", "YY"), change(tensor(azimuth)).reshape(4, 4).T):
        text += block(f"Z{name}R", values.real, "ROT=ZROT") + block(f"Z{name}I", values.imag)
        text += block(f"Z{name}.VAR", np.abs(0.01 * half_space(100)) ** 2)
    for name, value in zip("XY", axes_at(azimuth) @ [0.3 + 0.1j, -0.4]):
        text += block(f"T{name}R.EXP", [value.real] * 4) + block(f"T{name}I.EXP", [value.imag] * 4)
        text += block(f"T{name}VAR.EXP", [1e-4] * 4)
    return text + ">END\n"


def published(path, name):
    """One of a file's own blocks."""
    found = re.search(rf">{re.escape(name)}\s[^\n]*\n([^>]*)", path.read_text(errors="replace"))
    values = np.array(found[1].split(), float)
    return np.where(values > 1e30, np.nan, values)
