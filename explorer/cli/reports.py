"""Runs and sweeps as readable text."""

from typing import Any

import engine
from explorer.cli.output import describe, number, print_facts, print_rows

_LOST = "left the table through a numerical fault"
_NO_CONSTANT = "no level t·P_e over the last decade"
_NO_RATE = "too few points while P_e falls from 0.5 to 0.01, or it levels off"


def print_run(run: "engine.Run") -> None:
    scenario, summary = run.scenario, run.summary()
    _print_heading(scenario)
    columns = (summary[name] for name in ("t", "survival", "stderr", "low", "high", "uncertain"))
    rows = [
        [number(t), number(share), number(error, 2), number(low, 4), number(high, 4), "uncertain" * uncertain]
        for t, share, error, low, high, uncertain in zip(*columns, strict=True)
    ]
    print_rows(["t", "P_e", "standard error", "95% from", "95% to", ""], rows)
    if any(summary["uncertain"]):
        print("\nAn uncertain point rests on too few particles for its standard error to be trusted.")
    known = engine.theory_of(scenario.table)
    constant = "" if known.total is None else number(known.total, is_lower_bound=known.c_is_lower_bound)
    print_facts(
        [
            ("particles", f"{run.particles:,} in {run.seconds:.2f} s{' (not finished)' * (not run.finished)}"),
            ("lost", f"{summary['lost']:,} {_LOST}" if summary["lost"] else "0"),
            ("fitted γ", _with_window(summary["fitted_rate"], _NO_RATE)),
            ("theory's γ", f"{number(known.escape_rate)} (small-hole limit)"),
            ("measured C", _with_window(summary["measured_c"], _NO_CONSTANT)),
            ("theory's C", f"{constant}  {known.note}".strip()),
        ]
    )
    if level := summary["level"]:
        print(f"\nP_e levels off at {_with_error(level)}. That is evidence of a further island, so no C is fitted.")


def print_sweep(sweep: "engine.Sweep") -> None:
    _print_heading(sweep.scenario)
    print(f"Varied in place of the values above: {', '.join(sweep.varied)}")
    rows = sweep.summary()["rows"]
    header = [*sweep.varied, "theory's γ", "fitted γ", "theory's C", "measured C", "verdict", ""]
    print_rows(header, ([*(number(row[name], 8) for name in sweep.varied), *_sweep_cells(row)] for row in rows))
    if sweep.scenario.times:
        header = [*sweep.varied, "t", "P_e", "standard error", "P_hat"]
        print_rows(header, (cells for row in rows if row["survival"] for cells in _curve_cells(sweep, row)))
    lost = sum(row["lost"] for row in rows)
    print(f"\n{sweep.particles:,} particles in {sweep.seconds:.2f} s, {lost:,} lost.")
    print("– marks what the data don't support or theory doesn't define, and ≥ a lower bound.")


def _print_heading(scenario: "engine.Scenario") -> None:
    if scenario.label:
        print(scenario.label)
    print(f"{describe(scenario.table)}; method {scenario.method}, seed {scenario.seed}")
    if not scenario.table.holes:
        print("With no hole P_e = 1 exactly, so nothing was simulated.")


def _sweep_cells(row: dict[str, Any]) -> list[str]:
    return [
        number(row["escape_rate"], 4),
        _with_error(row["fitted_rate"]),
        number(row["c_total"], 4, is_lower_bound=bool(row["c_is_lower_bound"])),
        _with_error(row["measured_c"]),
        row["verdict"] or "–",
        row["error"] or (f"{row['lost']} lost" if row["lost"] else ""),
    ]


def _curve_cells(sweep: "engine.Sweep", row: dict[str, Any]) -> list[list[str]]:
    varied = [number(row[name], 8) for name in sweep.varied]
    times = sweep.scenario.times or ()
    columns = zip(times, row["survival"], row["stderr"], row["hat_survival"] or [None] * len(times), strict=True)
    return [[*varied, number(t), number(share), number(error, 2), number(hat)] for t, share, error, hat in columns]


def _with_error(estimate: dict[str, Any] | None) -> str:
    return "–" if estimate is None else f"{number(estimate['value'], 5)} ± {number(estimate['error'], 2)}"


def _with_window(estimate: dict[str, Any] | None, missing: str) -> str:
    if estimate is None:
        return f"none: {missing}"
    start, end = estimate["window"]
    return f"{_with_error(estimate)} over t = {number(start, 4)} to {number(end, 4)}"
