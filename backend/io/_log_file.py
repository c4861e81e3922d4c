"""The columns and header of a well's file, LAS or table, before any meaning is given to them."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np

from ..core._arrays import Floats
from ..core._errors import InputError
from ..core._libraries import library
from ..core._numbers import read_numbers
from ._cells import Row, is_number, split_cells
from ._tables import Heading, Sheet, plain_key, read_tables
from ._text import read_text

DEPTH_NAMES = "depth|dept|md|dep|tdep|measureddepth|mdepth|depthmd"
LENGTH_UNITS = ("m", "ft")

_SECTIONS = {
    "Version": r"v",
    "Well": r"w",
    "Curve": r"c[a-z]*\b(?<!core)(?!\[)|curve|log_definition",
    "Parameter": r"p[a-z]*\b(?<!perforations)|parameter|log_parameter",
    "ASCII": r"a[a-z]*\b|ascii|log_data|log\b",
}
_QUOTED_OR_WORD = re.compile(r'"[^"]*"|\S+')
_RUN_ON = re.compile(r"(?<=\d)-(?=\d+\.\d)")
# Hides a comma from lasio, which would take any for a decimal mark.
_KEPT_COMMA = "\ue000"
_TABLE_FACTS = {
    "well": "well|wellname",
    "x": "x|easting",
    "y": "y|northing",
    "lat": "lat|latitude",
    "lon": "lon|long|longitude",
    "ekb": "ekb|kb|elevation",
    "gdat": "gdat|geodeticdatum",
    "null": "null",
}


class LogColumn(NamedTuple):
    """`unit` is a plain key. Numbers are read on demand, so a column of dates does no harm."""

    mnemonic: str
    unit: str
    numbers: Callable[[], Floats]


@dataclass(frozen=True)
class LogFile:
    """The first column is the depth. `facts` has the header's text and unit by plain key."""

    path: Path
    columns: Sequence[LogColumn]
    facts: Mapping[str, tuple[str, str]]

    @property
    def well(self) -> str:
        return self.fact("well", "wn")[0] or self.path.stem

    def fact(self, *keys: str) -> tuple[str, str]:
        """The first of these that is filled in."""
        found = (self.facts[key] for key in keys if key in self.facts)
        return next((fact for fact in found if fact[0]), ("", ""))


def open_log_file(path: Path) -> LogFile:
    if path.suffix.lower() not in (".xlsx", ".xlsm", ".xls", ".ods"):
        text = read_text(path)
        if path.suffix.lower() == ".las" or re.search(r"(?im)^\s*~v", text[:5000]):
            return _read_las(path, text)
    return _read_table(path)


def _read_las(path: Path, text: str) -> LogFile:
    sections = _sections(text)
    for title in ("Curve", "ASCII"):
        if not sections.get(title):
            raise InputError(
                f"{path.name} has no ~{title} section, or it is empty. Export the logs again as "
                "LAS 2.0."
            )
    header = _header(path, sections)
    facts = {
        plain_key(item.original_mnemonic): (
            str(item.value).strip().replace(_KEPT_COMMA, ","),
            plain_key(item.unit),
        )
        for item in [*header.params, *header.well, *header.version]
        if str(item.value).strip() not in ("", "nan")
    }
    for _, line in sections.get("Well", []) if float(header.version.VERS.value) >= 2 else []:
        # lasio makes a number of a name such as 007.
        if name := re.match(r"WELL\s*\.\s+(\d+)\s*:", line, re.IGNORECASE):
            facts["well"] = (name[1], "")
    rows = _rows(path, sections["ASCII"], len(header.curves), facts)
    columns = [
        LogColumn(
            curve.original_mnemonic,
            plain_key(curve.unit),
            partial(_numbers, rows, index, f"{path.name}, {curve.original_mnemonic}"),
        )
        for index, curve in enumerate(header.curves)
    ]
    depths = [each for each in columns if re.fullmatch(DEPTH_NAMES, plain_key(each.mnemonic))]
    first = depths[0] if depths else columns[0]
    return LogFile(path, [first, *(each for each in columns if each is not first)], facts)


def _sections(text: str) -> dict[str, list[tuple[int, str]]]:
    """The numbered lines of the sections on the logs. LAS 3.0 has others, on cores and tests."""
    sections: dict[str, list[tuple[int, str]]] = {}
    lines: list[tuple[int, str]] = []
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        if line.startswith("~"):
            lines = []
            for title, pattern in _SECTIONS.items():
                if re.match(pattern, line[1:].strip().lower()):
                    sections.setdefault(title, lines)
        elif line and not line.startswith("#"):
            lines.append((number, line))
    return sections


def _header(path: Path, sections: Mapping[str, Sequence[tuple[int, str]]]) -> Any:
    """lasio reads the header alone: it would let a short row shift all the data after it."""
    stated = " ".join(line for _, line in sections.get("Version", []))
    version = "1.2" if re.search(r"(?i)VERS\s*\.\s*1", stated) else "2.0"
    lines = ["~Version", f"VERS. {version} :"]
    for title in ("Version", "Well", "Curve", "Parameter"):
        lines += [] if title == "Version" else [f"~{title}"]
        own = (line for _, line in sections.get(title, []) if line[:4].upper() != "VERS")
        lines += [re.sub(r"(?<=\d),(?=\d)", _KEPT_COMMA, line) for line in own]
    lasio = library("lasio")
    try:
        return lasio.read(
            io.StringIO("\n".join(lines)), ignore_data=True, ignore_header_errors=True
        )
    except (KeyError, IndexError, ValueError, OSError) as error:
        raise InputError(f"The header of {path.name} is not LAS. Export it again.") from error


def _rows(
    path: Path, lines: Sequence[tuple[int, str]], width: int, facts: Mapping[str, tuple[str, str]]
) -> list[list[str]]:
    is_wrapped = facts.get("wrap", ("", ""))[0].upper().startswith("Y")
    delimiter = {"COMMA": ",", "TAB": "\t"}.get(facts.get("dlm", ("", ""))[0].upper())
    if delimiter is None and lines[0][1].count(",") == width - 1 > len(lines[0][1].split()) - 1:
        delimiter = ","
    rows: list[list[str]] = []
    row: list[str] = []
    for number, line in lines:
        row += _cells(line, delimiter, width, path.name)
        if delimiter == "\t":
            row += [] if is_wrapped else [""] * (width - len(row))
        if len(row) == width:
            rows.append(row)
            row = []
        elif len(row) > width or not is_wrapped or number == lines[-1][0]:
            raise InputError(
                f"{path.name}, line {number} has {len(row)} values for {width} curves. Mend or "
                "delete the line, or export the file again."
            )
    return rows


def _cells(line: str, delimiter: str | None, width: int, place: str) -> list[str]:
    if delimiter and delimiter in line:
        return split_cells(line, delimiter, place)
    cells = _QUOTED_OR_WORD.findall(line) if '"' in line else line.split()
    # In columns of fixed width, a negative number may touch the one before it.
    return _QUOTED_OR_WORD.findall(_RUN_ON.sub(" -", line)) if len(cells) < width else cells


def _numbers(rows: Sequence[Sequence[str]], index: int, what: str) -> Floats:
    # LAS has no thousands separator, so a comma is a decimal mark.
    cells = [row[index].replace(",", ".") for row in rows]
    try:
        return read_numbers(np.array(cells, float), what)
    except ValueError:
        return read_numbers(cells, what)


def _read_table(path: Path) -> LogFile:
    sheets = read_tables(path, _has_depth)
    if len(sheets) != 1:
        raise InputError(
            f"{path.name} has {len(sheets)} tables with a column named DEPTH or MD, and must have "
            "one. Give each well a file, with a heading over each curve."
        )
    sheet = sheets[0]
    above = replace(sheet, above=[_rejoined(row) for row in sheet.above])
    facts = {key: above.fact(pattern) for key, pattern in _TABLE_FACTS.items()}
    for column in sheet.find(_TABLE_FACTS["well"])[:1]:
        names = set(filter(None, sheet.texts(column)))
        if len(names) > 1:
            raise InputError(f"{path.name} holds {len(names)} wells. Give each a file of its own.")
        facts["well"] = ("".join(names), "")
    depth = sheet.find(DEPTH_NAMES, LENGTH_UNITS)[0]
    order = [depth, *(i for i in range(len(sheet.headings)) if i != depth)]
    columns = [_table_column(sheet, index) for index in order]
    unit = sheet.headings[depth].unit_as(DEPTH_NAMES, LENGTH_UNITS)
    return LogFile(path, [columns[0]._replace(unit=unit or ""), *columns[1:]], facts)


def _rejoined(row: Row) -> Row:
    """In a table with commas between its cells, "X: 437,500" has been cut in two."""
    cells: list[Any] = []
    for cell in row.cells:
        is_cut = cells and re.search(r"[:=]\s*[-+]?[\d,]+$", str(cells[-1]))
        if is_cut and isinstance(cell, str) and cell[:1].isdigit():
            cells[-1] += f",{cell}"
        else:
            cells.append(cell)
    return Row(row.line, cells)


def _table_column(sheet: Sheet, index: int) -> LogColumn:
    heading = sheet.headings[index]
    mnemonic = re.split(r"[(\[]|,\s", heading.text)[0].strip()
    return LogColumn(mnemonic, heading.unit, partial(sheet.numbers, index))


def _has_depth(headings: Sequence[Heading]) -> bool:
    return not any(is_number(each.text) for each in headings) and any(
        each.unit_as(DEPTH_NAMES, LENGTH_UNITS) is not None for each in headings
    )
