"""A headless QGIS with a throwaway profile and this checkout's provider, for scripts and tests."""

from __future__ import annotations

import atexit
import gc
import os
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


@cache
def start_qgis() -> tuple[Any, Any]:
    """The application and the plugin. The cache keeps both alive."""
    profile = tempfile.mkdtemp(prefix="underfoot-profile.")
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=profile)
    os.environ.setdefault("XDG_RUNTIME_DIR", profile)
    from qgis.analysis import QgsNativeAlgorithms
    from qgis.core import QgsApplication

    import underfoot

    application = QgsApplication([], True, profile)
    application.initQgis()
    atexit.register(application.exitQgis)
    # These run last to first. A layer that outlives QGIS crashes it, and GDAL may write beside a
    # layer of relative path as it closes.
    atexit.register(gc.collect)
    atexit.register(os.chdir, profile)
    sys.path.append(str(Path(application.pkgDataPath()) / "python" / "plugins"))
    application.processingRegistry().addProvider(QgsNativeAlgorithms(application))
    plugin = underfoot.classFactory(None)
    plugin.initProcessing()
    return application, plugin
