import pytest
from check_imports import violations


@pytest.mark.parametrize(
    ("file", "line", "allowed"),
    [
        ("backend/gravity/a.py", "from ..core import Grid", True),
        ("backend/gravity/a.py", "from ..seismic import x", False),
        ("backend/gravity/a.py", "from .. import io", False),
        ("backend/core/a.py", "def f():\n    import qgis.core", False),
        ("backend/figures/a.py", "from matplotlib import pyplot", False),
        ("processing_algs/b/a.py", "from ...backend import gravity", True),
        ("processing_algs/b/a.py", "from ...plugin import provider", False),
        ("processing_algs/b/a.py", "import rasterio", False),
        ("plugin/a.py", "import underfoot.backend", False),
    ],
)
def test_the_check_tells_right_from_wrong(tmp_path, file, line, allowed):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text(line)
    assert (not list(violations(tmp_path))) == allowed
