"""What there is to say about how an outline was read. Each kind takes a few sentences, however many walls it names."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from engine.messages import listed

_ONE_BY_ONE = 4
# What is said of many at once.
BEZIER = "Bézier curves are read as the circular arcs that they follow, in", "wall"
ENLARGED = "Radii are enlarged, so that arcs reach their ends, in", "wall"
UNCLOSED = "There is no Z, and a straight wall closes the gap, in", "loop"
WELDED = "An end is a hair from its start, and is welded to it, in", "loop"
CUT = "A cusp is cut short, where its walls cross, at the end of", "wall"
KINKED = "The joint is nearly smooth, and turns by less than 5°, at the end of", "wall"


class Notes:
    def __init__(self) -> None:
        self._found: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)

    def add(self, kind: tuple[str, str], number: int, sentence: str = "") -> None:
        """`sentence` says more of this one wall or loop, and is used if there are few of its kind."""
        self._found[kind][number] = sentence

    def __iter__(self) -> Iterator[str]:
        for (opening, noun), sentences in self._found.items():
            if len(sentences) <= _ONE_BY_ONE and all(sentences.values()):
                yield from sentences.values()
            else:
                yield f"{opening} {noun}{'s' * (len(sentences) > 1)} {_as_ranges(sorted(sentences))}."


def _as_ranges(numbers: list[int]) -> str:
    """As in "1 to 4, 7 and 8"."""
    items: list[str] = []
    for _, pairs in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        items += run if len(run) < 3 else [f"{run[0]} to {run[-1]}"]
    return listed(items, "and")
