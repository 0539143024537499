"""Meshes that resolve a singularity at either end, and the roots of a function between two of their points."""

from collections.abc import Callable
from typing import Any

import numpy as np

_OCTAVES = 2.0 ** np.arange(-52, -4)
_GRADING = np.concatenate([[0], _OCTAVES, np.linspace(0, 1, 33)[2:-2], 1 - _OCTAVES[::-1], [1]])
_SECANT_STEPS = 7


def secant_root(function: Callable[[Any], Any], low: Any, high: Any) -> Any:
    """Where a function that is nearly linear from low to high is 0, or the nearer end if it isn't."""
    old, new = low, high
    old_miss = function(old)
    miss = function(new)
    for _ in range(_SECANT_STEPS):
        shift = np.divide(miss * (new - old), miss - old_miss, out=np.zeros_like(miss), where=miss != old_miss)
        old, old_miss = new, miss
        new = np.clip(new - shift, low, high)
        miss = function(new)
    return np.where(abs(miss) <= abs(old_miss), new, old)


def graded(low: float, high: float) -> np.ndarray:
    """A graded mesh from low to high, whose distance to either end halves until doubles run out."""
    return np.unique(np.append(np.minimum(low + (high - low) * _GRADING, high), high))
