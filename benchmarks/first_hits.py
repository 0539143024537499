"""P_hat by Monte Carlo of the rotation's first hit, to judge the engine's two quadratures.

It knows nothing of fractions, three gaps or towers. The caustics are cut into short segments, and those into ever
smaller cells. A cell is dropped once no orbit in it can stay out of the gate for long enough, and random orbits in the
others are followed to their first hit. So it finds a P_hat of 10⁻²⁰ as well as one of 0.1.

Along a segment everything is taken to be linear. A round hat has its own formulas here, and any other room those of
`Rotation`, which the tests hold to the plain tracer. Phases are in turns, or in ticks of 1/TURN turns.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import mpmath
import numba
import numpy as np

from engine import Table
from engine.kernels.first_hit import TURN, WRAP, first_hit_in_ticks, to_ticks
from engine.shapes.facts import Room, revolution_factor
from engine.theory.measures import sea_size_of
from engine.theory.rooms.action_angle import SEPARATRIX
from engine.theory.rooms.rotation import rotation_at

STEP, CHORD, DENSITY, A, B, C, D = range(7)  # the gate is (A, B) and (C, D)
# Distances from an end of the sea, as shares of the way to its middle.
MESH = np.concatenate([2 ** np.arange(-100, -30, 1 / 16), 2 ** np.arange(-30, -3, 1 / 64), np.linspace(1 / 8, 1, 900)])
PILOT_BLOCK = 64  # intervals of the mesh, whose share of P_hat the pilot run measures together
SPARE_HALVINGS = 10  # while the cells are few, halving them further is cheap and lowers the variance
EVEN_SHARE = 0.2

Gate = tuple[float, float, float, float]


class Segments(NamedTuple):
    """The step at each one's start in ticks, the rows STEP to D there, and how much they change along it."""

    ticks: np.ndarray
    first: np.ndarray
    change: np.ndarray


class Cells(NamedTuple):
    """Parts of segments, whose `start` and `width` are shares of the segment."""

    segment: np.ndarray
    start: np.ndarray
    width: np.ndarray


def hat_survival_by_sampling(table: Table, times: np.ndarray, samples: int, seed: int = 0) -> tuple[np.ndarray, ...]:
    """P_hat and its standard error at rising times of at least a chord, from about so many orbits each."""
    random, total, variance = np.random.default_rng(seed), np.zeros(len(times)), np.zeros(len(times))
    with np.errstate(all="ignore"):
        for room in table.rooms:
            mesh, scaled = mesh_of(room), times / room.radius
            blocks = np.arange(mesh.shape[1]) // PILOT_BLOCK
            pilot, _ = staying(room, mesh, scaled, np.ones(len(blocks)), samples // 8, random)
            shares = np.nan_to_num(pilot / pilot.sum(axis=1, keepdims=True)).max(axis=0)
            effort = np.convolve(np.bincount(blocks, shares), np.ones(3), "same")[blocks] + 1e-9
            parts, spread = staying(room, mesh, scaled, effort, samples, random)
            total += room.radius * parts.sum(axis=1)
            variance += room.radius**2 * spread
    return total / sea_size_of(table), np.sqrt(variance) / sea_size_of(table)


def mesh_of(room: Room) -> np.ndarray:
    """The rows origin, low and high, of the caustics from origin + low to origin + high."""
    parts = []
    for start, end in pairwise([room.inner, room.focus, room.reach]):
        if end - start > SEPARATRIX * room.focus:
            for origin, offsets in ((start, MESH * (end - start) / 2), (end, MESH[::-1] * (start - end) / 2)):
                parts.append([np.full(len(MESH) - 1, origin), offsets[:-1], offsets[1:]])
    return np.concatenate(parts, axis=1)


def staying(
    room: Room, mesh: np.ndarray, times: np.ndarray, effort: np.ndarray, samples: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Z·P_hat at radius 1, by time and by interval of the mesh, and the variance of each time's sum.

    Under a gate of width g, the length of a stay changes with every g² of the step. An interval that is much longer
    than that is cut into slots, and a random few, in proportion to its `effort`, stand for all.
    """
    origin, low, high = mesh
    _, first, change = segments_of(room, origin, low, high)
    gate = np.maximum(first[B] - first[A], first[D] - first[C]).clip(1e-9)
    slots = np.ceil(abs(change[STEP]) / (2 * gate**2)).clip(1)
    taken = np.minimum(slots, np.ceil(samples / 2 * effort / effort.sum())).astype(np.int64)
    interval = np.repeat(np.arange(len(taken)), taken)
    copies, length = (slots / taken)[interval], ((high - low) / slots)[interval]
    rank = np.arange(len(interval)) - (taken.cumsum() - taken)[interval]
    start = low[interval] + length * np.floor((rank + (copies > 1) * random.random(len(interval))) * copies)
    segments = segments_of(room, origin[interval], start, start + length)

    cells = Cells(np.arange(len(interval)), np.zeros(len(interval)), np.ones(len(interval)))
    parts, variance = np.zeros((len(times), len(low))), np.zeros(len(times))
    for index, t in enumerate(times):
        cells = cells_alive(segments, cells, t, samples // 12)
        mass = cells.width * (length * copies)[cells.segment]
        draws = np.ceil(samples * mass / mass.sum()).clip(4).astype(np.int64)
        mean, spread = sample(segments, cells, t, draws, random)
        of_segments = np.bincount(cells.segment, mass * mean, len(interval))
        parts[index] = np.bincount(interval, of_segments, len(low))
        within_cells = mass**2 @ (spread * (copies[cells.segment] == 1))
        variance[index] = within_cells + (np.diff(of_segments[copies > 1], prepend=0) ** 2).sum() / 2
    return parts, variance


def cells_alive(segments: Segments, cells: Cells, t: float, few: int) -> Cells:
    """Halve the cells until each is narrow enough to follow up to t, and keep those that may hold a survivor."""
    halvings = 0
    while True:
        is_alive, is_wide = examine(segments, cells, t)
        segment, start, width, is_wide = (each[is_alive] for each in (*cells, is_wide))
        is_wide |= len(segment) < few and halvings < SPARE_HALVINGS
        if not is_wide.any():
            return Cells(segment, start, width)
        width = np.where(is_wide, width / 2, width)
        upper_halves = segment[is_wide], (start + width)[is_wide], width[is_wide]
        cells = Cells(*map(np.append, (segment, start, width), upper_halves))
        halvings += 1


def segments_of(room: Room, origin: np.ndarray, low: np.ndarray, high: np.ndarray) -> Segments:
    rows_at = rows_of_round_hat if room.is_round else rows_of_any_room
    first, last = rows_at(room, origin, low), rows_at(room, origin, high)
    ticks = np.ldexp(first[STEP] % 1, 62).astype(np.int64) + (border_ticks(room) if room.is_round else 0)
    change = last - first
    # Where the gate splits in two, its edges are listed in another order, and nothing lies between the two lists.
    change[A:, (first[B] == first[C]) != (last[B] == last[C])] = 0
    return Segments(ticks & WRAP, first, change)


def rows_of_any_room(room: Room, origin: np.ndarray, offset: np.ndarray) -> np.ndarray:
    rotation, s = rotation_at(room, origin, offset)
    density = rotation.birkhoff_density(s) * revolution_factor(s, room.is_spun)
    return np.array([rotation.step(s), rotation.mean_chord(s), density, *rotation.exit_set(s)])


def rows_of_round_hat(room: Room, origin: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """The rotation modulo M of docs/physics.md, whose step counts from that at the island's border."""
    rho, rim = room.reach, float(1 - room.exact[0].tree.approximation)
    cosine, depth = origin + offset, (rho - origin) - offset  # cos ψ = |ℓ|, and ρ − |ℓ|
    sine, border_sine = np.sqrt((rim + depth) * (1 + cosine)), math.sqrt(rim * (1 + rho))
    squares = depth * (rho + cosine)
    beyond = np.arctan2(squares / (sine * rho + cosine * border_sine), cosine * rho + sine * border_sine)
    gate = 2 * np.arctan2(np.sqrt(squares), cosine) / room.opening
    density = 2 * (room.opening + 2 * np.arctan2(sine, cosine)) * revolution_factor(cosine, room.is_spun)
    return np.array([2 * beyond / room.opening, 2 * sine, density, 0 * gate, gate, gate, gate])


def border_ticks(room: Room) -> int:
    """ξ, of a round hat."""
    exact = mpmath.mp.clone()
    exact.dps = 50
    rho, alpha = (each.evaluate(exact) for each in room.exact)
    return int(exact.frac(exact.acos(rho) / (alpha * exact.pi)) * TURN)


@numba.njit
def value_at(segments: Segments, row: int, segment: int, share: float) -> float:
    return segments.first[row, segment] + share * segments.change[row, segment]


@numba.njit
def rotation_in(segments: Segments, segment: int, share: float) -> tuple[int, Gate]:
    """The step in ticks, odd so that no orbit closes, and the gate. If that is one interval, the second is empty."""
    step = (segments.ticks[segment] + to_ticks(share * segments.change[STEP, segment])) & WRAP | 1
    a, b = value_at(segments, A, segment, share), value_at(segments, B, segment, share)
    c, d = value_at(segments, C, segment, share), value_at(segments, D, segment, share)
    return step, (a, d, d, d) if b >= c else (a, b, c, d)


@numba.njit
def steps_to_gate(place: float, step: int, gate: Gate, limit: int) -> int:
    """The least n ≥ 1 at which place + n·step is in the gate, or `limit`."""
    wait = limit - 1
    for start, end in (gate[:2], gate[2:]):
        if end > start:
            gap = (to_ticks(place) - to_ticks(start) + step) & WRAP
            width = (to_ticks(end) - to_ticks(start)) & WRAP if end - start < 1 else TURN
            wait = first_hit_in_ticks(gap, step, width, wait)
    return wait + 1


@numba.njit
def examine(segments: Segments, cells: Cells, t: float) -> tuple[np.ndarray, np.ndarray]:
    """Which cells may hold a survivor at t, and which are too wide to follow for so long.

    For n chords, each orbit of a cell keeps within a margin of one that has the step of the cell's middle. So none
    survives if all of those hit the gate less that margin. The longest of their stays touches an upper edge of it.
    """
    is_alive, is_wide = np.ones(len(cells.segment), np.bool_), np.zeros(len(cells.segment), np.bool_)
    for cell, segment in enumerate(cells.segment):
        half = cells.width[cell] / 2
        middle = cells.start[cell] + half
        step, (a, b, c, d) = rotation_in(segments, segment, middle)
        chords = t / (value_at(segments, CHORD, segment, middle) + half * abs(segments.change[CHORD, segment]))
        gate, drift = max(b - a, d - c), half * abs(segments.change[STEP, segment])
        if gate * chords < 0.1:  # most orbits survive
            continue
        is_wide[cell] = chords * drift > gate / 4 and drift * TURN > 1
        n = int(min(gate / (4 * drift) if is_wide[cell] else chords, 2.0**52))
        margin = n * drift / 2
        margin += half * max([abs(segments.change[edge, segment]) for edge in (A, B, C, D)])
        narrowed = a + margin, b - margin, c + margin, d - margin
        if n < 1 or 2 * margin >= gate:
            continue
        longest = 0
        for start, end in (narrowed[:2], narrowed[2:]):
            if end > start and longest < n:
                ahead, behind = steps_to_gate(end, step, narrowed, n), steps_to_gate(end, -step & WRAP, narrowed, n)
                longest = max(longest, ahead + behind - 1)
        is_alive[cell] = longest >= n
    return is_alive, is_wide


@numba.njit
def draw_distance(scale: float, random: np.random.Generator) -> tuple[float, float]:
    """A distance and its probability density. Most are within a few decades of `scale`, and the rest even up to 1."""
    chance = random.random()
    y = chance if random.random() < EVEN_SHARE else scale * (chance / (1 - chance)) ** 2
    root = math.sqrt(y / scale)
    return y, EVEN_SHARE * (y < 1) + (1 - EVEN_SHARE) / (2 * scale * root * (1 + root) ** 2)


@numba.njit
def sample(
    segments: Segments, cells: Cells, t: float, draws: np.ndarray, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's mean density of survivors at t, and the variance of that mean.

    A narrow MUPO holds too few phases for uniform draws. But of a survivor's n chords, just one comes nearest to the
    gate from above, by some distance y. So draw that chord, with small y favoured, and count the runs of n chords
    about it that miss the gate once that reaches y higher.
    """
    means, variances = np.zeros(len(draws)), np.zeros(len(draws))
    for cell, segment in enumerate(cells.segment):
        total, squares = 0.0, 0.0
        for _ in range(draws[cell]):
            share = cells.start[cell] + cells.width[cell] * random.random()
            step, (a, b, c, d) = rotation_in(segments, segment, share)
            n = int(min(t / value_at(segments, CHORD, segment, share) + random.random(), 2.0**52))
            y, density = draw_distance(max(b - a, d - c, 1 / n) / 10, random)
            raised = (a, b + y, c, d + y if d > c else c)
            runs = 0
            for edge, free in ((b, (c if d > c else a + 1) - b), (d, (a + 1 - d) * (d > c))):
                if y < free:
                    ahead = steps_to_gate(edge + y, step, raised, n)
                    behind = steps_to_gate(edge + y, -step & WRAP, raised, n)
                    runs += max(ahead + behind - n, 0)
            score = value_at(segments, DENSITY, segment, share) * runs / density
            total += score
            squares += score**2
        means[cell] = total / draws[cell]
        variances[cell] = max(squares / draws[cell] - means[cell] ** 2, 0.0) / (draws[cell] - 1)
    return means, variances
