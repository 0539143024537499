"""The speed of a curve and its far field within glass walls, and of `escapes`: `python -m benchmarks.glass`."""

import argparse
import runpy
from functools import partial
from typing import Any

import numpy as np

from benchmarks.speed import BATCH, seconds
from benchmarks.targets import Targets
from engine import Experiment, Outline, escapes
from tests.outlines import limacon

T_MAX, PLAIN_BATCH = 1e3, 5_000
LEAST_GAIN = 3

MUSHROOM = "M1 0 A1 1 0 0 1 -1 0 L-0.815 0 L0 -1 L0.815 0 Z"
STADIUM = "M1 -2 L1 0 A1 1 0 0 1 -1 0 L-1 -2 A1 1 0 0 1 1 -2 Z"
CAVITIES: dict[str, dict[str, Any]] = {
    "mushroom": {"outline": MUSHROOM, "holes": [], "index": 3.3, "polarisation": "tm"},
    "mushroom, n = 1.01": {"outline": MUSHROOM, "holes": [], "index": 1.01, "polarisation": "tm"},
    "stadium, two holes": {"outline": STADIUM, "holes": [(0.7, 0.9), (3, 3.2)], "index": 10, "polarisation": "te"},
    "square": {"outline": "M0 0 L2 0 L2 2 L0 2 Z", "holes": [], "index": 2, "polarisation": "tm"},
    "limaçon": {"outline": limacon(0.43, 48), "holes": [], "index": 3.3, "polarisation": "te"},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--yardstick", metavar="FILE", help="also time its simulate(cavity, particles, t_max)")
    yardstick = parser.parse_args().yardstick
    simulate = runpy.run_path(yardstick)["simulate"] if yardstick else None
    random = np.random.default_rng(0)
    print(f"To t = {T_MAX:g} on one thread: particles a second, and escapes against the curve.")
    with Targets() as targets:
        for name, cavity in CAVITIES.items():
            table = Outline(cavity["outline"], holes=cavity["holes"])
            options = {"t_max": T_MAX, "index": cavity["index"], "polarisation": cavity["polarisation"], "seed": 0}
            starts = random.uniform(0, table.perimeter, BATCH), random.uniform(-1, 1, BATCH)
            curve, each, *plain = seconds(
                partial(Experiment(table, **options).simulate, 0, BATCH),
                partial(escapes, table, *starts, threads=1, **options),
                *([partial(simulate, cavity, PLAIN_BATCH, T_MAX)] if simulate else []),
            )
            print(f"{name:20}{BATCH / curve:12,.0f}{each / curve:6.2f}", flush=True)
            targets.at_most(f"escapes against a curve, {name}", each / curve, 2)
            for slow in plain:
                targets.at_least(f"Against the yardstick, {name}", slow / PLAIN_BATCH / (curve / BATCH), LEAST_GAIN)


if __name__ == "__main__":
    main()
