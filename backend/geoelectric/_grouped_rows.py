"""A table with several rows to a sounding, as the sections and maps read it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core._arrays import Floats, Integers
from ..core._errors import InputError
from ..core._features import Points, Shapes, as_points
from ..core._numbers import read_numbers

NAME_FIELDS = ("sounding", "station")


class GroupedRows:
    """A Table or a GeoDataFrame. A sounding is the rows with one name at one place.

    The place counts because layers merged from two surveys often repeat names.
    """

    def __init__(self, table: Any) -> None:
        self._table = table
        self._fields = {str(name).lower(): name for name in table.columns}
        self._count = len(table)
        if not self._count:
            raise InputError("The table of soundings has no rows.")
        geometry = getattr(table, "geometry", None)
        points = (
            Points(*np.full((2, self._count), np.nan))
            if geometry is None
            else as_points(Shapes(list(geometry), table.crs))
        )
        names = self.texts(next(filter(self.has, NAME_FIELDS), NAME_FIELDS[0]))
        groups: dict[Any, list[int]] = {}
        for row, is_located in enumerate(points.located):
            place = (points.x[row], points.y[row]) if is_located else None
            groups.setdefault((names[row], place), []).append(row)
        self.rows: list[Integers] = [np.array(rows) for rows in groups.values()]
        self.names = [name or str(index + 1) for index, (name, _) in enumerate(groups)]
        self.points = points[[rows[0] for rows in self.rows]]

    def has(self, field: str) -> bool:
        return field in self._fields

    def numbers(self, field: str) -> Floats:
        """For each row. A field that is not there has only missing values."""
        if not self.has(field):
            return np.full(self._count, np.nan)
        return read_numbers(self._table[self._fields[field]], field)

    def texts(self, field: str) -> list[str]:
        if not self.has(field):
            return [""] * self._count
        cells = self._table[self._fields[field]]
        return ["" if cell is None or cell != cell else str(cell).strip() for cell in cells]

    def for_soundings(self, field: str) -> Floats:
        """The first number that each sounding has in a field."""
        numbers = self.numbers(field)
        return np.array([numbers[rows[np.isfinite(numbers[rows]).argmax()]] for rows in self.rows])
