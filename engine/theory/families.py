"""A table's families of marginally unstable orbits in one list: the MUPOs of its rooms, and its corridors."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from engine.arguments import parse_stop
from engine.numerics import own_numerics
from engine.shapes.table import Table, check_table
from engine.stop import Stop
from engine.theory.corridors.listing import Corridor, search_corridors
from engine.theory.mupos import find_mupos
from engine.theory.records import Mupo

_NAMED_WALLS = 4


@dataclass(frozen=True, eq=False)
class Family:
    """A one-parameter family of periodic orbits, which is either a `mupo` or a `corridor`.

    name  Words that no other family of the table has. They mostly stay the same while the table changes a little.
    c     Its term of the tail's constant C, and None without a hole.
    """

    name: str
    c: float | None
    mupo: Mupo | None = None
    corridor: Corridor | None = None


@own_numerics
def find_families(table: Table, *, stop: Stop | None = None) -> tuple[Family, ...]:
    """All that `find_mupos` and `search_corridors` know, with the largest term first."""
    stop = parse_stop(stop)
    mupos = find_mupos(table, stop=stop) if check_table(table).rooms else ()
    families = [Family(_mupo_name(table, mupo), mupo.c, mupo=mupo) for mupo in stop.during(mupos)]
    namesakes = defaultdict(list)
    for corridor in search_corridors(table, stop=stop).corridors:
        family = Family(_corridor_name(table, corridor), corridor.c, corridor=corridor)
        namesakes[family.name].append(family)
    for group in namesakes.values():
        families += _told_apart(group)
    return tuple(sorted(families, key=lambda family: -(family.c or 0)))


def _mupo_name(table: Table, mupo: Mupo) -> str:
    p, q = mupo.key
    label = f"({p}, {q})" if mupo.s is None else mupo.label
    return f"MUPO {label}" if len(table.rooms) == 1 else f"{label} of {table.rooms[mupo.room - 1].name}"


def _corridor_name(table: Table, corridor: Corridor) -> str:
    """By its walls, from the one that comes first along z, so that it is the same whichever orbit was found."""
    order = {wall.name: number for number, wall in enumerate(table.walls)}
    numbers = [order[name] for name in corridor.walls]
    cycle = min(numbers[first:] + numbers[:first] for first, number in enumerate(numbers) if number == min(numbers))
    names = [table.walls[number].name for number in cycle[:_NAMED_WALLS]]
    if len(cycle) > _NAMED_WALLS:
        names.append("…")
    if all(name.startswith("wall ") for name in names[:_NAMED_WALLS]):
        names = [f"walls {names[0].removeprefix('wall ')}", *(name.removeprefix("wall ") for name in names[1:])]
    kind = "bouncing balls" if corridor.period == 2 else f"period {corridor.period}"
    return f"{kind}, {'–'.join(names)}"


def _told_apart(namesakes: list[Family]) -> list[Family]:
    """Corridors among the same walls, named by their places."""
    if len(namesakes) == 1:
        return namesakes
    middles = np.array([each.corridor.polygons.mean(axis=(0, 1)) for each in namesakes if each.corridor])
    axis = int(np.ptp(middles, axis=0).argmax())
    places = [str(number + 1) for number in range(len(namesakes))]
    if len(namesakes) == 2 and namesakes[0].name.startswith("bouncing balls"):
        places = [["left", "right"], ["lower", "upper"]][axis]
    in_order = (namesakes[index] for index in np.argsort(middles[:, axis], kind="stable"))
    return [replace(family, name=f"{family.name} ({place})") for family, place in zip(in_order, places, strict=True)]
