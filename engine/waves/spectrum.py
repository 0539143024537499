"""The levels of one symmetry class, window by window outwards from a given one (spectrum slicing).

Everything here is in the walls' frame, and a window is a range of λ = k². Levels are known by their number in the
class, which the inertia gives. So none is missed or doubled, even where two windows are solved on different meshes.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from engine.stop import Stop
from engine.waves.lanczos import eigenpairs
from engine.waves.mesh import Mesh
from engine.waves.mirror import Mirror
from engine.waves.pencil import Pencil, elements_of
from engine.waves.triangulation import TOO_FINE, triangulate
from engine.waves.walls import Unsolvable, Walls

RELATIVE_ERROR = 1e-4  # the most that a level's error may be, of k
SPACING_ERROR = 0.05  # and of the mean spacing

# For each order: an element's size times k, and the most elements that the memory allows. The first that fits is used.
_ORDERS = {12: (13.8, 1100), 10: (10.2, 1700), 8: (7.5, 3000), 6: (4.8, 5500), 4: (2.4, 12_000)}
_HIGH_K = 100  # below it the highest order doesn't pay, since corners take so many of the elements
_SIZE_MAX = 0.5
_SAFETY = 5  # at the tip of a slit, two more orders remove only 30% of the error
_ROUNDING = 2e-8  # of k, which the iteration and the factors may leave
_WINDOW = 40  # levels
_FIRST_WINDOW = 28  # levels of all classes about a high k, so that the first come soon
_BLOCK = 4
_KRYLOV_MAX = 25e6  # numbers
_ATTEMPTS = 200  # at one window
_REFINEMENTS = 10

T = TypeVar("T")


def allowed_error(k: Any) -> Any:
    return np.minimum(RELATIVE_ERROR * k, SPACING_ERROR * 2 * math.pi / k)


class Window(NamedTuple):
    """Some levels in rising order, with their modes as `Pencil.coefficients` gives them."""

    k: np.ndarray
    errors: np.ndarray
    coefficients: np.ndarray
    mesh: Mesh
    order: int
    parity: int | None


class Discretisation:
    """The mesh and the matrices that both classes share. They are made anew when a window lies above their range.

    `expected` is a guess at the highest k that will be asked for.
    """

    def __init__(self, walls: Walls, mirror: Mirror | None, expected: float, stop: Stop) -> None:
        self.walls, self.mirror, self.expected, self.stop = walls, mirror, expected, stop
        self._top = 0.0
        self._pencils: dict[int | None, Pencil] = {}

    def pencil(self, parity: int | None, highest: float) -> Pencil:
        """One that resolves the waves up to this λ."""
        k = math.sqrt(highest)
        if k > self._top:
            top = min(self.expected, 1.6 * k) if k <= self.expected else 1.1 * k
            self._top = 1.05 * top
            self._use(*self._coarsest(top))
        if parity not in self._pencils:
            self._pencils[parity] = Pencil(self.mesh, self.order, self._elements, parity)
        self.stop.check()
        return self._pencils[parity]

    def refine(self, shares: np.ndarray) -> None:
        """Refine the elements that have most of the error, given each one's share of it."""
        worst = np.argsort(-shares)
        mesh = self.mesh.refined(worst[: np.searchsorted(np.cumsum(shares[worst]), 0.85 * shares.sum()) + 1])
        orders = [order for order, (_, most) in _ORDERS.items() if order <= self.order and len(mesh) <= most]
        if not orders:
            raise Unsolvable(TOO_FINE)
        self._use(mesh, orders[0])

    def _coarsest(self, k: float) -> tuple[Mesh, int]:
        for order, (size, most) in list(_ORDERS.items())[k < _HIGH_K :]:
            size *= (allowed_error(k) / (RELATIVE_ERROR * k)) ** (1 / (2 * order))
            mesh = triangulate(self.walls, self.mirror, min(size / k, _SIZE_MAX), self.stop)
            if len(mesh := mesh.graded(order, most, self.stop)) <= most:
                return mesh, order
        raise Unsolvable(TOO_FINE)

    def _use(self, mesh: Mesh, order: int) -> None:
        self._pencils.clear()
        vars(self).pop("_elements", None)  # to free the old matrices before the new are made
        self.mesh, self.order = mesh, order
        self._elements = elements_of(mesh, order, self.stop)

    def errors(self, k: np.ndarray, excesses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The errors of k that refining would lessen, and those from the walls' fit and from rounding."""
        misfit = self.mesh.misfit
        if self.mirror:
            misfit = 2 * misfit + self.mirror.misfit * self.walls.table.perimeter / self.walls.unit / 2
        return _SAFETY * excesses.sum(axis=0) / (2 * k), k * (misfit + _ROUNDING)


class Edge(NamedTuple):
    """An end of the range that is solved: its λ, and how many of the class's levels lie below it."""

    level: float
    below: int


class SymmetryClass(Generic[T]):
    """The modes of one parity, of which about `count` are wanted. `make` turns each window into its modes."""

    def __init__(
        self, shared: Discretisation, parity: int | None, count: int, make: Callable[[Window], list[T]]
    ) -> None:
        self.shared, self.parity, self.make = shared, parity, make
        self.below = 0  # the levels under `near`, which is known once the first mode is out
        self._left = count
        self._spacing = 4 * math.pi * (2 if parity else 1)  # of λ, by Weyl's law until windows tell better

    def outwards(self, near: float, highest: float) -> Iterator[tuple[float, T]]:
        """Each k and its mode, in order of distance from `near`, as far as that can be known below `highest`."""
        lower, upper, waiting = self._window(near**2, None, None, highest**2)
        self.below = lower.below + sum(k < near for k, _ in waiting)
        while True:
            down = near - math.sqrt(lower.level) if lower.below else math.inf
            up = math.sqrt(upper.level) - near
            waiting.sort(key=lambda item: -abs(item[0] - near))
            while waiting and abs(waiting[-1][0] - near) <= min(down, up):
                yield waiting.pop()
            if down < up:
                lower, _, found = self._window(lower.level, None, lower.below, highest**2)
            elif upper.level < highest**2:
                _, upper, found = self._window(upper.level, upper.below, None, highest**2)
            else:
                return
            waiting += found

    def _window(
        self, anchor: float, first: int | None, last: int | None, ceiling: float
    ) -> tuple[Edge, Edge, list[tuple[float, T]]]:
        """Solve a window about a λ, or one that goes on after the level `first` or ends with the level `last`."""
        shared = self.shared
        size = min(max(self._left + 2, 8), _WINDOW)
        if anchor and first is None and last is None:
            size = min(size, _FIRST_WINDOW // (2 if self.parity else 1))
        span = size * self._spacing
        block, refinements, overlap = _BLOCK, 0, 0.0
        for _ in shared.stop.during(range(_ATTEMPTS)):
            down = overlap if first is not None else span if last is not None else min(span / 2, anchor)
            up = overlap if last is not None else span if first is not None else span - down
            low, high = max(anchor - down, 0.0), min(anchor + up, ceiling)
            pencil = shared.pencil(self.parity, high)
            start = pencil.count_below(low)
            shared.stop.check()
            end = pencil.count_below(high)
            if (first is not None and start > first) or (last is not None and end < last):
                overlap = max(2 * overlap, RELATIVE_ERROR * anchor)  # a new mesh has moved a level over the edge
                continue
            is_crowded = end - start > min(1.5 * _WINDOW, max(_KRYLOV_MAX / pencil.size / 3 - 7 * block, 8))
            if is_crowded and span > _ROUNDING * anchor:
                span /= 2
                continue
            numbers = range(start if first is None else first, end if last is None else last)
            lower, upper = Edge(low, min(numbers.start, numbers.stop)), Edge(high, max(numbers.start, numbers.stop))
            if not numbers:
                self._spacing = 2 * span / size
                return lower, upper, []
            if (3 * (end - start) + 20 * block) * pencil.size > 2 * _KRYLOV_MAX:
                break
            if not (pairs := eigenpairs(pencil, low, high, block, shared.stop)):
                span, block = 0.6 * span, min(2 * block, max(end - start, 2 * _BLOCK))
                continue
            kept = slice(numbers.start - start, numbers.stop - start)
            k, coefficients = np.sqrt(pairs[0][kept]), pencil.coefficients(pairs[1][:, kept])
            shared.stop.check()
            excesses = pencil.excesses(k**2, coefficients)
            del pencil, pairs
            errors, floors = shared.errors(k, excesses)
            allowed = allowed_error(k)
            is_rough = ~(errors <= np.maximum(allowed - floors, allowed / 4))
            if not is_rough.any():
                self._left -= len(k)
                self._spacing = min((high - low) / len(k), 2 * span / size)
                window = Window(k, errors + floors, coefficients, shared.mesh, shared.order, self.parity)
                return lower, upper, list(zip(k.tolist(), self.make(window), strict=True))
            if (refinements := refinements + 1) > _REFINEMENTS:
                break
            shared.refine(excesses @ (errors / allowed > 0.5))
        raise Unsolvable(
            f"the levels near k = {math.sqrt(anchor + span) / shared.walls.unit:.4g} don't converge on any mesh"
        )
