"""Poincaré recurrences in the closed table: the times from one way down through a room's mouth to the next.

A mushroom's mouth leads into the stem's polygon. A table without one counts its collisions with the holes' wall.
The mean time is known from Kac's lemma, which tests/dynamics/test_closed_table.py holds the statistics to.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arguments import parse_stop
from engine.dynamics.arguments import generator
from engine.dynamics.billiard import RESULT_INTERVAL, STOP_INTERVAL, Billiard, billiard_of
from engine.dynamics.estimates import Estimate, binomial_interval
from engine.kernels.scalar.recurrences import CORNER_X, CORNER_Y, Section, follow_to_section
from engine.kernels.scalar.tracer import T
from engine.kernels.scalar.walls import NOWHERE
from engine.numerics import own_numerics
from engine.shapes.table import Table
from engine.stop import Stop
from engine.theory.corridors.listing import has_bouncing_balls
from engine.theory.measures import measures
from engine.theory.mupos import find_mupos
from engine.theory.rooms.mupo_search import mupos_accumulate

_A_DECADE = 10
_TIMES = 10 ** (np.arange(-2 * _A_DECADE, 7 * _A_DECADE + 1) / _A_DECADE)  # in the table's units
_BATCH = 8192
_TRUSTED = 1000  # fewer recurrences miss the long ones, and their scatter says nothing of the error
_UNSEEN = 2  # a t⁻² tail that has reached its longest time so far holds about this many times that in longer ones
_ENOUGH = 30  # recurrences beyond the end of the decade over which the slope is measured


@dataclass(frozen=True, eq=False)
class Recurrences:
    """`share` is the part of the `count` recurrence times that exceed `t`, with a 95% interval from `low` to `high`.

    The arrays end where no recurrence is longer, so they suit log axes. `mean` ± `mean_error` (one standard error, nan
    until there are 1000 recurrences) is to be held against `kac_mean` = πV/(the mouth's length), from Kac's lemma.
    The error allows for the long recurrences that have not been seen yet.
    `measured_slope`, on log–log axes, is over the last well-sampled decade, or None if there is none beyond the mean.
    `expected_slope` is theory's asymptote as t → ∞, which the data may not have reached, or None if there is none.
    `slope_reason` says so in a sentence. `lost` counts particles that left through a wall.
    """

    t: np.ndarray
    share: np.ndarray
    low: np.ndarray
    high: np.ndarray
    count: int
    mean: float
    mean_error: float
    kac_mean: float
    measured_slope: Estimate | None
    expected_slope: int | None
    slope_reason: str
    lost: int


@own_numerics
def stream_recurrences(table: Table, *, seed: int = 0, stop: Stop | None = None) -> Iterator[Recurrences]:
    """Ever better statistics of the recurrence times, without end, a few hundredths of a second apart.

    The holes are closed. Each recurrence has its own start, drawn from the flow through the mouth, so all are
    independent.
    """
    return _statistics(billiard_of(table, closed=True), generator(seed), parse_stop(stop))


def _entering_states(billiard: Billiard, count: int, random: np.random.Generator) -> np.ndarray:
    """States that begin a recurrence, uniform in position and in sin θ."""
    place, sin = random.uniform(-1, 1, (2, count))
    mouths = billiard.mouths
    if not len(mouths):
        wall = billiard.table.return_wall
        return billiard.states(np.interp(place, [-1, 1], [wall.z_start, wall.z_end]), sin)
    half_widths = np.hypot(mouths[:, CORNER_X], mouths[:, CORNER_Y])
    which = random.choice(len(mouths), count, p=half_widths / half_widths.sum()) if len(mouths) > 1 else 0
    middle_x, middle_y, corner_x, corner_y = mouths[which].T
    out_x, out_y = corner_x / half_widths[which], corner_y / half_widths[which]
    cos = np.sqrt(1 - sin * sin)
    x, y = middle_x + place * corner_x, middle_y + abs(place) * corner_y
    vx, vy = np.copysign(1, place) * (sin * out_x + cos * out_y), sin * out_y - cos * out_x
    return np.column_stack([np.full(count, NOWHERE), x, y, vx, vy, np.zeros(count)])


def _times(billiard: Billiard, random: np.random.Generator, stop: Stop) -> Iterator[np.ndarray]:
    """The recurrence times that end within each interval of flights. A long one is carried over, never cut short."""
    walls = () if len(billiard.mouths) else (billiard.table.return_wall.name,)
    section = Section(billiard.mouths, billiard.pieces_of(*walls))
    batch = _BATCH // billiard.effort
    allowed = STOP_INTERVAL // billiard.effort
    hits = np.zeros((batch, len(section.pieces)), np.int64)
    states = _entering_states(billiard, batch, random)
    row = 0
    while True:
        ended = []
        flights = 0
        while flights < RESULT_INTERVAL // billiard.effort:
            stop.check()
            if row == batch:
                states = _entering_states(billiard, batch, random)
                row = 0
            first = row
            row, left = follow_to_section(billiard.boundary, billiard.holes, section, states, hits, row, allowed)
            ended.append(states[first:row, T])
            flights += allowed - left + row - first  # drawing a start costs about as much as a flight
        yield np.concatenate(ended)


def _statistics(billiard: Billiard, random: np.random.Generator, stop: Stop) -> Iterator[Recurrences]:
    table = billiard.table
    grid = _TIMES * table.unit
    kac_mean = measures(table).mean_return_time
    expected_slope, slope_reason = _asymptote(table, stop)
    longer = np.zeros(len(_TIMES), np.int64)  # the recurrences that outlast each time
    count = lost = 0
    total = squares = longest = 0.0
    for ended in _times(billiard, random, stop):
        times = np.sort(ended[~np.isnan(ended)])
        longer += len(times) - np.searchsorted(times, grid, side="right")
        count += len(times)
        lost += len(ended) - len(times)
        total += float(times.sum())
        squares += float(np.square(times).sum())
        longest = float(times.max(initial=longest))
        mean = total / count if count else math.nan
        scatter = max(squares - total * mean, 0) + (_UNSEEN * longest) ** 2
        seen = longer[longer > 0]
        low, high = binomial_interval(seen, count)
        yield Recurrences(
            t=grid[: len(seen)].copy(),
            share=seen / count,
            low=low,
            high=high,
            count=count,
            mean=mean,
            mean_error=math.sqrt(scatter) / count if count >= _TRUSTED else math.nan,
            kac_mean=kac_mean,
            measured_slope=_last_slope(grid, longer, mean),
            expected_slope=expected_slope,
            slope_reason=slope_reason,
            lost=lost,
        )


def _last_slope(t: np.ndarray, longer: np.ndarray, mean: float) -> Estimate | None:
    last = int(np.count_nonzero(longer >= _ENOUGH)) - 1
    first = last - _A_DECADE
    if first < 0 or t[first] < mean:
        return None
    error = math.sqrt(1 / longer[last] - 1 / longer[first]) / math.log(10)
    return Estimate(math.log10(longer[last] / longer[first]), error, (float(t[first]), float(t[last])))


def _asymptote(table: Table, stop: Stop) -> tuple[int | None, str]:
    """Where the survival falls as t⁻ᵏ, the share of longer recurrences falls as t⁻ᵏ⁻¹."""
    if not any(room.has_dial for room in table.rooms):  # the section may then be one of a room's own walls
        return None, "Theory gives no asymptote for this table."
    causes = []
    if find_mupos(table, stop=stop):
        owner = table.rooms[0].name.rstrip("0123456789 ")
        causes.append(f"the {owner}'s MUPOs")
    # Bouncing balls meet the holes' wall all the time, so they stay away only from a mouth.
    if has_bouncing_balls(table, stop) and table.mouths:
        causes.append("bouncing balls")
    if causes:
        slower = ""
        if any(map(mupos_accumulate, table.rooms)):
            slower = " MUPOs that crowd towards the diameters add a factor of ln t."
        return -2, f"The asymptote for long times is t⁻², because of {' and '.join(causes)}.{slower}"
    if not table.is_one_sea:
        return None, "No MUPO was found, but there may be further islands, so theory gives no asymptote."
    if table.rooms[0].reach == 1:
        return None, "There is no island and no bouncing ball, so the recurrence times are bounded."
    return -3, "The asymptote for long times is t⁻³, from the island's border, as there is no MUPO up to q = 10⁶."
