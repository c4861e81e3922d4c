"""The Processing algorithms. Their ids, parameters and outputs are public; their Python is not."""

from __future__ import annotations

import importlib
from pathlib import Path

from .common.algorithm import Algorithm


def algorithm_classes() -> list[type[Algorithm]]:
    """Every algorithm in the folders beside `common`."""
    found = []
    for file in sorted(Path(__file__).parent.glob("*/*.py")):
        if file.parent.name != "common" and file.stem[0].isalpha():
            module = importlib.import_module(f".{file.parent.name}.{file.stem}", __package__)
            found += [
                member
                for member in vars(module).values()
                if isinstance(member, type)
                and issubclass(member, Algorithm)
                and member.__module__ == module.__name__
            ]
    return found
