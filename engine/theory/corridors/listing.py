"""A table's corridors as records, with their terms of C and a note on what was assumed or left out."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.arguments import parse_stop
from engine.messages import roughly
from engine.numerics import own_numerics
from engine.shapes.facts import DRAWN
from engine.shapes.table import Table, check_table
from engine.stop import Stop, remembered
from engine.theory.corridors.bands import Band, following
from engine.theory.corridors.edges import Edge, edges_of
from engine.theory.corridors.search import find_bands
from engine.theory.corridors.terms import terms_of
from engine.theory.corridors.walls import Walls
from engine.theory.measures import has_tail, sea_size_of

_MISFIT_WORTH_TELLING = 1e-7  # radii
_TOLD_MAX = 3
_UNKNOWN_RETURNS = (
    "C_stem leaves out some bouncing balls or other orbits that come back into a corridor after crossing its edge. "
    "Returns from a curved wall are known only for a half disc."
)
_CUT_OFF = "The search for corridors was cut off, and may miss thin ones of long period."
_LOWER_BOUND = "So C_stem is a lower bound, though often attained."
_POLYGON = (
    "All its walls are straight, so it may have infinitely many corridors, as a closed rectangle has, and t·P may grow "
    "without limit."
)


@dataclass(frozen=True, eq=False)
class Corridor:
    """A band of parallel periodic orbits among straight walls, in one sense of travel unless it retraces itself.

    period            The number of collisions after which the band repeats. Bouncing balls have 2. If it is odd, only
                      the middle orbit closes then, and the others after twice as many.
    length            The time that those collisions take.
    width             The distance between its edges, across the orbits.
    c                 Its term of C_stem, and None without a hole.
    c_is_lower_bound  Whether that leaves out orbits that may come back after crossing an edge. With walls that are off
                      by rounding it is no bound, and this is False.
    z, sin_theta      The initial condition of one of its orbits, well away from the edges.
    walls             The names of the walls that this orbit meets, in order.
    polygons          The quadrilaterals that its flights cover, as (x, y) in an array of the shape (count, 4, 2).
    """

    period: int
    length: float
    width: float
    c: float | None
    c_is_lower_bound: bool
    z: float
    sin_theta: float
    walls: tuple[str, ...]
    polygons: np.ndarray


@dataclass(frozen=True)
class CorridorSearch:
    """The `corridors` that no hole cuts, with the largest term first, and whether they are proved to be all.

    `note` says in plain words what was taken as parallel, and why their sum may be only a lower bound. If walls are off
    by rounding, the terms are those of the walls as meant. They then hold only well before the time `holds_until`.
    """

    corridors: tuple[Corridor, ...]
    is_complete: bool
    note: str
    holds_until: float | None = None


class _Rounding(NamedTuple):
    """A `sentence` on what was put down to rounding, and the `time` at which that ends a tail."""

    sentence: str
    time: float


@own_numerics
def search_corridors(table: Table, *, stop: Stop | None = None) -> CorridorSearch:
    """The corridors of a plane table, found from its walls and holes. None is sought in space."""
    return _search(check_table(table), is_quick=False, stop=parse_stop(stop))


@own_numerics
def corridors_to_sample(table: Table, stop: Stop) -> tuple[Corridor, ...]:
    """Those that the tail method aims at. A shape's first curve follows its sliders, so it waits for one fan only."""
    return _search(table, is_quick=DRAWN not in table.features, stop=stop).corridors


def has_bouncing_balls(table: Table, stop: Stop) -> bool:
    """Whether any two walls face each other where neither is a hole. A table in space has its box."""
    return bool(table.solid) or any(each.period == 2 for each in corridors_to_sample(table, stop))


def _search(table: Table, *, is_quick: bool, stop: Stop) -> CorridorSearch:
    stop.check()
    if table.solid:
        return CorridorSearch((), is_complete=False, note="")
    return _search_in_plane(table, is_quick, stop=stop)


@remembered(32)
def _search_in_plane(table: Table, is_quick: bool, *, stop: Stop) -> CorridorSearch:
    walls = Walls(table)
    bands, is_complete = find_bands(walls, stop, is_quick=is_quick)
    edges = edges_of(walls, bands, stop) if bands else []
    corridors = _corridors(table, walls, bands, edges, stop) if bands else []
    roundings = [each for each in (_taken_as_parallel(walls, bands), _taken_as_centred(bands, edges)) if each]
    sentences = []
    if any(corridor.c_is_lower_bound for corridor in corridors):
        sentences.append(_UNKNOWN_RETURNS)
    if not is_complete:
        sentences.append(_CUT_OFF)
    if sentences and not roundings:
        sentences.append(_LOWER_BOUND)
    if not walls.curves:
        sentences.append(_POLYGON)
    sentences += [each.sentence for each in roundings]
    holds_until = min((each.time for each in roundings), default=None)
    if roundings:
        corridors = [replace(corridor, c_is_lower_bound=False) for corridor in corridors]
    return CorridorSearch(tuple(corridors), is_complete, " ".join(sentences), holds_until)


def _corridors(table: Table, walls: Walls, bands: list[Band], edges: list[Edge], stop: Stop) -> list[Corridor]:
    terms = terms_of(bands, edges, stop) if has_tail(table) else None
    sea = sea_size_of(table)
    corridors = []
    for group in stop.during(_side_by_side(edges)):
        parts = [bands[index] for index in group]
        main = min(parts, key=lambda band: (band.period, -band.width))
        z, sin_theta = walls.birkhoff(main.wall[0], main.point[0], main.direction[0])
        corridor = Corridor(
            period=main.period,
            length=main.length / (1 + main.is_odd),
            width=sum(band.period * band.width for band in parts) / main.period,
            c=float(terms.weight[group].sum()) / sea if terms else None,
            c_is_lower_bound=bool(terms and terms.is_lower_bound[group].any()),
            z=z,
            sin_theta=sin_theta,
            walls=tuple(walls.stretches[wall].name for wall in main.wall[: main.period]),
            polygons=_polygons(parts),
        )
        corridors.append(corridor)
    return sorted(corridors, key=lambda each: -(each.c or each.period * each.width**2))


def _side_by_side(edges: list[Edge]) -> list[list[int]]:
    """The bands of each corridor. A straight joint or a corner of π/k divides bands, but orbits pass it unchanged."""
    groups = []
    seen: set[int] = set()
    for first in range(len(edges) // 2):
        if first in seen:
            continue
        group = [first]
        for index in group:
            beside = {
                into // 2 for edge in edges[2 * index : 2 * index + 2] if edge.is_seamless for into in edge.onward
            }
            group += sorted(beside - seen - set(group))
        seen.update(group)
        groups.append(group)
    return groups


def _polygons(bands: list[Band]) -> np.ndarray:
    """One for each flight, but only one for the two flights of a bouncing ball."""
    parts = []
    for band in bands:
        corners = np.concatenate([band.edges[:1], following(band.edges), band.edges[1:]]).T
        parts.append(corners[: 1 if band.period == 2 else band.period])
    points = np.concatenate(parts)
    polygons = np.stack([points.real, points.imag], axis=-1)
    polygons.flags.writeable = False
    return polygons


def _taken_as_parallel(walls: Walls, bands: list[Band]) -> _Rounding | None:
    """What was put down to rounding, and the time √(2·w·length/mismatch) in which that carries an orbit across."""
    rounded = [band for band in bands if band.mismatch > 2 * walls.least_slack[band.wall].sum()]
    if not rounded:
        return None
    names = [sorted(walls.stretches[wall].name for wall in band.wall) for band in rounded if band.period == 2]
    pairs = list(dict.fromkeys(" and ".join(pair) for pair in names))
    told = pairs[:_TOLD_MAX]
    if len(pairs) > _TOLD_MAX:
        told.append("further pairs")
    if len(names) < len(rounded):
        told.append("the unfolded walls of longer corridors")
    angle = max(band.mismatch for band in rounded) / 2
    leading = max(rounded, key=lambda band: band.period * band.width**2)
    time = math.sqrt(2 * leading.width * leading.length / leading.mismatch)
    sentence = (
        f"Taken as parallel, though off by up to {angle:.1g} radians: {'; '.join(told)}. "
        f"As drawn, their terms of C hold only well before t = {roughly(time)}."
    )
    return _Rounding(sentence, time)


def _taken_as_centred(bands: list[Band], edges: list[Edge]) -> _Rounding | None:
    """The hats that are off by rounding. One deflects the slowest balls out of the tail after a time of w/misfit."""
    hats = [(edge.hat, bands[number // 2].width) for number, edge in enumerate(edges) if edge.hat]
    rounded = [(hat, width) for hat, width in hats if hat.misfit > _MISFIT_WORTH_TELLING]
    if not rounded:
        return None
    names = ", ".join(dict.fromkeys(hat.arc for hat, _ in rounded))
    misfit = max(hat.misfit for hat, _ in rounded)
    time = min(width / hat.misfit for hat, width in rounded)
    sentence = (
        f"Taken as centred on a corridor's edge, though off by up to {misfit:.1g} radii: {names}. "
        f"As drawn, bouncing balls come back from there as C_stem assumes only well before t = {roughly(time)}."
    )
    return _Rounding(sentence, time)
