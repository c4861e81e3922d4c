"""Frequency bands as people type them, and the fields that are named after them."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..core._errors import InputError

_NUMBER = r"\d+(?:\.\d+)?"
_BAND = re.compile(rf"({_NUMBER})\s*(?:hz)?\s*(?:[-–—−]|to)\s*({_NUMBER})\s*(?:hz)?", re.IGNORECASE)

Band = tuple[float, float]


@dataclass(frozen=True)
class TransmissionBands:
    """In Hz. `frequencies` are for group times and amplitudes, by default the bands' centres."""

    low: Band = (80, 140)
    high: tuple[Band, ...] = ((260, 320), (320, 380), (380, 440))
    frequencies: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        for low, high in (self.low, *self.high):
            if not 0 <= low < high < 1e6:
                raise InputError(
                    f"The band {low:g}-{high:g} Hz must go from a lower to a higher frequency, "
                    "below 1 MHz."
                )
        if not self.high or len({band_field("t", band) for band in self.high}) < len(self.high):
            raise InputError("Give at least one high band, and each only once.")
        if not all(1 <= frequency < 1e6 for frequency in self.frequencies):
            raise InputError("Frequencies must lie between 1 Hz and 1 MHz.")

    @classmethod
    def from_text(cls, low: str, high: str, frequencies: str = "") -> TransmissionBands:
        """Such as "80-140", "260-320, 320-380" and "200, 300"."""
        lows = _read_bands(low, "low band")
        if len(lows) > 1:
            raise InputError(f"There can be only one low band, but {low!r} has {len(lows)}.")
        words = re.sub(r"(?i)hz|[,;]", " ", frequencies).split()
        if not all(word.isdecimal() for word in words):
            raise InputError(
                f"The frequencies are {frequencies!r}. Write whole Hz, such as 200, 300, 400."
            )
        return cls(lows[0], _read_bands(high, "high bands"), tuple(map(int, words)))

    @property
    def centres(self) -> list[int]:
        middles = [max(sum(band) / 2, 1) for band in (self.low, *self.high)]
        return sorted({round(frequency) for frequency in self.frequencies or middles})


def band_field(letter: str, band: Band) -> str:
    """t_320_380, or a shorter form where that would not fit a shapefile."""
    low, high = map(round, band)
    names = (f"{letter}_{low}_{high}", f"{letter}{low}_{high}", f"{letter}_{low}")
    return next(name for name in names if len(name) <= 10)


def _read_bands(text: str, what: str) -> tuple[Band, ...]:
    bands = tuple((float(low), float(high)) for low, high in _BAND.findall(text))
    if not bands or re.search(r"[^\s,;]", _BAND.sub("", text)):
        raise InputError(
            f"Could not read the {what} {text!r}. Write a band in Hz as 260-320, with commas "
            "between bands."
        )
    return bands
