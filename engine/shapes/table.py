"""What every table has in common, worked out from the little that its shape states."""

import contextlib
import importlib
import inspect
import math
import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

from engine.arguments import count_within
from engine.errors import InputError
from engine.messages import parse_choice, quoted, suggestion
from engine.shapes.boundary import Boundary
from engine.shapes.cubic import Cubic
from engine.shapes.facing import faces_parallel_wall
from engine.shapes.facts import PARALLEL_WALLS, PLANE, ROOM, SMOOTH, Mouth, Room, RoomHint
from engine.shapes.holes import Hole, Intervals, WrittenHole, parse_holes, shrunk, slid_on_walls
from engine.shapes.parameters import Parameter, Range
from engine.shapes.rooms.derive import DerivedRooms, derive_rooms
from engine.shapes.rooms.stated import check_stated_rooms
from engine.shapes.solid import Solid
from engine.shapes.validation import check_hole_wall, check_loops
from engine.shapes.values import DEFAULT_SHAPE, Values

_OTHER_ORBITS = "may have sticky orbits in no room or corridor, such as those about a further island"
_THROUGH_ORBITS = "has a hat with α > ½, and so sticky orbits that pass through the stem's mouth clear of its walls"
_SENT_BACK = "has straight walls that send orbits back among the long arc's own"
_registry: dict[str, type["Table"]] = {}


class _UnknownParameter(InputError, TypeError):
    """Also the error that Python gives for an unknown keyword."""


class Table(Values):
    """A frozen billiard table. A subclass states its `shape`, its parameters, its `loops` and its `hole_wall`.

    Making a table raises InputError unless its loops are closed, don't cross, and have that wall. Its `rooms` follow
    from its walls and holes. A subclass that overrides them is refused unless they agree with those.

    Each hole is (start, end), measured along that wall, or (wall, start, end) on any of its `walls`. `holes=[]` closes
    the table. None gives the shape's usual hole, shrunk to fit a shorter wall, and "default" does so again after every
    `replace`.
    """

    is_one_sea = False  # whether it is known to have no regular component but its rooms' islands

    _is_drawn: ClassVar[bool] = False  # its loops were then checked when they were read, and may be rounded

    def __init_subclass__(cls) -> None:
        """Give a shape the signature and the comparisons that its parameters imply, and enter it in the registry."""
        own = {name: value for name, value in vars(cls).items() if isinstance(value, Parameter)}
        cls.parameters = cls.parameters | own
        # Optional parameters come after `holes`, so that adding one moves no positional argument.
        defaults = {name: each.default for name, each in cls.parameters.items() if not each.optional} | {"holes": None}
        defaults |= {name: each.default for name, each in cls.parameters.items()}
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        arguments = [inspect.Parameter(name, kind, default=value) for name, value in defaults.items()]
        cls.__signature__ = inspect.Signature(arguments)  # type: ignore[attr-defined]
        if "shape" in vars(cls):
            owner = _registry.get(cls.shape, cls)
            # A notebook's cell may be run again, and a subclass may mean to take its parent's place.
            if owner.__module__ != cls.__module__ and not issubclass(cls, owner):
                raise InputError(f"the shape {quoted(cls.shape)} is {owner.__name__}'s; give {cls.__name__} another")
            cls.__annotations__ = dict.fromkeys(defaults, Any)
            _registry[cls.shape] = dataclass(frozen=True, init=False, repr=False)(cls)

    def __init__(self, *values: Any, **named: Any) -> None:
        if not hasattr(self, "shape"):
            raise InputError(f"{type(self).__name__} must state its shape: the name that it has in files and links")
        parse_choice(named.pop("shape", self.shape), "shape", [self.shape])
        for name in named:
            self.check_name(name)
        given = inspect.signature(type(self)).bind(*values, **named).arguments
        vars(self).update({name: each.parse(given.get(name, each.default)) for name, each in self.parameters.items()})
        self.check()
        self._check_boundary()
        holes = given.get("holes")
        is_default = isinstance(holes, str) and holes == "default"
        fitted: tuple[WrittenHole, ...]
        if is_default or holes is None:
            fitted = shrunk(self.usual_holes, self.wall_length)
        else:
            fitted = self._placed(parse_holes(holes))
        vars(self).update(holes=fitted, default_hole=is_default)
        if type(self).rooms is not Table.rooms and not self.solid:
            check_stated_rooms(self, self.rooms, f"the {self.shape} table", is_drawn=self._is_drawn)

    def _check_boundary(self) -> None:
        if self.solid:
            return
        called = f"the {self.shape} table"
        if not hasattr(self, "hole_wall"):
            raise InputError(f"{called} must state its hole_wall: the name of a wall, or None for holes anywhere")
        if type(self).loops is Boundary.loops:
            raise InputError(f"{called} must state its loops: a list of loops, each a list of pieces")
        if not self._is_drawn:
            check_loops(self.loops, called)
        check_hole_wall(self.hole_wall, self.pieces, called)

    # What a shape states.

    def check(self) -> None:
        """Raise InputError for values that are each within their limits, but don't go together."""

    @property
    def unit(self) -> float:
        """The length that stands for 1 in tolerances, in the usual hole and in the pace of animations."""
        return 1.0

    @property
    def usual_holes(self) -> Intervals:
        return ((float(f"{0.3 * self.unit:.12g}"), float(f"{0.5 * self.unit:.12g}")),)

    @property
    def room_hints(self) -> Sequence[RoomHint]:
        """The names, dials and exact numbers of rooms. A room is found without a hint too."""
        return ()

    @property
    def solid(self) -> Solid | None:
        """The sizes of a table in space, which has these instead of `loops`."""
        return None

    @property
    def section(self) -> "Table":
        """The table in the plane that has the same rooms, and so the same MUPOs and sticky sets."""
        return self

    @property
    def recurrence(self) -> str:
        """What ends a recurrence time, in words. That is the way down through a room's mouth, if there is one."""
        article = "the " if self.hole_wall else ""
        return f"collisions with {article}{self.return_wall.name}"

    # What follows from its walls and holes.

    @property
    def decade(self) -> int:
        """The power of ten that is nearest to its `unit`. The usual times of a simulation are shifted by it."""
        return round(math.log10(self.unit))

    @property
    def rooms(self) -> Sequence[Room]:
        """Its integrable parts, from which theory gets its islands and its MUPOs."""
        return self._derived.rooms

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences for the user on what was assumed in reading its values, such as a loop that had to be closed."""
        return () if self.solid else self._derived.notes

    @property
    def mouths(self) -> list[Mouth]:
        """The mouths whose crossings are the closed table's recurrences: those that a parameter of the shape widens."""
        rooms = self.closed.rooms if self.ranges else ()
        return [room.mouth for room in rooms if room.mouth and room.has_dial]

    @property
    def uncounted_orbits(self) -> str:
        """The sticky orbits that theory's C leaves out, in words that follow "the table", or "" if there are none."""
        rooms = self.closed.rooms
        causes = [] if self.is_one_sea else [_OTHER_ORBITS]
        if any(room.has_through_orbits for room in rooms):
            causes.append(_THROUGH_ORBITS)
        if self.is_one_sea and any(not room.floor and room.opening > math.pi for room in rooms):
            causes.append(_SENT_BACK)
        return ", and ".join(causes)

    @property
    def features(self) -> frozenset[str]:
        """What an analysis or a view may need of a table."""
        return self._features_of_walls

    @cached_property
    def _features_of_walls(self) -> frozenset[str]:
        features = {PLANE}
        if self.rooms:
            features.add(ROOM)
        if any(isinstance(piece, Cubic) for piece in self.pieces):
            features.add(SMOOTH)
        if faces_parallel_wall(self):
            features.add(PARALLEL_WALLS)
        return frozenset(features)

    @cached_property
    def _derived(self) -> DerivedRooms:
        numbers = tuple(float(vars(self)[name]) for name, each in self.parameters.items() if isinstance(each, Range))
        return derive_rooms(self, self.room_hints, numbers, is_drawn=self._is_drawn)

    # The registry.

    @staticmethod
    def shapes() -> dict[str, type["Table"]]:
        """Every shape's class by its name, with the default one first."""
        _import_shapes()
        return dict(sorted(_registry.items(), key=lambda item: (item[0] != DEFAULT_SHAPE, item[0])))

    @staticmethod
    def from_dict(values: Mapping[str, Any]) -> "Table":
        """The inverse of `to_dict`, for any shape."""
        return _class_of(values.get("shape", DEFAULT_SHAPE))(**values)

    @staticmethod
    def flags() -> dict[str, dict[str, Parameter[Any]]]:
        """Each name in a link or on the command line, with its parameter in each shape that has it."""
        flags: dict[str, dict[str, Parameter[Any]]] = {}
        for shape, kind in Table.shapes().items():
            for parameter in kind.parameters.values():
                flags.setdefault(parameter.flag, {})[shape] = parameter
        return flags

    @classmethod
    def check_name(cls, name: str) -> None:
        """Raise InputError unless the shape has this parameter."""
        if name in (*cls.parameters, "holes", "shape"):
            return
        owners = " and the ".join(shape for shape, kind in cls.shapes().items() if name in kind.parameters)
        advice = f"that belongs to the {owners} table, and this one has {', '.join(cls.parameters)}"
        hint = advice if owners else suggestion(name, [*cls.parameters, "holes"])
        raise _UnknownParameter(f"the {cls.shape} table has no {quoted(name)}; {hint}")

    # Other tables like it.

    def replace(self, **changes: Any) -> Self:
        """This table with some values changed. Holes that no longer fit their wall are refused.

        Another `shape` keeps only the holes.
        """
        kind: Any = _class_of(changes["shape"]) if "shape" in changes else type(self)
        kept = self.to_dict() if kind.shape == self.shape else {}
        return kind(**kept | {"holes": self._given_holes} | changes)

    def refit(self, **changes: Any) -> Self:
        """Like `replace`, but the holes slide down a shorter wall, shrink if that is not enough, and go if it goes."""
        closed = self.replace(**changes | {"holes": ()})
        if "holes" not in changes:
            return closed.with_holes_of(self)
        holes = changes["holes"]
        if holes is None or isinstance(holes, str):
            return closed.replace(holes=holes)
        named = [hole._replace(wall=closed._wall_named(hole.wall)) for hole in parse_holes(holes)]
        return closed.replace(holes=slid_on_walls(named, closed._length_of))

    def with_holes_of(self, other: "Table") -> Self:
        """This table with another's holes, fitted as by `refit`.

        A table of another shape that has none of their walls gets its usual hole.
        """
        if check_table(other).default_hole:
            return self.replace(holes="default")
        kept: list[Hole] = []
        for hole in map(Hole.of, other.holes):
            with contextlib.suppress(InputError):
                kept.append(hole._replace(wall=self._wall_named(hole.wall)))
        if other.holes and not kept and other.shape != self.shape:
            return self.replace(holes=None)
        # Holes that were measured along different walls may meet now. The first of them stays.
        apart: list[Hole] = []
        for hole in kept:
            with contextlib.suppress(InputError):
                self._placed([Hole.of(each) for each in slid_on_walls([*apart, hole], self._length_of)])
                apart.append(hole)
        return self.replace(holes=slid_on_walls(apart, self._length_of))

    @cached_property
    def closed(self) -> Self:
        """This table without holes."""
        return self.replace(holes=()) if self.holes else self


def check_table(table: object) -> Table:
    if not isinstance(table, Table):
        raise InputError(f"table must be a Mushroom or another Table, not {quoted(table)}")
    return table


def rooms_of(table: object, what: str) -> Sequence[Room]:
    """The table's rooms. `what` needs one, and a refusal says so."""
    if not (checked := check_table(table)).rooms:
        raise InputError(f"{what} needs a room, such as a hat, which this {checked.shape} table doesn't have")
    return checked.rooms


def room_of(table: object, number: object, what: str) -> Room:
    """The table's room of this number, counted from 1."""
    rooms = rooms_of(table, what)
    return rooms[count_within(number, "room", 1, len(rooms)) - 1]


@cache
def _import_shapes() -> None:
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        importlib.import_module(f"{__package__}.{module.name}")


def _class_of(shape: object) -> type[Table]:
    shapes = Table.shapes()
    return shapes[parse_choice(shape, "shape", shapes)]
