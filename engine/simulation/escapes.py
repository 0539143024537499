"""Each particle's own result, for initial conditions that the user gives: when, where and how it leaves."""

import functools
import math
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass, fields
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from engine import limits
from engine.arguments import number_within, parse_stop
from engine.errors import InputError
from engine.exact import parse_number
from engine.glass import Glass, parse_glass, parse_leak_seed
from engine.kernels.plane.exits import Fates
from engine.messages import quoted
from engine.numerics import own_numerics
from engine.shapes.table import Table, check_table
from engine.simulation.batches import parse_threads
from engine.simulation.flights.plane import PlaneFlight, empty_fates
from engine.stop import Stop

if TYPE_CHECKING:
    import pandas as pd

_LARGEST_BATCH, _SMALLEST_BATCH = 1 << 18, 1 << 8
_BATCHES_A_THREAD = 4  # at least, since survivors make some batches far slower than others
_POLL_SECONDS = 0.01
_USUAL_DECADE = 4  # of t_max, in the table's units


@dataclass(frozen=True, eq=False)
class Escapes:
    """What became of each initial condition. Every array has the shape of those.

    time          When it left. That is inf for a survivor at `t_max`, and nan for a particle that was lost.
    hole          The hole that it left by, counted from 1 in the order of z, or 0 for none, or −1 for a leak
                  through glass.
    z, sin_theta  Where and how it left, as if it had been reflected there, or nan if it did not.
    collisions    Those up to its escape, which counts as one, or up to `t_max`. They are 0 if it was not traced.
    in_island     Whether theory proves that it is regular and never leaves. It is then not traced, and nor is any
                  particle of a table that has neither a hole nor glass.
    angle         The direction of its ray outside, anticlockwise from +x and from 0 to under 2π, or nan. Glass
                  refracts the ray, and a hole does not.
    """

    time: np.ndarray
    hole: np.ndarray
    z: np.ndarray
    sin_theta: np.ndarray
    collisions: np.ndarray
    in_island: np.ndarray
    angle: np.ndarray

    def to_frame(self) -> "pd.DataFrame":
        """One row a particle."""
        import pandas as pd

        return pd.DataFrame({field.name: getattr(self, field.name).ravel() for field in fields(self)})


@own_numerics
def escapes(
    table: Table,
    z: ArrayLike,
    sin_theta: ArrayLike,
    *,
    t_max: float | str | None = None,
    index: float | str | None = None,
    polarisation: str | None = None,
    seed: int | str | None = None,
    threads: int | None = None,
    stop: Stop | None = None,
) -> Escapes:
    """Follow the initial conditions (z, sin θ) of a plane table, which broadcast together, until they leave.

    `t_max` defaults to 10⁴, shifted by the table's `decade`, and `threads` to one for each core. A result depends only
    on its own initial condition. It is `trace_orbit`'s to rounding, until chaos has magnified that.

    A refractive `index` makes every wall leak by Fresnel's law, for the `polarisation` "tm" or "te". That needs a
    `seed`, and a result then also depends on the seed and on the initial condition's place in the flattened arrays.
    """
    if check_table(table).solid:
        raise InputError(f"escapes needs a table in the plane, and the {table.shape} table is in space")
    starts = _parse_starts(table, z, sin_theta)
    glass = parse_glass(index, polarisation)
    seed, threads, stop = parse_leak_seed(seed, glass), parse_threads(threads), parse_stop(stop)
    if t_max is None:
        t_max = min(10.0 ** (_USUAL_DECADE + table.decade), limits.TIME_MAX)
    t_max = number_within(t_max, "t_max", 0, limits.TIME_MAX)
    fates = _follow_in_batches(_prepared(table, glass).until(t_max), starts, seed, threads, stop)
    return Escapes(*(column.reshape(starts[0].shape) for column in fates))


@functools.lru_cache(maxsize=8)
def _prepared(table: Table, glass: Glass | None) -> PlaneFlight:
    flight = PlaneFlight(table, 0, glass=glass)
    flight.from_starts(np.empty(0), np.empty(0), Stop())  # which makes its chart, once for all copies and threads
    return flight


def _parse_starts(table: Table, z: ArrayLike, sin_theta: ArrayLike) -> tuple[np.ndarray, ...]:
    arrays = _array_within(z, "z", 0, table.perimeter), _array_within(sin_theta, "sin_theta", -1, 1)
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in arrays)
        raise InputError(f"z and sin_theta must have shapes that broadcast together, not {shapes}") from None
    return tuple(np.broadcast_to(array, shape) for array in arrays)


def _array_within(value: ArrayLike, name: str, low: float, high: float) -> np.ndarray:
    """The numbers as doubles. An array of those is not copied."""
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.asarray(None)
    if array.dtype == object and all(isinstance(item, Real) for item in array.flat):
        array = np.vectorize(lambda item: parse_number(item, name), otypes=[float])(array)
    if array.dtype.kind not in "iuf" or np.ma.is_masked(value):
        raise InputError(f"{name} must be a finite number or an array of them, not {quoted(value)}")
    array = array.astype(float, copy=False)
    if array.size and not low <= array.min() <= array.max() <= high:
        place = np.argwhere(~((low <= array) & (array <= high)))[0].tolist()
        where = f" at {place}" if place else ""
        raise InputError(f"{name} must be from {low} to {high}, not {float(array[tuple(place)])!r}{where}")
    return array


def _follow_in_batches(
    flight: PlaneFlight, starts: tuple[np.ndarray, ...], seed: int, threads: int, stop: Stop
) -> Fates:
    try:
        z, sin_theta = (array.ravel() for array in starts)
        fates = empty_fates(len(z))
    except MemoryError:
        raise InputError(f"z and sin_theta broadcast to {starts[0].shape}, for which there is no memory") from None

    def fill(rows: slice, stop: Stop) -> None:
        flight.follow(z[rows], sin_theta[rows], Fates(*(column[rows] for column in fates)), stop, seed, rows.start)

    size = _LARGEST_BATCH
    if threads > 1:
        size = min(max(math.ceil(len(z) / (threads * _BATCHES_A_THREAD)), _SMALLEST_BATCH), size)
    batches = [slice(first, first + size) for first in range(0, len(z), size)]
    stop.check()
    if threads == 1 or len(batches) == 1:
        for rows in batches:
            fill(rows, stop)
        return fates
    abandon = Stop()  # which also ends the other threads after an error or a Ctrl-C
    with ThreadPoolExecutor(threads, thread_name_prefix="escapes") as pool:
        try:
            waiting = {pool.submit(own_numerics(fill), rows, abandon) for rows in batches}
            while waiting:
                done, waiting = wait(waiting, _POLL_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                stop.check()
        finally:
            abandon.set()
    return fates
