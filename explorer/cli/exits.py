"""Where a run's particles left, as readable text."""

import engine
from explorer.cli.output import number, print_rows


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
        [number(t), *map(_with_error, shares, errors)]
        for t, shares, errors in zip(curve.t, curve.escaped.T, curve.escaped_stderr.T, strict=True)
    ]
    print_rows(["t", *(f"left by hole {hole}" for hole in holes)], rows)


def _with_error(value: float, error: float) -> str:
    return f"{number(value, 5)} ± {number(error, 2)}"
