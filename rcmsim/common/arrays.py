"""Names for NumPy's types."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Ages = Any
"""A float, or an array of them."""
