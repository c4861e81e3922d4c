"""Runs a script inside the QGIS desktop, on a virtual screen and in a throwaway profile.

The script defines `steps(folder)`, a generator. QGIS handles events at each `yield`, which may give
a condition to wait for.
"""

from __future__ import annotations

import os
import runpy
import shutil
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

_SETTINGS = """[PythonPlugins]
underfoot=true
processing=true
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
[qgis]
checkVersion=false
"""
_LONGEST_WAIT = 120


def run_in_desktop(script: Path, folder: Path) -> subprocess.CompletedProcess[str]:
    """The exit status is 0 only if every step ran."""
    folder.mkdir(parents=True, exist_ok=True)
    program = shutil.which("qgis.bin") or shutil.which("qgis") or "qgis"
    with tempfile.TemporaryDirectory(prefix="underfoot-profile.") as config:
        profile = Path(config, "profiles", "default")
        (profile / "QGIS").mkdir(parents=True)
        for major in (3, 4):
            (profile / "QGIS" / f"QGIS{major}.ini").write_text(_SETTINGS)
        subprocess.run(
            [ROOT / "scripts" / "link-package", profile / "python" / "plugins"], check=True
        )
        starter = Path(config, "start.py")
        starter.write_text(
            f"import sys\nsys.path.append({str(ROOT / 'scripts')!r})\nimport desktop\n"
            f"desktop.drive({str(script.resolve())!r}, {str(folder.resolve())!r})\n"
        )
        path = f"{Path(program).parent}{os.pathsep}{os.environ['PATH']}"
        screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x1000x24"]
        options = [
            "--nologo",
            "--noversioncheck",
            "--profiles-path",
            config,
            "--code",
            str(starter),
        ]
        return subprocess.run(
            [*screen, program, *options],
            env={**os.environ, "PATH": path, "QT_QPA_PLATFORM": "xcb", "XDG_RUNTIME_DIR": config},
            capture_output=True,
            text=True,
            timeout=600,
            check=False,
        )


def drive(script: str, folder: str) -> None:
    """Inside QGIS: step through the script from the event loop, and then end the process."""
    from qgis.PyQt.QtCore import QTimer

    def run() -> None:
        try:
            for condition in runpy.run_path(script)["steps"](Path(folder)):
                _wait(condition)
        except BaseException:
            os.write(2, traceback.format_exc().encode())
            os._exit(1)
        os._exit(0)

    QTimer.singleShot(500, run)


def _wait(condition: object) -> None:
    from qgis.PyQt.QtCore import QEventLoop, QTimer

    deadline = time.monotonic() + _LONGEST_WAIT
    while True:
        loop = QEventLoop()
        QTimer.singleShot(20 if condition else 300, loop.quit)
        loop.exec()
        if not callable(condition) or condition():
            return
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still waiting for {condition}.")


if __name__ == "__main__":
    finished = run_in_desktop(Path(sys.argv[1]), Path(sys.argv[2]))
    sys.exit(finished.stderr if finished.returncode else 0)
