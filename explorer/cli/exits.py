"""Where a run's particles left, as readable text."""

import math
from typing import Any

import engine
from explorer.cli.output import number, print_rows, with_error

_QUADRANTS = 4


def print_exits(run: "engine.Run") -> None:
    """The share that has left by each hole, or why a table with several has none."""
    curve, experiment = run.curve, run.scenario.experiment
    if curve.escaped is None or curve.escaped_stderr is None or curve.by_exit is None:
        if len(experiment.table.holes) > 1 and run.particles:
            reason = experiment.why_not("exits") or "the file's particles were counted without their holes"
            print(f"\nThere are no shares by exit: {reason}.")
        return
    holes = range(1, len(curve.escaped) + 1)
    rows = [
        [number(t), *map(with_error, shares, errors)]
        for t, shares, errors in zip(curve.t, curve.escaped.T, curve.escaped_stderr.T, strict=True)
    ]
    print_rows(["t", *(f"left by hole {hole}" for hole in holes)], rows)


def print_sweep_exits(sweep: "engine.Sweep", rows: list[dict[str, Any]]) -> None:
    """The share that has left by each hole in the end, at each point that has one."""
    if rows := [row for row in rows if row.get("exit_share")]:
        holes = range(1, len(sweep.scenario.table.holes) + 1)
        cells = (
            [
                *(number(row[name], 8) for name in sweep.varied),
                *map(with_error, row["exit_share"], row["exit_share_stderr"]),
            ]
            for row in rows
        )
        print_rows([*sweep.varied, *(f"left by hole {hole}" for hole in holes)], cells)


def print_far_field(curve: "engine.SurvivalCurve") -> None:
    """The share of each sector, with the four quadrants side by side."""
    if (far := curve.far_field) is None:
        return
    first, last = far.window
    print(f"\nThe far field, anticlockwise from +x: {number(far.share.sum(), 4)} of the particles leave", end=" ")
    print(f"from t = {number(first)} to {number(last)}.")
    sectors = [
        (number(math.degrees(angle)), with_error(share, error))
        for angle, share, error in zip(far.angle, far.share, far.stderr, strict=True)
    ]
    height = len(sectors) // _QUADRANTS
    rows = ([cell for sector in sectors[row::height] for cell in sector] for row in range(height))
    print_rows(["degrees", "share"] * _QUADRANTS, rows)
