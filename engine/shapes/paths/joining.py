"""Joining edges that were written one by one, in any order and sense, as CAD programs do. Points are x + iy."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import NamedTuple

from engine import limits
from engine.shapes.cubic import Cubic
from engine.shapes.paths.strokes import Subpath
from engine.shapes.pieces import Arc, EllipticArc, Piece

# The gaps to bridge, in units of the drawing's size. The narrowest come first, so that small details stay apart.
_GAPS = (1e-10, 1e-7, 1e-5, 1e-4, 1e-3)
_MOST_DIFFERENCES = 200  # since a grid of lines has exponentially many cycles


class Link(NamedTuple):
    """An edge's place in its list, and whether a cycle goes through it from its end to its start."""

    number: int
    is_reversed: bool


def cycles(edges: Sequence[tuple[complex, complex]], size: float, *, may_share: bool = False) -> Iterator[list[Link]]:
    """The closed chains among edges, each given by its two ends. A chain follows the sense of its first edge.

    Where edges branch, the order of the edges decides which chains close, unless those `may_share` edges.
    """
    left = dict(enumerate(edges))
    for gap in _GAPS if size >= limits.SIZE_MIN else ():
        for cycle in (_every_cycle if may_share else _cycles)(_joints_of(left, gap * size)):
            yield cycle
            for link in cycle:
                left.pop(link.number, None)


def _joints_of(edges: dict[int, tuple[complex, complex]], gap: float) -> dict[int, tuple[complex, complex]]:
    """The edges with each end moved to the first end that is within the gap of it."""
    cells: dict[tuple[float, float], list[complex]] = defaultdict(list)

    def joint(point: complex) -> complex:
        column, row = point.real // gap, point.imag // gap
        for cell in product((column - 1, column, column + 1), (row - 1, row, row + 1)):
            for known in cells.get(cell, ()):
                if abs(known - point) <= gap:
                    return known
        cells[column, row].append(point)
        return point

    return {number: (joint(start), joint(end)) for number, (start, end) in edges.items()}


def _cycles(edges: dict[int, tuple[complex, complex]]) -> Iterator[list[Link]]:
    """A depth-first search, which gives up each edge that leads nowhere, such as a dimension's line."""
    leaving: dict[complex, list[Link]] = defaultdict(list)
    for number, (start, end) in reversed(edges.items()):
        leaving[start].append(Link(number, is_reversed=False))
        leaving[end].append(Link(number, is_reversed=True))
    unused = set(edges)
    for origin, _ in edges.values():
        chain: list[Link] = []
        joints = {origin: 0}  # on the way, each with the number of links before it
        while leaving[at := next(reversed(joints))] or chain:
            if not leaving[at]:
                joints.popitem()
                chain.pop()
            elif (link := leaving[at].pop()).number in unused:
                unused.remove(link.number)
                chain.append(link)
                reached = edges[link.number][0 if link.is_reversed else 1]
                first = joints.setdefault(reached, len(chain))
                if first < len(chain):
                    yield _from_first_edge(chain[first:])
                    del chain[first:]
                    while len(joints) > first + 1:
                        joints.popitem()


def _every_cycle(edges: dict[int, tuple[complex, complex]]) -> Iterator[list[Link]]:
    """The fundamental cycles, and then their symmetric differences which are cycles, up to a limit."""
    basis = []
    for numbers in _fundamental_cycles(edges):
        basis.append(numbers)
        yield from _cycles({number: edges[number] for number in sorted(numbers)})
    found = basis.copy()
    differences = (one ^ other for one in found for other in basis if one & other and one != other)
    for numbers in islice(differences, _MOST_DIFFERENCES):
        if numbers not in found and len(chains := list(_cycles({each: edges[each] for each in sorted(numbers)}))) == 1:
            found.append(numbers)
            yield chains[0]


def _fundamental_cycles(edges: dict[int, tuple[complex, complex]]) -> Iterator[frozenset[int]]:
    """The numbers of the edges in each cycle that one more edge closes in a breadth-first spanning forest."""
    leaving: dict[complex, list[tuple[int, complex]]] = defaultdict(list)
    for number, (start, end) in edges.items():
        leaving[start].append((number, end))
        leaving[end].append((number, start))
    parents: dict[complex, tuple[int, complex]] = {}
    unused = set(edges)

    def to_root(joint: complex) -> Iterator[int]:
        while joint in parents:
            number, joint = parents[joint]
            yield number

    for root in leaving:
        queue = [root]
        for joint in queue:
            for number, reached in leaving[joint]:
                if number not in unused:
                    continue
                unused.remove(number)
                if reached == root or reached in parents:
                    yield frozenset(to_root(joint)) ^ frozenset(to_root(reached)) | {number}
                else:
                    parents[reached] = number, joint
                    queue.append(reached)


def _from_first_edge(cycle: list[Link]) -> list[Link]:
    if min(cycle).is_reversed:
        cycle = [Link(number, not is_reversed) for number, is_reversed in reversed(cycle)]
    first = cycle.index(min(cycle))
    return cycle[first:] + cycle[:first]


def backwards(piece: Piece) -> Piece:
    """The same curve from its end to its start."""
    changes: dict[str, object] = {"start": piece.end, "end": piece.start}
    if isinstance(piece, Arc):
        changes["turn"] = -piece.turn
    elif isinstance(piece, EllipticArc):
        changes["sweep"] = -piece.sweep
    elif isinstance(piece, Cubic):
        changes |= {"first": piece.second, "second": piece.first}
    return replace(piece, **changes)  # type: ignore[type-var]


def joined(subpaths: list[Subpath]) -> list[Subpath]:
    """Subpaths without a Z that together make a loop become one, in the place of the first of them."""
    places = [place for place, subpath in enumerate(subpaths) if subpath.closing is None]
    ends = [(subpaths[place].start, subpaths[place].strokes[-1].end) for place in places]
    size = max((abs(point - ends[0][0]) for pair in ends for point in pair), default=0)
    whole = dict(enumerate(subpaths))
    for cycle in cycles(ends, size):
        parts = [whole.pop(places[link.number]) for link in cycle]
        parts = [_reversed(part) if link.is_reversed else part for part, link in zip(parts, cycle, strict=True)]
        whole[places[cycle[0].number]] = Subpath(parts[0].start, [each for part in parts for each in part.strokes])
    return [whole[place] for place in sorted(whole)]


def _reversed(subpath: Subpath) -> Subpath:
    starts = [subpath.start, *(stroke.end for stroke in subpath.strokes)]
    strokes = [
        stroke._replace(end=start, draw=partial(_drawn_backwards, stroke.draw))
        for stroke, start in zip(subpath.strokes, starts, strict=False)
    ]
    return Subpath(starts[-1], strokes[::-1])


def _drawn_backwards(draw: Callable[[str, complex, complex], Piece], name: str, start: complex, end: complex) -> Piece:
    return backwards(draw(name, end, start))
