"""Libraries beyond the scientific stack, which are imported on use."""

from __future__ import annotations

import importlib
import sys
from pathlib import Path
from typing import Any

from ._errors import UnderfootError

# The plugin ZIP carries the pure-Python ones here. pip installs them in the usual way instead.
_BUNDLED = Path(__file__).parents[2] / "bundled"


def library(name: str, remedy: str = "Install the plugin again from its ZIP.") -> Any:
    """The module. A copy that the user has installed comes before the bundled one."""
    if _BUNDLED.is_dir() and str(_BUNDLED) not in sys.path:
        sys.path.append(str(_BUNDLED))
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise UnderfootError(f"This needs the Python package {name}. {remedy}") from error
