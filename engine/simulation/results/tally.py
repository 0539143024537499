"""The raw result of a batch of particles, in whole numbers, so that batches add up exactly in any order."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise, zip_longest
from operator import add, gt, lt
from typing import Any

import numpy as np

from engine import limits
from engine.errors import InputError
from engine.messages import quoted

# Raise one whenever a seed comes to give its method other particles. The meaning of a tally's rows never changes.
UNIFORM_REVISION = 1
TAIL_REVISION = 4
_FIRST_WITH_PRODUCTS = 2  # of the tail method's revisions
WEIGHT_BITS = 80
SECTORS = 72  # of a far field

_WEIGHT_MAX = 2 ** (WEIGHT_BITS + 24)
_NUMBER_MAX = 16**64
_WEIGHTED_ROWS = ("weights", "squares", "heaviest")
_SPLIT_ROWS = ("split_weights", "split_heaviest")
TAIL_ROWS = (*_WEIGHTED_ROWS, "products", *_SPLIT_ROWS)
INJECTION_ROWS = ("collisions", "collision_squares", "collision_products")
_OF_A_PART = ("particles", "counts", "most_collisions", *INJECTION_ROWS)  # the keys in a file
_HEX = re.compile(r"[0-9a-f]{1,64}")
_SHORT_HEX = re.compile(r"([0-9a-f]{1,64})(?:p([0-9]{1,3}))?")
_GRID_NAME = re.compile(r"[0-9a-f]{8}")

Row = tuple[int, ...]


@dataclass(frozen=True)
class Tally:
    """What some particles of an `Experiment` did. Add tallies with `+`, and read one with `Experiment.curve`.

    Each row has one entry for t = 0 and one for each time of the grid. `particles` includes the `lost` ones, and the
    rows don't. The tail method adds the rows of weights to `counts`, and injection those of collisions.

    counts             The survivors among the initial conditions that were drawn uniformly.
    weights, heaviest  The sum of the samples' surviving weights, and the largest of them, in units of 2⁻⁸⁰.
    squares, products  The sums of their squares, and of their products with the weights at t = 0, in units of 2⁻¹⁶⁰.
    split_weights,     The part of `weights` and `heaviest` that comes from splitting. They leave out the particles of
    split_heaviest     a revision before 3.
    collisions         The collisions that injected orbits had after the time, and the sums of each orbit's square of
                       that, and of its product with all its collisions. `most_collisions` are the longest orbit's.
    by_hole            For each hole, the tally of the particles that have left by it, or of the injected orbits that
                       came in through it. It is empty unless that is known of every particle, so it is lost in a sum
                       with an older file's tally, and `==` ignores it.
    far_field          With glass walls, the rays that left into each sector. It doesn't go by the times.
    revisions          Those of the samplers that drew the particles.
    grid_name          Identifies the times.
    experiment_name    Identifies the table, the seed and the starts. It is empty in a tally that was stored without it.
    """

    particles: int
    lost: int
    grid_name: str = field(repr=False)
    counts: Row = field(repr=False)
    weights: Row = field(default=(), repr=False)
    squares: Row = field(default=(), repr=False)
    heaviest: Row = field(default=(), repr=False)
    revisions: Row = field(default=(UNIFORM_REVISION,), repr=False)
    experiment_name: str = field(default="", repr=False, compare=False)
    products: Row = field(default=(), repr=False)
    split_weights: Row = field(default=(), repr=False)
    split_heaviest: Row = field(default=(), repr=False)
    collisions: Row = field(default=(), repr=False)
    collision_squares: Row = field(default=(), repr=False)
    collision_products: Row = field(default=(), repr=False)
    most_collisions: int = field(default=0, repr=False)
    by_hole: tuple["Tally", ...] = field(default=(), repr=False, compare=False)
    far_field: Row = field(default=(), repr=False)

    def is_like(self, other: "Tally") -> bool:
        """Whether the two are of one experiment and one estimator, as far as they say, so that they can be added."""
        return is_same_experiment(self, other) and is_outdated(self) == is_outdated(other)

    def __add__(self, other: "Tally") -> "Tally":
        if not isinstance(other, Tally):
            return NotImplemented
        if not is_same_experiment(self, other):
            alike = "the same method and times, and the same starts"
            raise InputError(f"tallies can be added only if they are of one table and seed, with {alike}")
        if not self.is_like(other):
            raise InputError("a tally of the earlier tail method, with no time shift, can't be added to a present one")
        return replace(
            self,
            particles=self.particles + other.particles,
            lost=self.lost + other.lost,
            counts=tuple(map(add, self.counts, other.counts)),
            weights=tuple(map(add, self.weights, other.weights)),
            squares=tuple(map(add, self.squares, other.squares)),
            heaviest=tuple(map(max, self.heaviest, other.heaviest)),
            revisions=tuple(sorted({*self.revisions, *other.revisions})),
            experiment_name=self.experiment_name or other.experiment_name,
            products=tuple(map(add, self.products, other.products)),
            split_weights=tuple(map(sum, zip_longest(self.split_weights, other.split_weights, fillvalue=0))),
            split_heaviest=tuple(map(max, zip_longest(self.split_heaviest, other.split_heaviest, fillvalue=0))),
            collisions=tuple(map(add, self.collisions, other.collisions)),
            collision_squares=tuple(map(add, self.collision_squares, other.collision_squares)),
            collision_products=tuple(map(add, self.collision_products, other.collision_products)),
            most_collisions=max(self.most_collisions, other.most_collisions),
            by_hole=_added_parts(self, other),
            far_field=tuple(map(add, self.far_field, other.far_field)),
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON. Weights are hexadecimal text, because many readers of JSON round long integers."""
        content = {
            "revisions": list(self.revisions),
            "grid": self.grid_name,
            "particles": self.particles,
            "lost": self.lost,
            "counts": list(self.counts),
        }
        if self.experiment_name:
            content["experiment"] = self.experiment_name
        if self.collisions:
            content["most_collisions"] = self.most_collisions
        for name in (*TAIL_ROWS, *INJECTION_ROWS):
            if row := getattr(self, name):
                content[name] = [_short_hex(n) if name in _SPLIT_ROWS else f"{n:x}" for n in row]
        if self.far_field:
            content["far_field"] = list(self.far_field)
        if self.by_hole:
            parts = (part.to_dict() for part in self.by_hole)
            content["by_hole"] = [{key: part[key] for key in _OF_A_PART if key in part} for part in parts]
        return content

    @classmethod
    def from_dict(cls, content: Any) -> "Tally":
        """The inverse of `to_dict`. Raises InputError for numbers that no simulation can give."""
        if not isinstance(content, dict):
            raise _damaged("content", "an object", content)
        grid_name = content.get("grid")
        if not isinstance(grid_name, str) or not _GRID_NAME.fullmatch(grid_name):
            raise _damaged("'grid'", "8 hexadecimal digits", grid_name)
        if not isinstance(name := content.get("experiment", ""), str) or (name and not _HEX.fullmatch(name)):
            raise _damaged("'experiment'", "hexadecimal digits", name)
        particles = _count(content.get("particles"), "particles", limits.PARTICLES_MAX)
        lost = _count(content.get("lost"), "lost", particles)
        revisions = tuple(_count(n, "revisions", 10**6) for n in _list(content, "revisions"))
        counts = _falling([_count(n, "counts", particles) for n in _list(content, "counts")], "counts")
        tally = cls(particles, lost, grid_name, counts, revisions=revisions, experiment_name=name)
        if content.keys() & TAIL_ROWS:
            tally = replace(tally, **_weighted_rows(content, tally))
        elif counts[0] != particles - lost:
            raise _damaged("first count", f"{particles - lost}, the particles that were not lost", counts[0])
        if content.keys() & _SPLIT_ROWS:
            tally = replace(tally, **_split_rows(content, tally))
        if content.keys() & INJECTION_ROWS:
            tally = replace(tally, **_injection_rows(content, tally))
        if "far_field" in content:
            tally = replace(tally, far_field=_stored_sectors(content, tally))
        if "by_hole" in content:
            tally = replace(tally, by_hole=_stored_parts(content, tally))
        return tally


def fractions_of(row: Row, total: int) -> np.ndarray:
    """A row's entries for the times of the grid, as fractions of a total. Its integers are too long for NumPy."""
    return np.array([entry / total for entry in row[1:]])


def all_inside(empty: Tally, particles: int) -> Tally:
    """The tally of so many particles that never escape, each with the weight 1, in the form of an empty one."""
    one = 1 << WEIGHT_BITS
    values = {"counts": particles}
    values |= dict.fromkeys(("weights", "split_weights"), particles * one)
    values |= dict.fromkeys(("heaviest", "split_heaviest"), min(particles, 1) * one)
    values |= dict.fromkeys(("squares", "products"), particles * one**2)
    rows: dict[str, Any] = {name: (value,) * len(getattr(empty, name)) for name, value in values.items()}
    return replace(empty, particles=particles, **rows)


def is_same_experiment(one: Tally, other: Tally) -> bool:
    """Whether two tallies have the same table, seed, method, starts and times, as far as they say."""
    mine, theirs = (
        (tally.grid_name, len(tally.counts), len(tally.weights), len(tally.collisions), len(tally.far_field))
        for tally in (one, other)
    )
    names = {one.experiment_name, other.experiment_name} - {""}
    hole_counts = {len(one.by_hole), len(other.by_hole)} - {0}
    return mine == theirs and len(names) < 2 and len(hole_counts) < 2


def is_outdated(tally: Tally) -> bool:
    """Whether it is of the tail method without the time shift. Such a tally gives a curve, but nothing extends it."""
    return bool(tally.weights) and not tally.products


def _added_parts(one: Tally, other: Tally) -> tuple[Tally, ...]:
    if any(tally.particles and not tally.by_hole for tally in (one, other)):
        return ()
    return tuple(map(add, one.by_hole, other.by_hole)) or one.by_hole or other.by_hole


def _stored_parts(content: dict[str, Any], tally: Tally) -> tuple[Tally, ...]:
    """The stored part of each hole, for a tally that has all else."""
    stored = _list(content, "by_hole")
    if len(stored) > limits.HOLES_MAX or not all(isinstance(part, dict) for part in stored):
        raise _damaged("'by_hole'", "an object for each hole", stored)
    shared = {"grid": tally.grid_name, "revisions": content["revisions"], "lost": 0}
    parts = tuple(Tally.from_dict(shared | {key: part[key] for key in _OF_A_PART if key in part}) for part in stored)
    if all(is_same_experiment(part, replace(tally, far_field=())) for part in parts):
        whole = sum(parts[1:], parts[0])
        inside = 0 if tally.collisions else tally.counts[-1]
        leaking = [count - by_holes - inside for count, by_holes in zip(tally.counts, whole.counts, strict=True)]
        is_possible = leaking == sorted(leaking, reverse=True) and not leaking[-1 if tally.far_field else 0]
        if is_possible and min(leaking) == 0 and whole.collisions == tally.collisions:
            return parts
    raise _damaged("'by_hole'", "in keeping with its counts", stored)


def _stored_sectors(content: dict[str, Any], tally: Tally) -> Row:
    row = tuple(_count(n, "far_field", tally.particles) for n in _list(content, "far_field"))
    if len(row) != SECTORS or sum(row) > tally.counts[0] - tally.counts[-1]:
        raise _damaged("'far_field'", f"{SECTORS} counts of particles that have left", row)
    return row


def _weighted_rows(content: dict[str, Any], tally: Tally) -> dict[str, Any]:
    """The stored rows of the tail method, for a tally that has only its counts so far."""
    size = len(tally.counts)
    weights, squares, heaviest = (_hex_row(content, row, size) for row in _WEIGHTED_ROWS)
    for total, square, largest in zip(weights, squares, heaviest, strict=True):
        # A square is rounded to a double before it is added, hence the 2.
        if largest > min(total, _WEIGHT_MAX) or largest**2 > 2 * square or total > tally.particles * largest:
            raise _damaged("'heaviest'", "in keeping with its weights and squares", f"{largest:x}")
    products = _hex_row(content, "products", size) if max(tally.revisions) >= _FIRST_WITH_PRODUCTS else ()
    if products and (products[0] != squares[0] or any(map(lt, products, squares))):
        raise _damaged("'products'", "in keeping with its squares", content["products"])
    return {"weights": weights, "squares": squares, "heaviest": heaviest, "products": products}


def _split_rows(content: dict[str, Any], tally: Tally) -> dict[str, Any]:
    """The stored rows of splitting, for a tally that has its other weights."""
    split_weights, split_heaviest = (_hex_row(content, row, len(tally.counts)) for row in _SPLIT_ROWS)
    # The weight of a sample's clones is rounded to a double, hence the 2.
    if any(map(gt, split_heaviest, split_weights)) or split_weights[0] > 2 * tally.weights[0]:
        raise _damaged("'split_weights'", "in keeping with its other weights", content["split_weights"])
    return {"split_weights": split_weights, "split_heaviest": split_heaviest}


def _injection_rows(content: dict[str, Any], tally: Tally) -> dict[str, Any]:
    """The stored collisions of injected orbits, for a tally that has only its counts so far."""
    rows = {name: _hex_row(content, name, len(tally.counts)) for name in INJECTION_ROWS}
    most = _count(content.get("most_collisions"), "most_collisions", rows["collisions"][0])
    for orbits, total, square, product in zip(tally.counts, *rows.values(), strict=True):
        if not (orbits <= total <= square <= product <= most * total and total**2 <= orbits * square):
            raise _damaged("'collisions'", "in keeping with its counts, squares and products", f"{total:x}")
    return rows | {"most_collisions": most}


def _damaged(name: str, allowed: str, value: object) -> InputError:
    return InputError(f"the tally is damaged: its {name} must be {allowed}, not {quoted(value)}")


def _list(content: dict[str, Any], name: str) -> list[Any]:
    values = content.get(name)
    if not isinstance(values, list) or not values:
        raise _damaged(f"'{name}'", "a list that is not empty", values)
    return values


def _count(value: object, name: str, most: int) -> int:
    if type(value) is not int or not 0 <= value <= most:
        raise _damaged(f"'{name}'", f"whole, from 0 to {most}", value)
    return value


def _falling(row: list[int], name: str) -> Row:
    if any(before < after for before, after in pairwise(row)):
        raise _damaged(f"'{name}'", "numbers that never rise", row)
    return tuple(row)


def _hex_row(content: dict[str, Any], name: str, size: int) -> Row:
    values = _list(content, name)
    found = [match for text in values if isinstance(text, str) and (match := _SHORT_HEX.fullmatch(text))]
    numbers = [int(match[1], 16) << int(match[2] or 0) for match in found]
    if not len(values) == len(numbers) == size or max(numbers) >= _NUMBER_MAX:
        raise _damaged(f"'{name}'", f"{size} hexadecimal numbers", values)
    return _falling(numbers, name)


def _short_hex(number: int) -> str:
    """Such as 3p78 for 3·2⁷⁸. Splitting's weights are mostly zeros, which would swell a large sweep's file."""
    zeros = max((number & -number).bit_length() - 1, 0)
    return f"{number >> zeros:x}p{zeros}" if zeros else f"{number:x}"
