"""The exits and the far field of a sweep's point. They are quickly read from its tally, so no file stores them."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.runs.grid import Grid
from engine.runs.run import far_field_columns, plain
from engine.runs.scenario import Scenario
from engine.shapes.parameters import shortest
from engine.simulation.results.exits import read_exits
from engine.simulation.results.far_field import read_far_field
from engine.simulation.results.tally import Tally
from engine.simulation.time_grid import grid_of

_SHARES = ("exit_share", "exit_share_stderr")
_CURVES = ("escaped", "escaped_stderr")
EXIT_KEYS = (*_SHARES, *_CURVES, "far_field")


def exit_results(base: Scenario, grid: Grid, row: int, tally: Tally | None) -> dict[str, Any]:
    """The keys that this sweep's rows have, with None unless the point has a finished `tally`.

    The holes have their numbers in the `base` table, wherever the sweep has moved them and however it has cut them.
    """
    experiment = base.experiment
    results: dict[str, Any] = {}
    if not experiment.why_not("exits"):
        results |= dict.fromkeys(_SHARES + _CURVES if base.times else _SHARES)
        numbers = grid.hole_numbers(base.table, row) if tally else []
        if tally and tally.counts[0] and len(tally.by_hole) == len(numbers):
            parts: dict[int, Tally] = {}
            for hole, part in zip(numbers, tally.by_hole, strict=True):
                parts[hole] = parts[hole] + part if hole in parts else part
            joined = replace(tally, by_hole=tuple(parts[hole] for hole in sorted(parts)))
            times = np.searchsorted(grid_of(experiment.t_max, experiment.times, base.table.decade), experiment.times)
            escaped, errors, by_exit = read_exits(joined, times)
            results = dict(
                zip(results, map(plain, (by_exit.share, by_exit.share_stderr, escaped, errors)), strict=False)
            )
    if base.index is not None:
        window = grid.scenario(base, row).experiment.emission_window if tally else None
        results["far_field"] = plain(read_far_field(tally, window)) if tally and tally.counts[0] and window else None
    return results


def exit_columns(results: dict[str, Any], times: tuple[float, ...]) -> dict[str, Any]:
    """Those results as the cells of a row."""
    cells: dict[str, Any] = {}
    for ending in ("", "_stderr"):
        for hole, share in enumerate(results.get(f"exit_share{ending}") or (), 1):
            cells[f"exit_share_{hole}{ending}"] = share
        for hole, shares in enumerate(results.get(f"escaped{ending}") or (), 1):
            cells |= {f"escaped_{hole}{ending}_at_{shortest(t)}": share for t, share in zip(times, shares, strict=True)}
    return cells | far_field_columns(results.get("far_field"))
