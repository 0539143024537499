"""Whether loops bound one table: one outside, obstacles inside it, and no two walls that meet."""

import numpy as np

from engine import limits
from engine.shapes.paths.contacts import Contact, first_contact
from engine.shapes.paths.errors import OutlineError, place
from engine.shapes.paths.loops import Sketch, no_area
from engine.shapes.paths.stretches import Stretches
from engine.shapes.pieces import signed_area

TOUCHING = 1e-9  # walls that are nearer than this share of the size meet
_NOISE = 2e-15  # the relative error of a point


def checked_size(sketch: Sketch, stretches: Stretches) -> tuple[float, float]:
    """The longer side of the box round the loops, and the distance below which walls meet."""
    low, high = stretches.boxes()
    size, farthest = float((high.max(axis=1) - low.min(axis=1)).max()), float(abs(np.array([low, high])).max())
    span, start = sketch.spans[0], complex(*sketch.loops[0][0].start)
    if size < limits.SIZE_MIN:
        raise OutlineError(f"the outline must be at least {limits.SIZE_MIN:g} across, not {size:.3g}", span, start)
    if farthest > limits.DISTANCE_MAX * size:
        raise OutlineError(
            f"the outline is {size:.3g} across and {farthest:.3g} from the origin, which leaves too few digits; "
            f"move it to within {limits.DISTANCE_MAX:g} times its size",
            span,
            start,
        )
    return size, TOUCHING * size + _NOISE * farthest


def check_layout(sketch: Sketch, stretches: Stretches, size: float, tolerance: float) -> None:
    areas, contact = [abs(signed_area(loop)) for loop in sketch.loops], first_contact(stretches, tolerance)
    firsts = np.cumsum([0, *map(len, sketch.loops)]).tolist()
    if not (contact and contact.is_crossing):  # the two halves of a figure of eight cancel
        for number, (walls, area, first) in enumerate(zip(sketch.loops, areas, firsts, strict=False), 1):
            if area <= tolerance * sum(wall.length for wall in walls) / 4:
                raise no_area(number, sketch.spans[first], complex(*walls[0].start))
    outside = int(np.argmax(areas))
    if contact:
        raise _meeting(contact, sketch, firsts, outside, size)
    if len(areas) == 1:
        return
    starts = np.array([complex(*loop[0].start) for loop in sketch.loops])
    is_within = (stretches.windings(starts) != 0) & ~np.eye(len(starts), dtype=bool)
    for loop, around in enumerate(is_within):
        if loop != outside and not (around[outside] and around.sum() == 1):
            fault = "is inside another obstacle" if around[outside] else f"is outside the table, loop {outside + 1}"
            raise OutlineError(
                f"the outline's loop {loop + 1}, from {place(starts[loop], size)}, {fault}; "
                "one loop is the outside, and the others are obstacles in the space that it leaves",
                sketch.spans[firsts[loop]],
                starts[loop],
            )


def _meeting(contact: Contact, sketch: Sketch, firsts: list[int], outside: int, size: float) -> OutlineError:
    (first, second), verb = contact.walls, "crosses" if contact.is_crossing else "touches"
    loop, other = (np.searchsorted(firsts, contact.walls, side="right") - 1).tolist()
    if loop != other:
        fault = f"has an obstacle that {verb} {'the outside' if outside in (loop, other) else 'another'}"
    elif not contact.is_crossing and second - first in (1, len(sketch.loops[loop]) - 1):
        fault = "doubles back on itself"
    else:
        fault = f"{verb} itself"
    where = f"at {place(contact.point, size)}, where wall {second + 1} meets wall {first + 1}"
    return OutlineError(f"the outline {fault} {where}", sketch.spans[second], contact.point)
