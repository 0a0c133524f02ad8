"""Integrating a smooth function, panel by panel."""

from __future__ import annotations

import numpy as np

from rcmsim.common.arrays import Ages

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def quadrature(edges: Ages) -> tuple[Ages, Ages]:
    """Gauss-Legendre nodes and weights for the panels between `edges`."""
    low, half = edges[:-1, None], np.diff(edges)[:, None] / 2
    return (low + half * (_NODES + 1)).ravel(), (half * _WEIGHTS).ravel()
