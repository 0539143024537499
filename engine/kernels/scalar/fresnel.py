"""Fresnel's law for a ray that meets a glass wall from inside. See Altmann, arXiv:0805.2190.

With the index n, a ray that arrives at the angle θ to the normal would go on outside at θ′, where sin θ′ = n·sin θ. If
there is no such angle it is totally reflected. Otherwise it is reflected with the probability

    R = ((w·cos θ − cos θ′)/(w·cos θ + cos θ′))²

where w is n for TM and 1/n for TE. A particle leaks at its collision k = 0, 1, … if its random number FIRST_DRAW + k is
above R. This is the plain twin of `engine.kernels.plane.leaks`, in tests/kernels/test_glass.py.
"""

import math
from typing import NamedTuple

from engine.kernels.jit import inlined
from engine.kernels.simd.lanes import Constant

FIRST_DRAW = 2**44  # beyond the random numbers of any start


class Fresnel(NamedTuple):
    """The index n, and the weight w."""

    refractive_index: Constant
    weight: Constant


MIRRORS = Fresnel(0.0, 0.0)


@inlined
def reflectance(fresnel: Fresnel, sin: float, cos: float) -> float:
    """R, for a ray with this sin θ and cos θ."""
    sin_outside = fresnel.refractive_index * sin
    if abs(sin_outside) >= 1:
        return 1.0
    inside, outside = fresnel.weight * cos, math.sqrt(1 - sin_outside * sin_outside)
    return ((inside - outside) / (inside + outside)) ** 2
