"""The quantum modes' accuracy, speed and memory, on one thread. It needs a Unix system, for the memory.

The plain solver is ARPACK on the whole table, in one window, with the engine's own elements. It gives only the levels.
"""

import math
import resource
import sys
import time
from itertools import pairwise

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from benchmarks.targets import Targets
from engine import Stop, Table, limits, stream_modes
from engine.waves.spectrum import Discretisation
from engine.waves.threads import one_thread
from engine.waves.walls import Walls
from tests.waves.known import ROWS, column


class TimedStop(Stop):
    """Notes when it is checked."""

    def __init__(self) -> None:
        super().__init__()
        self.times = [time.process_time()]

    def check(self) -> None:
        self.times.append(time.process_time())


def plain_seconds(table: Table, count: int, highest: float) -> float:
    began = time.process_time()
    walls = Walls(table)
    with one_thread():
        pencil = Discretisation(walls, None, highest * walls.unit, Stop()).pencil(None, (highest * walls.unit) ** 2)
        solve = pencil.solver(0.0)
        mass = LinearOperator((pencil.size,) * 2, lambda vector: pencil.times_mass(vector[:, None]), dtype=float)
        inverse = LinearOperator(mass.shape, lambda vector: solve(vector[:, None]), dtype=float)
        eigsh(mass, count, mass, sigma=0, OPinv=inverse, tol=1e-10)  # with an inverse, only the first's shape is used
    return time.process_time() - began


def timed(table: Table, count: int, near: float | None = None) -> tuple[list, float, float, float]:
    """The modes in rising order, and the CPU seconds to the first, to the last, and at most between two checks."""
    stop = TimedStop()
    stream = stream_modes(table, count, near=near, stop=stop)
    modes = [next(stream)]
    first = time.process_time() - stop.times[0]
    modes = sorted([*modes, *stream], key=lambda mode: mode.k)
    return modes, first, time.process_time() - stop.times[0], max(b - a for a, b in pairwise(stop.times))


def main() -> None:
    tables = {name: Table.from_dict(row["table"]) for name, row in ROWS.items()}
    next(stream_modes(tables["fig5"], 1)).values(0, 0)  # which loads the libraries and the kernel
    with Targets() as targets:
        for name, table in tables.items():
            known = ROWS[name]["k"]
            modes, first, seconds, _ = timed(table, len(known))
            print(f"{name}: the first after {first:.2f} s, and all after {seconds:.2f} s")
            targets.at_most(f"{name}, relative miss", abs(column(modes, "k") / known - 1).max(), 1e-4)
            targets.at_most(f"{name}, time over plain", seconds / plain_seconds(table, len(known), known[-1]), 1)

        row = ROWS["fig5"]
        modes, first, seconds, _ = timed(tables["fig5"], len(row["k_near"]), row["near"])
        print(f"fig5 near level {modes[0].number}: the first after {first:.2f} s, and all after {seconds:.2f} s")
        miss = abs(column(modes, "k") - row["k_near"]).max() / np.diff(row["k_near"]).mean()
        targets.at_most("there, miss over the mean spacing", miss, 0.05)
        x = np.linspace(-1, 1, 400)
        began = time.process_time()
        modes[0].values(x, x[:, None])
        print(f"a picture of 400×400 there: {time.process_time() - began:.3f} s")

        egg = tables["egg"]
        print(f"egg near the 2000th level: the first after {timed(egg, 20, 160 / math.sqrt(egg.area))[1]:.2f} s")
        modes, _, seconds, deaf = timed(egg, limits.MODES_MAX)
        print(f"egg, {len(modes)} modes: {seconds:.1f} s")
        targets.at_most("there, seconds between two looks at the stop", deaf, 0.5)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        targets.at_most("there, megabytes with all of them kept", peak, 1000)


if __name__ == "__main__":
    main()
