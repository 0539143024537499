"""A table's modes, one at a time."""

import heapq
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from engine import limits
from engine.arguments import count_within, parse_stop
from engine.errors import InputError
from engine.exact import parse_number
from engine.messages import quoted
from engine.numerics import own_numerics
from engine.shapes.table import Table, check_table
from engine.stop import Stop
from engine.waves.husimi import Husimi, fourier_series
from engine.waves.mirror import find_mirror
from engine.waves.mode import Mode, Space
from engine.waves.spectrum import Discretisation, SymmetryClass, Window
from engine.waves.threads import one_thread
from engine.waves.walls import Unsolvable, Walls

_Unnumbered = Callable[[int], Mode]
_HEADROOM = 1.15  # above the highest `near`, in which the levels on its far side lie


@own_numerics
def stream_modes(
    table: Table, count: int = 200, *, near: float | None = None, stop: Stop | None = None
) -> Iterator[Mode]:
    """The closed table's lowest `count` modes in rising order, or those nearest to k = `near` with the nearest first.

    Each k is right to a relative 10⁻⁴ and to 5% of the mean spacing, and an exact count shows that none is missed.
    `near` may be up to `limits.WAVENUMBER_MAX` over the root of the table's area. A table that can't be solved raises
    InputError, which may come after some modes.
    """
    if check_table(table).solid:
        raise InputError(f"modes need a table in the plane, which this {table.shape} table is not")
    count = count_within(count, "count", 1, limits.MODES_MAX)
    highest = limits.WAVENUMBER_MAX / math.sqrt(table.area)
    centre = 0.0 if near is None else parse_number(near, "near")
    if not 0 <= centre <= highest:
        digits = 3 - math.floor(math.log10(highest))
        allowed = math.floor(highest * 10**digits) / 10**digits
        raise InputError(f"near must be from 0 to {allowed:g} on this table, not {quoted(near)}")
    if _expected_k(table, count, centre) > 1.05 * limits.WAVENUMBER_MAX:
        reach = f"{count} levels near {centre:g} would reach too far above the highest k, which is {highest:.4g} here"
        raise InputError(f"{reach}; ask for fewer, or for a lower near")
    return _guarded(_modes(table, count, centre, parse_stop(stop)))


def _guarded(modes: Iterator[Mode]) -> Iterator[Mode]:
    """Work on one thread, though not while the caller has the turn, and put a library's failure into one line."""
    while True:
        try:
            with one_thread():
                mode = next(modes, None)
        except MemoryError:
            raise Unsolvable("the memory ran out; ask for lower levels") from None
        except (np.linalg.LinAlgError, RuntimeError) as error:  # SuperLU raises the second
            raise Unsolvable("its matrices are singular to rounding; widen its narrowest parts") from error
        if mode is None:
            return
        yield mode


def _modes(table: Table, count: int, near: float, stop: Stop) -> Iterator[Mode]:
    stop.check()
    walls = Walls(table.closed)
    highest = _HEADROOM * limits.WAVENUMBER_MAX
    if walls.is_narrower_than(math.pi / highest):  # half a wavelength
        width = math.pi / highest * walls.unit
        raise Unsolvable(f"it is nowhere {width:.3g} wide, which even the shortest waves within reach need; widen it")
    mirror = find_mirror(walls, stop)
    shared = Discretisation(walls, mirror, _expected_k(table, count, near), stop)
    near *= walls.unit
    spaces: dict[int | None, Space] = {}

    def make(window: Window) -> list[_Unnumbered]:
        parity = window.parity
        if parity not in spaces or spaces[parity].mesh is not window.mesh:
            spaces[parity] = Space(walls, mirror, window.mesh, window.order, parity)
        series = fourier_series(walls, mirror, window, stop)
        modes: list[_Unnumbered] = []
        for index in stop.during(range(len(window.k))):
            k, error = float(window.k[index] / walls.unit), float(window.errors[index] / walls.unit)
            husimi = Husimi(walls, k, [each[index] for each in series])
            packed = spaces[parity].packed(window.coefficients[:, :, index])
            facts = (k, error, parity, husimi.island_share, spaces[parity], packed, husimi)
            modes.append(partial(lambda facts, number: Mode(table, number, *facts), facts))
        return modes

    parities = (1, -1) if mirror else (None,)
    classes = [SymmetryClass(shared, parity, -(-count // len(parities)), make) for parity in parities]
    merged = heapq.merge(*(each.outwards(near, highest) for each in classes), key=lambda item: abs(item[0] - near))
    above = below = 0
    for k, unnumbered in stop.during(merged):
        start = sum(each.below for each in classes)
        yield unnumbered(start + above + 1 if k >= near else start - below)
        above += k >= near
        below += k < near
        if above + below == count:
            return
    found = f"only {above + below} of them lie" if above + below else "none lies"
    raise Unsolvable(f"{found} within reach, which ends at k = {highest / walls.unit:.4g}")


def _expected_k(table: Table, count: int, near: float) -> float:
    """The highest k that the stream will need, times the root of the area, by Weyl's law."""
    unit = math.sqrt(table.area)
    near *= unit
    perimeter = min(table.perimeter / unit, 12)  # long thin parts add walls but take away no levels
    last = max((near**2 - perimeter * near) / (4 * math.pi) + count / 2, count) + 8
    return perimeter / 2 + math.sqrt(perimeter**2 / 4 + 4 * math.pi * last)
