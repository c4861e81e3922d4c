"""Names for array types. The alias says what an array holds; docstrings give its shape."""

from typing import Any

from numpy.typing import NDArray

Floats = NDArray[Any]
Integers = NDArray[Any]
Mask = NDArray[Any]
