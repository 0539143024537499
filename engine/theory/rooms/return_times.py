"""How long a circle rotation avoids an exit set, from the first-return times of the exit set's own points.

The first-return map to an exit set of n intervals is an interval exchange: the set falls into at most 3n pieces,
each of which returns as a whole, after r steps. For one interval this is Slater's problem, the companion of the
three-gap theorem (Haynes and Marklof, arXiv:1707.04094). The r images of each piece on its way fill the circle, which
is Kac's lemma, and a point of the kth image has r − k steps left. So these return times give every exit time.

Phases are whole numbers of 2⁻⁶² turns, so nothing is rounded however long the way is. tests/theory/test_rooms.py
compares the result with stepping one chord at a time.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from engine.exact.farey import TURN

_NEVER = 2**61
_WRAP = TURN - 1  # `& _WRAP` is a quicker `% TURN`


class ReturnTimes(NamedTuple):
    """The pieces of exit sets, each of which returns after so many `steps`.

    There are 4n − 1 rows for n intervals, and a column for each rotation. A row that is no piece has no width.
    """

    start: np.ndarray
    width: np.ndarray
    steps: np.ndarray


def to_fixed_point(turns: Any) -> np.ndarray:
    """Phases from 0 to 1 in fixed point, as whole numbers from 0 to TURN."""
    return (np.asarray(turns) * TURN).astype(np.int64)


def first_hit(place: np.ndarray, step: np.ndarray, width: np.ndarray) -> np.ndarray:
    """The least n ≥ 0 with (place + n·step) mod TURN < width, for odd steps. The arrays are broadcast together.

    Some numbers of steps move a point `up` or `down` by only a little, and Euclid's algorithm gives ever smaller such
    jumps. The place is lowered by the quickest jump that doesn't take it below 0, until it is in the interval. Unlike
    in `farey.neighbours_of_order`, how far each division goes depends on the place. `engine.kernels.first_hit` solves
    the same problem for one place at a time, but theory does without numba, so that it never waits for the compiler.
    """
    place, step, width = np.broadcast_arrays(place, step, width)
    shape = place.shape
    place = (place & _WRAP).ravel()
    width = width.ravel()
    hits = np.where(width > 0, 0, _NEVER)
    rows = np.flatnonzero((place >= width) & (width > 0))
    place = place[rows]
    width = width[rows]
    up = step.ravel()[rows] & _WRAP
    down = TURN - up
    up_steps = np.ones_like(up)
    down_steps = np.ones_like(up)
    taken = np.zeros_like(up)
    while len(rows):
        # Shorten the jump down, but only until it fits under the place.
        times = np.maximum(np.minimum(down - 1, down - place + up - 1), 0) // up
        down = down - times * up
        down_steps = down_steps + times * up_steps
        # Take it as often as it fits, but only until the place is in the interval.
        times = np.minimum(place, place - width + down) // down
        place = place - times * down
        taken = taken + times * down_steps
        # Shorten the jump up.
        times = (up - 1) // down
        up = up - times * down
        up_steps = up_steps + times * down_steps
        hits[rows] = taken
        left = np.flatnonzero(place >= width)
        rows, place, width, taken, up, down, up_steps, down_steps = (
            values[left] for values in (rows, place, width, taken, up, down, up_steps, down_steps)
        )
    return hits.reshape(shape)


def return_times(exit_set: np.ndarray, step: np.ndarray) -> ReturnTimes:
    """For exit sets as `Rotation` gives them, and steps as odd whole numbers."""
    edges = to_fixed_point(np.minimum(exit_set - exit_set[0], 1))
    # A piece ends where its points come back to an edge, and so at the last visit of that edge's own orbit to the set.
    is_repeated = np.diff(edges, axis=0, prepend=-1) == 0
    back = _steps_to_return(edges, edges, -step, is_wanted=~is_repeated)
    cuts = np.where(is_repeated, edges, (edges - back * step) % TURN)
    ends = np.sort(np.concatenate([edges, cuts]), axis=0)
    start = ends[:-1]
    width = np.diff(ends, axis=0)
    is_outside = sum(start >= edge for edge in edges) % 2 == 0
    width[is_outside] = 0
    steps = _steps_to_return(start, edges, step, is_wanted=width > 0)
    return ReturnTimes((start + to_fixed_point(exit_set[0] % 1)) % TURN, width, steps)


def longest_episodes(exit_set: np.ndarray, step: np.ndarray, places: np.ndarray, width: int) -> np.ndarray:
    """The longest sticky episode, in steps, of any phase from each place to `width` further on.

    `places` and the result have a row for each rotation.
    """
    pieces = return_times(exit_set, step)
    longest = np.zeros(places.shape, np.int64)
    for start, size, steps in zip(*pieces, strict=True):
        rows = np.flatnonzero((size > 0) & (steps > 1))
        start, size, steps, own_step = (each[rows, None] for each in (start, size, steps, step))
        # The piece's first image that meets the interval has the most steps left.
        image = 1 + first_hit(start + size - 1 + own_step - places[rows], own_step, size - 1 + width)
        longest[rows] = np.maximum(longest[rows], steps - image)
    longest[~pieces.width.any(axis=0)] = _NEVER
    return longest


def _steps_to_return(place: np.ndarray, edges: np.ndarray, step: np.ndarray, is_wanted: np.ndarray) -> np.ndarray:
    """The least n ≥ 1 after which each wanted place is in the exit set that has these edges."""
    starts = edges[::2]
    widths = edges[1::2] - starts
    # Where the first two intervals are one, the first takes it all, which saves a search.
    joined = np.where(edges[1] == edges[2], widths[1], 0)
    widths[0] += joined
    widths[1] -= joined
    # A hole in an arc takes a chord and the next, so half of the places need no search.
    gaps = [(place + step - start) & _WRAP for start in starts]
    is_next = reduce(np.logical_or, (gap < width for gap, width in zip(gaps, widths, strict=True)))
    is_sought = is_wanted & ~is_next
    hits = (first_hit(gap, step, np.where(is_sought, width, 0)) for gap, width in zip(gaps, widths, strict=True))
    return np.where(is_next, 1, 1 + reduce(np.minimum, hits))
