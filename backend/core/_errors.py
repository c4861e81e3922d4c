"""What the backend raises. Messages are written for the analyst and name cause and remedy."""

from __future__ import annotations

import math
from collections.abc import Collection


class UnderfootError(Exception):
    """Any failure that Underfoot can explain."""


class InputError(UnderfootError, ValueError):
    """The data or a parameter cannot be used."""


class Cancelled(UnderfootError):
    """The caller asked to stop."""


class UnderfootWarning(UserWarning):
    """The result stands, but there is something to know about it."""


def require_choice(value: str, choices: Collection[str], what: str) -> None:
    if value not in choices:
        raise InputError(f"Unknown {what} {value!r}. Choose one of: {', '.join(choices)}.")


def require_positive(value: float | None, what: str) -> None:
    """None passes, as it asks for the default."""
    if value is not None and not (math.isfinite(value) and value > 0):
        raise InputError(f"The {what} must be greater than zero, but is {value:g}.")
