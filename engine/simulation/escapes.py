"""Each particle's own result, for initial conditions that the user gives: when, where and how it leaves."""

import functools
import math
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from engine import limits
from engine.arguments import finite_array, number_within, parse_stop
from engine.errors import InputError
from engine.kernels.plane.coordinates import Fates
from engine.messages import quoted
from engine.numerics import own_numerics
from engine.shapes.table import Table, check_table
from engine.simulation.batches import parse_threads
from engine.simulation.flights.plane import PlaneFlight, empty_fates
from engine.stop import Stop

if TYPE_CHECKING:
    import pandas as pd

_LARGEST_BATCH, _SMALLEST_BATCH = 1 << 14, 1 << 8
_BATCHES_A_THREAD = 4  # at least, since survivors make some batches far slower than others
_POLL_SECONDS = 0.01
_USUAL_DECADE = 4  # of t_max, in the table's units


@dataclass(frozen=True, eq=False)
class Escapes:
    """What became of each initial condition. Every array has the shape of those.

    time          When it left. That is inf for a survivor at `t_max`, and nan for a particle that was lost.
    hole          The hole that it left by, counted from 1 in the order of z, or 0 for none.
    z, sin_theta  Where and how it left, as if it had been reflected there, or nan if it did not.
    collisions    Those up to its escape, which counts as one, or up to `t_max`. They are 0 if it was not traced.
    in_island     Whether theory proves that it is regular and never leaves. It is then not traced, and nor is any
                  particle of a table without a hole.
    """

    time: np.ndarray
    hole: np.ndarray
    z: np.ndarray
    sin_theta: np.ndarray
    collisions: np.ndarray
    in_island: np.ndarray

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
    threads: int | None = None,
    stop: Stop | None = None,
) -> Escapes:
    """Follow the initial conditions (z, sin θ) of a plane table, which broadcast together, until they leave.

    `t_max` defaults to 10⁴, shifted by the table's `decade`, and `threads` to one for each core. A result depends only
    on its own initial condition. It is `trace_orbit`'s to rounding, until chaos has magnified that.
    """
    if check_table(table).solid:
        raise InputError(f"escapes needs a table in the plane, and the {table.shape} table is in space")
    z, sin_theta = _parse_starts(table, z, sin_theta)
    if t_max is None:
        t_max = min(10.0 ** (_USUAL_DECADE + table.decade), limits.TIME_MAX)
    flight = _prepared(table).until(number_within(t_max, "t_max", 0, limits.TIME_MAX))
    fates = _follow_in_batches(flight, z.ravel(), sin_theta.ravel(), parse_threads(threads), parse_stop(stop))
    return Escapes(*(column.reshape(z.shape) for column in fates))


@functools.lru_cache(maxsize=8)
def _prepared(table: Table) -> PlaneFlight:
    return PlaneFlight(table, 0)


def _parse_starts(table: Table, z: ArrayLike, sin_theta: ArrayLike) -> tuple[np.ndarray, ...]:
    arrays = _array_within(z, "z", 0, table.perimeter), _array_within(sin_theta, "sin_theta", -1, 1)
    try:
        return np.broadcast_arrays(*arrays)
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in arrays)
        raise InputError(f"z and sin_theta must have shapes that broadcast together, not {shapes}") from None


def _array_within(value: ArrayLike, name: str, low: float, high: float) -> np.ndarray:
    if (array := finite_array(value)) is None:
        raise InputError(f"{name} must be a finite number or an array of them, not {quoted(value)}")
    if (is_outside := (array < low) | (array > high)).any():
        raise InputError(f"{name} must be from {low} to {high}, not {float(array[is_outside][0])!r}")
    return array


def _follow_in_batches(flight: PlaneFlight, z: np.ndarray, sin_theta: np.ndarray, threads: int, stop: Stop) -> Fates:
    fates = empty_fates(len(z))

    def fill(rows: slice, stop: Stop) -> None:
        flight.follow(z[rows], sin_theta[rows], Fates(*(column[rows] for column in fates)), stop)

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
