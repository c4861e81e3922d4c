"""Prints the benchmarks as a table. Arguments choose those whose names contain them."""

from __future__ import annotations

import importlib
import os
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "tests"))


def main(wanted: list[str]) -> None:
    print(f"{os.cpu_count()} cores\n\n| What | Measured | Target | |\n|---|---|---|---|")
    for file in sorted(HERE.glob("bench_*.py")):
        for case in importlib.import_module(file.stem).CASES:
            if wanted and not any(word in f"{file.stem}.{case.__name__}" for word in wanted):
                continue
            for what, measured, target, met in case():
                verdict = "" if met is None else "met" if met else "MISSED"
                print(f"| {what} | {measured} | {target} | {verdict} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
