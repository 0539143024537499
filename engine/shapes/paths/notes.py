"""What there is to say about how an outline was read. Each kind takes a few sentences, however many walls it names."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from engine.messages import listed, plural

_ONE_BY_ONE = 4  # up to so many notes of a kind get a sentence each


class Kind(NamedTuple):
    """What is said of many at once: an `opening`, a `noun`, and then their numbers."""

    opening: str
    noun: str


BEZIER = Kind("Bézier curves are read as the arcs that they draw, in", "wall")
ENLARGED = Kind("Radii are enlarged, so that arcs reach their ends, in", "wall")
UNCLOSED = Kind("There is no Z, and a straight wall closes the gap, in", "loop")
WELDED = Kind("An end is a hair from its start, and is welded to it, in", "loop")
CUT = Kind("A cusp is cut short, where its walls cross, at the end of", "wall")
KINKED = Kind("The joint is nearly smooth, and turns by less than 5°, at the end of", "wall")


class Notes:
    def __init__(self) -> None:
        self._found: dict[Kind, dict[int, str]] = defaultdict(dict)

    def add(self, kind: Kind, number: int, sentence: str = "") -> None:
        """`sentence` says more of this one wall or loop, and is used if there are few of its kind."""
        self._found[kind][number] = sentence

    def __iter__(self) -> Iterator[str]:
        for (opening, noun), sentences in self._found.items():
            if len(sentences) <= _ONE_BY_ONE and all(sentences.values()):
                yield from sentences.values()
            else:
                yield f"{opening} {plural(noun, len(sentences))} {_as_ranges(sorted(sentences))}."


def _as_ranges(numbers: list[int]) -> str:
    """As in "1 to 4, 7 and 8"."""
    items: list[str] = []
    for _, pairs in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        items += run if len(run) < 3 else [f"{run[0]} to {run[-1]}"]
    return listed(items, "and")
