"""How the hat sends back a nearly bouncing ball (Fig. 7), and which starts on the stem's wall survive (Fig. 8)."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine import limits
from engine.arguments import count_within, number_within, parse_stop
from engine.dynamics.arguments import Range, centres, generator, parse_range, parse_shape
from engine.dynamics.billiard import STOP_INTERVAL, Billiard, billiard_of
from engine.errors import InputError
from engine.kernels.scalar import bouncing_balls
from engine.kernels.scalar.recurrences import follow_to_section
from engine.kernels.scalar.tracer import VX, VY, T
from engine.numerics import own_numerics
from engine.shapes.mushroom import Mushroom, round_mushroom
from engine.shapes.table import Table
from engine.stop import Stop
from engine.theory.bouncing_balls import return_branches
from engine.theory.sections import parse_section

RETURNS_MAX = 100_000
_STEPS_A_PIXEL = 120  # on average, after which the starts that are still wandering are left undecided
_FIRST_STEPS = 24


@dataclass(frozen=True, eq=False)
class StemReturns:
    """For each traced ball, by rising `omega`: its `ratio` θ_out/θ_in, and its `collisions` with the arc."""

    omega: np.ndarray
    ratio: np.ndarray
    collisions: np.ndarray
    theta: float


@dataclass(frozen=True, eq=False)
class StemSurvivors:
    """`kind` is a uint8 image of indices into `names`, with θ along the rows and x along the columns.

    Row 0 and column 0 are at the first values of their ranges. x is measured up the right wall, as `table.holes` are,
    and θ > 0 leans toward the hat. `collisions` has each kind's k, as in `return_branches`, or None. The kinds are:

    - "escaped", always index 0: gone by t. All the others but the last are still there at t.
    - "no return": it meets a hole before it ever meets the hat.
    - "k = 1" and so on, one for each of `return_branches`: its first visit to the hat, before or after t, has k
      collisions with the arc.
    - "other returns": that visit has some other k, or a second visit comes before t.
    - "undecided", always last: it wandered for too long to follow. This needs a tiny hole and a large t.
    """

    kind: np.ndarray
    names: tuple[str, ...]
    collisions: tuple[int | None, ...]
    x_range: Range
    theta_range: Range
    t: float


@own_numerics
def stem_returns(
    table: Table,
    *,
    count: int = 120,
    theta: float = 0.001,
    omega_range: Range | None = None,
    stop: Stop | None = None,
) -> StemReturns:
    """Trace balls that leave the stem's wall at the small angle `theta` until the hat sends them back.

    It needs α = ½ and a rectangular stem, and ignores the holes. A ball's last bounce is d = 2ω tan θ below the mouth,
    with ω spread evenly over (0, ρ) unless told. As θ → 0 the points fall on `return_branches`. The ratio is negative
    if the line of flight, in the hat unfolded across its base, still slopes the way that it came in.
    """
    table = round_mushroom(table, "a return from the hat")
    return_branches(table)  # which refuses any other hat or stem
    billiard = billiard_of(table, closed=True)
    stop = parse_stop(stop)
    rho = float(table.rho)
    theta = number_within(theta, "theta", 1e-6, min(0.1, math.floor(1e4 * math.atan(table.length / (2 * rho))) / 1e4))
    span = (0.0, rho) if omega_range is None else parse_range(omega_range, "omega_range", 0, rho)
    omega = np.sort(centres(span, count_within(count, "count", 1, RETURNS_MAX)))
    states = _wall_states(table, billiard, table.length - 2 * omega * math.tan(theta), np.full(len(omega), theta))
    mouth = billiard.section_of(parse_section(billiard.table, None))
    hits = np.zeros((len(omega), len(table.walls)), np.int64)
    row = 0
    while row < len(omega):
        stop.check()
        row, _ = follow_to_section(billiard.boundary, billiard.holes, mouth, states, hits, row, STOP_INTERVAL)
    on_base = hits[:, billiard.pieces_of("left base", "right base")].sum(axis=1)
    theta_out = np.where(np.isnan(states[:, T]), np.nan, np.arctan(states[:, VY] / states[:, VX]))
    return StemReturns(omega, (-1.0) ** on_base * theta_out / theta, hits[:, 0].copy(), theta)


@own_numerics
def stem_survivors(
    table: Table,
    t: float,
    *,
    shape: tuple[int, int] = (260, 500),
    x_range: Range | None = None,
    theta_range: Range | None = None,
    seed: int | None = None,
    stop: Stop | None = None,
) -> StemSurvivors:
    """Which starts (x, θ) on the stem's right wall survive until t, and how the hat first sends each back.

    It needs α = ½, a rectangular stem and a hole. One orbit is traced from each pixel's centre, or with a `seed` from
    a random point in it, which spares fine stripes a moiré. Unless told, the image has the whole wall, and a range of θ
    about 0 that narrows as 1/t and holds the bouncing balls that survive.
    """
    table = round_mushroom(table, "the picture of the stem's survivors")
    returns = [branch.collisions for branch in return_branches(table)]
    if not table.holes:
        raise InputError("the stem's survivors need a table with a hole, not a closed one where every start survives")
    billiard = billiard_of(table)
    stop = parse_stop(stop)
    t = number_within(t, "t", 0, limits.TIME_MAX)
    rows, columns = parse_shape(shape)
    x_range = (0.0, table.length) if x_range is None else parse_range(x_range, "x_range", 0, table.length)
    theta_range = _surviving_angles(table, t) if theta_range is None else theta_range
    theta_range = parse_range(theta_range, "theta_range", -math.pi / 2, math.pi / 2)
    names = ("escaped", "no return", *(f"k = {k}" for k in returns), "other returns", "undecided")
    x, theta = centres(x_range, columns), centres(theta_range, rows)
    kind = np.empty(rows * columns, np.uint8)
    random = None if seed is None else generator(seed)
    pixel_sides = np.diff([x_range, theta_range]) / [[columns], [rows]]
    # Each part takes pixels from all over the image, so that all parts need about the same work.
    parts = math.ceil(len(kind) / (STOP_INTERVAL // 4))
    for part in range(parts):
        pixel = np.arange(part, len(kind), parts)
        across, up = pixel_sides * random.uniform(-0.5, 0.5, (2, len(pixel))) if random else (0, 0)
        states = _wall_states(table, billiard, x[pixel % columns] + across, theta[pixel // columns] + up)
        stage, arcs, outcome = _settle(billiard, states, t, stop).T
        found = [outcome == bouncing_balls.GONE, arcs == 0]
        found += [(arcs == k) & (stage != bouncing_balls.LATER_VISIT) for k in returns]
        decided = np.isin(outcome, (bouncing_balls.GONE, bouncing_balls.SURVIVED))
        kind[pixel] = np.where(decided, np.select(found, range(len(found)), len(found)), len(names) - 1)
    return StemSurvivors(
        kind.reshape(rows, columns), names, (None, None, *returns, None, None), x_range, theta_range, t
    )


def _wall_states(table: Mushroom, billiard: Billiard, x: np.ndarray, theta: np.ndarray) -> np.ndarray:
    wall = table.wall("right stem")
    return billiard.states(np.minimum(wall.z_start + x, wall.z_end * (1 - 1e-15)), np.sin(theta))


def _surviving_angles(table: Mushroom, t: float) -> Range:
    """A little more than the θ that take until t to drift to a hole. A return slows a ball by at most 2ρ + 1."""
    above, below = table.length - table.holes[-1][1], table.holes[0][0]
    between = [upper[0] - lower[1] for lower, upper in pairwise(table.holes)]
    down = max(above, 2 * below, *between, table.length / 100)
    up = max((2 * float(table.rho) + 2) * above, below, *between, down / 2)
    t = max(t, up, down)
    return -math.atan(1.25 * down / t), math.atan(1.25 * up / t)


def _settle(billiard: Billiard, states: np.ndarray, t: float, stop: Stop) -> np.ndarray:
    """The records of `follow_returns`, from rounds that share the steps that are left among the unsettled starts."""
    records = np.zeros((len(states), bouncing_balls.RECORD_COLUMNS), np.int64)
    waiting = np.arange(len(states))
    steps = _FIRST_STEPS
    left = max(_STEPS_A_PIXEL * len(states), 16 * STOP_INTERVAL)
    while len(waiting) and left >= len(waiting):
        steps = min(steps, left // len(waiting), STOP_INTERVAL)
        round_records = records[waiting]
        size = STOP_INTERVAL // steps
        for first in range(0, len(waiting), size):
            stop.check()
            part = slice(first, first + size)
            left -= bouncing_balls.follow_returns(
                billiard.boundary, billiard.holes, states[part], round_records[part], t, steps
            )
        records[waiting] = round_records
        unsettled = round_records[:, bouncing_balls.OUTCOME] == bouncing_balls.UNSETTLED
        waiting, states = waiting[unsettled], states[unsettled]
        steps *= 2
    return records
