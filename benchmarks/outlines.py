"""Fuzz the reader of outlines and the tracer on what it accepts: `python -m benchmarks.outlines [SECONDS [SEED]]`."""

import cmath
import itertools
import math
import re
import sys
import time
from collections import Counter
from random import Random

import numpy as np

from benchmarks.targets import Targets
from engine import InputError, Outline
from engine.shapes.paths.writing import path_text
from tests import outlines

TEXTS = [
    Outline.outline.default,
    "M0 0h4a1 1 0 010 2H0z",
    "M1 1h6v4H1zm2 1h1v1H3z",
    "M-2,0H2A2,1 30 1,1-2,0Z",
    "M1 0C1 .5523 .5523 1 0 1S-1 .5523-1 0Q0-.01 1 0",
    "m0 0 4 0 0 3t-4 0M2 1a.5.5 0 110-.0001z",
    "M0 0A1 1 0 0 0 1-1A1 1 0 0 0 2 0A1 1 0 0 0 1 1A1 1 0 0 0 0 0",
]
WORDS = [*"MmLlHhVvAaCcSsQqTtZz01.,-+eE \n\t<'−٣\0\ud800", "nan", "inf", "1_0"]
POWERS = (-324, -320, -160, -15, -9, -5, 5, 9, 160, 308, 999)
NUMBERS = ["0", "1", "2", "-1", ".5", "1.0000001", *(f"1e{power}" for power in POWERS)]


def mutated(random: Random) -> str:
    words = re.findall(r"-?[0-9]*\.?[0-9]+|.", random.choice(TEXTS))
    for _ in range(random.randint(1, 4)):
        at, other = random.randrange(len(words)), random.randrange(len(words))
        if words[at][-1].isdigit() and random.random() < 0.8:
            words[at] = " " + random.choice(NUMBERS)
        else:
            change = random.choice([[random.choice(WORDS)], words[other : other + 12], [" "], [random.choice(TEXTS)]])
            words[at : at + random.randint(0, 1)] = change
    return "".join(words)


def check_text(text: str, seed: int) -> bool:
    """Whether it is a table. If not, one line says why and where. If so, it can be rewritten, and holds orbits."""
    try:
        table = Outline(text, holes=[])
    except InputError as error:
        first, last = error.span
        assert str(error).isprintable() and len(str(error)) < 300 and 0 <= first <= last <= len(text), error
        return False
    again = Outline(path_text(table.loops))
    assert math.isclose(again.perimeter, table.perimeter, rel_tol=1e-5), "it is written as another table"
    random = np.random.default_rng(seed)
    # Among walls a millionth of the table's size, the tip of a cusp is wide enough to be hit. That counts as lost.
    is_resolved = min(piece.length for piece in table.pieces) > 1e-6 * table.unit
    for states in (outlines.uniform_states(table, 100, random), outlines.states_aimed_at_corners(table, 50, random)):
        _, lost, outside = outlines.flights(table, states, 30)
        assert not ((lost and is_resolved) or outside), f"{lost} orbits are lost, and {outside} are outside"
    return True


def moved_texts(random: Random) -> list[str]:
    """One drawing as it is, and backwards at another size, angle and place."""
    loops, scale = random.choice([outlines.lattice_loops, outlines.wobbly_loops])(random), 10 ** random.uniform(-3, 3)
    move = cmath.rect(scale, random.uniform(0, 7)), scale * random.choice([0, 1e3, 1e5])
    return [outlines.path_of(loops), outlines.path_of([outlines.backwards(loop) for loop in loops], *move)]


def main(seconds: int = 120, first_seed: int = 0) -> None:
    counts, end = Counter[str](), time.monotonic() + seconds
    for seed in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count(first_seed)):
        texts = [mutated(Random(seed))] if seed % 8 else moved_texts(Random(seed))
        try:
            verdicts = [check_text(text, seed) for text in texts]
            assert len(set(verdicts)) == 1, "moving it changes the verdict"
            counts.update("tables" if verdict else "refused" for verdict in verdicts)
        except Exception as error:
            print(f"seed {seed}: {error!r} for {texts!r}")
            counts["faults"] += 1
    print(f"{counts['tables']} tables and {counts['refused']} refusals")
    with Targets() as targets:
        targets.at_most("faults", counts["faults"], 0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
