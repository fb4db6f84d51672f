"""Names for array types. Docstrings give the shapes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
IntArray = NDArray[Any]  # any integer width
FloatArray = NDArray[Any]  # float64 unless a docstring says float32
BoolArray = NDArray[np.bool_]
