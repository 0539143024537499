"""A deformed circle: the limaçon (Robnik's billiard), the quadrupole of microcavity optics, and their mixtures."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from engine.errors import InputError
from engine.shapes.facts import SMOOTH
from engine.shapes.parameters import Number
from engine.shapes.pieces import Loop, circle
from engine.shapes.splines import polar_loop
from engine.shapes.table import Table

_LEAST_RADIUS = 1e-4  # a hundred times the spline's tolerance
_WALL = "wall"


class Oval(Table):
    """The curve r(φ) = 1 + `dipole`·cos φ + `quadrupole`·cos 2φ + `hexapole`·cos 3φ, whose radius must stay positive.

    Its wall is a spline with continuous curvature, within about 10⁻⁶ of that curve, or with all three 0 the exact
    circle. Each hole is (start, end) in z, which runs anticlockwise from φ = 0. `holes=[]` closes the table, and None
    gives the hole (0.3, 0.5).
    """

    shape = "oval"
    hole_wall = None
    dipole = Number(
        "Dipole",
        "The term in cos φ. Alone it makes a limaçon, which is convex up to ½ and has a cusp at 1.",
        symbol="ε₁", default=0.0, low=-1.6, high=1.6, step=0.005,
    )  # fmt: skip
    quadrupole = Number(
        "Quadrupole",
        "The term in cos 2φ, which stretches the circle. Alone it keeps the table convex up to 0.2.",
        symbol="ε₂", default=0.0, low=-1, high=1, step=0.005,
    )  # fmt: skip
    hexapole = Number(
        "Hexapole",
        "The term in cos 3φ, which gives the circle three lobes. Alone it keeps the table convex up to 0.1.",
        symbol="ε₃", default=0.0, low=-1, high=1, step=0.005,
    )  # fmt: skip

    def check(self) -> None:
        # r is a Chebyshev series in cos φ, so it is least at an end or where that turns.
        series = chebyshev.chebtrim([1, *self._terms], 1e-12)
        cosines = np.append(chebyshev.chebroots(chebyshev.chebder(series)).real.clip(-1, 1), [-1, 1])
        radii = chebyshev.chebval(cosines, series)
        if round(radii.min(), 12) < _LEAST_RADIUS:
            raise InputError(
                f"the oval's radius must stay positive, and at least {_LEAST_RADIUS:g}, but dipole = "
                f"{self.dipole:g}, quadrupole = {self.quadrupole:g} and hexapole = {self.hexapole:g} take it to "
                f"{radii.min():.3g} at φ = {math.degrees(math.acos(cosines[radii.argmin()])):.0f}°"
            )

    @property
    def loops(self) -> list[Loop]:
        return [_loop(self._terms)]

    @property
    def features(self) -> frozenset[str]:
        return super().features | {SMOOTH}

    @property
    def _terms(self) -> tuple[float, float, float]:
        return self.dipole, self.quadrupole, self.hexapole


@lru_cache(maxsize=64)  # a table is made again for each change of its holes
def _loop(terms: tuple[float, ...]) -> Loop:
    def radius(phi: np.ndarray) -> Any:
        return 1 + sum(term * np.cos(order * phi) for order, term in enumerate(terms, 1))

    return tuple(polar_loop(_WALL, radius) if any(terms) else circle(_WALL, (0.0, 0.0), 1.0))
