"""P_hat(t), the probability that an orbit of the sea starts in a room and has not left it by time t.

`round_hat/survival.py` computes it by the three-gap theorem, and `rooms/survival.py` from return times.
"""

import numpy as np
from numpy.typing import ArrayLike

from engine import limits
from engine.arguments import finite_array, parse_stop
from engine.errors import InputError
from engine.messages import quoted
from engine.numerics import own_numerics
from engine.shapes.facts import Room
from engine.shapes.table import Table, rooms_of
from engine.stop import Stop
from engine.theory.choice import survival_in
from engine.theory.measures import sea_size_of


@own_numerics
def hat_survival(table: Table, times: ArrayLike, *, stop: Stop | None = None) -> np.ndarray:
    """P_hat at each time: the fraction of the sea's initial conditions that are still in the room where they began.

    It is a lower bound on P_e(t), and its limit for a round hat with α ≤ ½ on a triangular stem. It follows from the
    room's rotation, as docs/physics.md and docs/tables.md set out, and tends to C_hat/t.

    It counts chords where the simulation counts time, which shifts t by up to 4 radii of the room. That is a relative
    error of order 1/t, so use it from t = 100 radii. A hole in a room's own walls counts as a way out. A room with a
    `misfit` is taken as it was meant, so P_hat is then a bound only well before its `holds_until`.
    """
    rooms = rooms_of(table, "P_hat")
    values = _parse_times(times)
    distinct = [room for room in rooms if not any(_lies_within(room, other) for other in rooms)]
    measure = survival_in(distinct, values.ravel(), parse_stop(stop))
    # Before the first collision the formula overcounts the initial conditions on the base walls.
    return np.minimum(measure / sea_size_of(table), 1).reshape(values.shape)


def _lies_within(room: Room, other: Room) -> bool:
    """Whether it is a hat without base walls, whose orbits are counted with those of its arc's whole circle."""
    return room.floor and not other.floor and room.walls[0] == other.walls[0]


def _parse_times(times: ArrayLike) -> np.ndarray:
    values = finite_array(times)
    if values is None or not ((values >= 0) & (values <= limits.TIME_MAX)).all():
        raise InputError(f"times must be numbers from 0 to {limits.TIME_MAX:g}, not {quoted(times)}")
    return values
