"""What a benchmark must reach. Leaving `with Targets() as targets:` lists each target, and exits 1 on a miss."""

import sys
from typing import Self


class Targets:
    def __init__(self) -> None:
        self._results: list[tuple[bool, str]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if self._results:
            print("\nTargets:")
        for met, line in self._results:
            print(f"  {'met' if met else 'MISSED':8}{line}")
        if failure is None and not all(met for met, _ in self._results):
            sys.exit(1)

    def at_most(self, name: str, value: float, limit: float) -> None:
        self._results.append((value <= limit, f"{name}: {value:.4g}, at most {limit:g}"))

    def at_least(self, name: str, value: float, limit: float) -> None:
        self._results.append((value >= limit, f"{name}: {value:.4g}, at least {limit:g}"))
