"""Two single-thread Dask workers against two threads: `python -m benchmarks.cluster`."""

import argparse

import engine
from benchmarks.targets import Targets


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30, help="the length of each of the two runs")
    parser.add_argument("--method", default="uniform", choices=["uniform", "tail"])
    options = parser.parse_args()
    scenario = engine.Scenario(seconds=options.seconds, method=options.method)
    rates = []
    for name, scheduler in (("two threads", None), ("two workers", "local")):
        run = engine.run_scenario(scenario, threads=2, scheduler=scheduler)
        rates.append(run.particles / run.seconds)
        print(f"{name}: {rates[-1]:,.0f} particles a second, over {run.seconds:.1f} s", flush=True)
    with Targets() as targets:
        targets.at_least("workers / threads", rates[1] / rates[0], 0.85)


if __name__ == "__main__":
    main()
