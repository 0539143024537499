"""Runs and sweeps as readable text."""

from typing import Any

import engine
from explorer.cli.exits import print_exits, print_far_field, print_sweep_exits
from explorer.cli.output import describe, number, print_facts, print_rows, with_error
from explorer.text.survival import is_about_draining, moves_hole, plateau_in_words, setup_in_words, symbol_of

_LOST = "left the table through a numerical fault"
_NO_RATE = "the decay is not exponential, or too few particles show it"
_NO_EXPONENT = "the tail is not a power of t, or too few particles show it"
_NO_CONSTANT = "t·P_e is not level, or too few particles show it"
_CAVEATS = {
    "provisional": ("?", "provisional, as more particles may withdraw it"),
    "below_island_bound": ("!", "measured below the island bound"),
}


def print_run(run: "engine.Run") -> None:
    scenario, summary = run.scenario, run.summary()
    symbol = symbol_of(scenario.experiment)
    _print_heading(scenario)
    names = ("t", "survival", "stderr", "low", "high", "local_slope", "uncertain")
    rows = [
        [
            *(number(value, digits) for value, digits in zip(values, (6, 6, 2, 4, 4, 3), strict=True)),
            "uncertain" if uncertain else "",
        ]
        for *values, uncertain in zip(*(summary[name] for name in names), strict=True)
    ]
    print_rows(["t", symbol, "standard error", "95% from", "95% to", "local slope", ""], rows)
    if any(summary["uncertain"]):
        print("\nAn uncertain point rests on too few particles, or the run's own checks contradict it.")
    print_exits(run)
    print_far_field(run.curve)
    work = f"{run.particles:,} in {run.seconds:.2f} s"
    facts = [
        ("particles", work if run.finished else f"{work} (not finished)"),
        ("lost", f"{summary['lost']:,} {_LOST}" if summary["lost"] else "0"),
        ("fitted γ", _with_window(summary, "fitted_rate", _NO_RATE)),
    ]
    theory, island = _theory_facts(scenario.experiment)
    facts += theory[:1]
    facts.append(("fitted exponent", _with_window(summary, "fitted_exponent", _NO_EXPONENT)))
    if scenario.inject is None:
        no_constant = f"{symbol} levels off" if summary["level"] else _NO_CONSTANT
        facts.append(("measured C", _with_window(summary, "measured_c", no_constant)))
    facts += theory[1:]
    if summary["half_life"]:
        facts.append(("half-life", _with_error(summary["half_life"])))
    if summary["mean_lifetime"]:
        facts.append(("mean lifetime", f"{_with_error(summary['mean_lifetime'])}, of the particles that have left"))
    if (share := summary["sea_share"]) is not None:
        measured = _with_error({"value": share, "error": summary["sea_share_stderr"]})
        facts.append(("sea's share B", f"{measured} of all starts, by injection through the holes"))
    if (bound := summary["island_bound"]) is not None:
        facts.append(("island bound", f"{number(bound, 2)}: the run could have missed an island this large (95%)"))
    print_facts(facts)
    if summary["level"]:
        meaning = plateau_in_words(island, has_glass=scenario.index is not None)
        print(f"\n{symbol} levels off at {_with_window(summary, 'level', '')}. {meaning}")


def _theory_facts(experiment: "engine.Experiment") -> tuple[list[tuple[str, str]], float]:
    """Theory's γ and then its other values, and the fraction of the starts that its islands hold."""
    if reason := experiment.why_not("theory"):
        return [("theory", f"none: {reason}")], 0.0
    known = engine.theory_of(experiment.table)
    constant = "" if known.total is None else number(known.total, is_lower_bound=known.c_is_lower_bound)
    facts = [
        ("theory's γ", "none" if known.sea_is_undrained else f"{number(known.escape_rate)} (small-hole limit)"),
        ("theory's C", f"{constant}  {known.note}".strip()),
    ]
    island = known.island_measure if experiment.starts == "all" else 0.0
    if island:
        measure = number(island, is_lower_bound=known.island_is_lower_bound)
        if known.island_leaks:
            measure += " of the walls as meant"
        facts.append(("theory's A", f"{measure}: P = A + (1 − A)·P_e, and γ and C are those of P_e"))
    return facts, island


def print_sweep(sweep: "engine.Sweep") -> None:
    _print_heading(sweep.scenario, varies_index="index" in sweep.varied)
    print(f"Varied in place of the values above: {', '.join(sweep.varied)}")
    rows = sweep.summary()["rows"]
    starts = sweep.scenario.experiment.starts
    columns = _sweep_columns(sweep, rows)
    print_rows(list(columns), zip(*columns.values(), strict=True))
    print_sweep_exits(sweep, rows)
    if sweep.scenario.times:
        header = [*sweep.varied, "t", symbol_of(sweep.scenario.experiment), "standard error"]
        if not sweep.scenario.experiment.why_not("theory"):
            header.append("P_hat" if starts == "sea" else "A + B·P_hat")
        lines = (line for row in rows if row["survival"] for line in _curve_rows(sweep, row))
        print_rows(header, (line[: len(header)] for line in lines))
    lost = sum(row["lost"] for row in rows)
    print(f"\n{sweep.particles:,} particles in {sweep.seconds:.2f} s, {lost:,} lost.")
    print("– marks what the data don't support or theory doesn't define, and ≥ a lower bound.")
    if moves_hole(sweep) and (timed := [row for row in rows if row["half_life"]]):
        fastest = min(timed, key=lambda row: row["half_life"]["value"])
        place = ", ".join(f"{name} = {number(fastest[name], 8)}" for name in sweep.varied)
        holes = sweep.table_at(rows.index(fastest)).to_words()["holes"]
        print(f"The shortest half-life is {_with_error(fastest['half_life'])}, at {place}: {holes}.")
    if reason := sweep.scenario.experiment.why_not("theory"):
        print(f"There is no theory here: {reason}.")
    if times := [row["c_holds_until"] for row in rows if row["c_holds_until"]]:
        print(f"Theory's C is that of the walls as meant. As drawn, the tail may end by t = {number(min(times), 1)}.")
    for flag, (mark, words) in _CAVEATS.items():
        if any(row[flag] for row in rows):
            print(f"{mark} marks a fit that is {words}.")


def _print_heading(scenario: "engine.Scenario", *, varies_index: bool = False) -> None:
    if scenario.label:
        print(scenario.label)
    settings = [
        f"method {scenario.method}",
        f"seed {scenario.seed}",
        *setup_in_words(scenario.experiment, varies_index=varies_index),
    ]
    print(f"{describe(scenario.table)}; {', '.join(settings)}")
    if scenario.experiment.is_closed:
        print("With no hole P_e = 1 exactly, so nothing was simulated.")


def _sweep_columns(sweep: "engine.Sweep", rows: list[dict[str, Any]]) -> dict[str, list[str]]:
    """The cells under each heading that this sweep has."""
    experiment = sweep.scenario.experiment

    def numbers(name: str, digits: int) -> list[str]:
        return [number(row[name], digits) for row in rows]

    def fits(name: str) -> list[str]:
        return [_marked(row, name) for row in rows]

    columns = {name: numbers(name, 8) for name in sweep.varied} | {
        "theory's γ": numbers("escape_rate", 4),
        "fitted γ": fits("fitted_rate"),
        "exponent": fits("fitted_exponent"),
        "theory's C": [number(row["c_total"], 4, is_lower_bound=bool(row["c_is_lower_bound"])) for row in rows],
        "measured C": fits("measured_c"),
    }
    if is_about_draining(sweep):
        columns |= {"mean lifetime": fits("mean_lifetime"), "half-life": fits("half_life")}
    if experiment.starts == "all" or any(row["island_bound"] is not None for row in rows):
        columns |= {"plateau": fits("level"), "island bound": numbers("island_bound", 2)}
    if experiment.measures_sea:
        shares = ((row["sea_share"], row["sea_share_stderr"]) for row in rows)
        columns["sea's share"] = ["–" if share is None else with_error(share, error) for share, error in shares]
    columns["verdict"] = [row["verdict"] or "–" for row in rows]
    columns[""] = [row["error"] or (f"{row['lost']} lost" if row["lost"] else "") for row in rows]
    absent = {"theory's γ", "theory's C", "island bound", "verdict"} if experiment.why_not("theory") else set()
    if experiment.inject is not None:
        absent |= {"measured C", "plateau"}
    return {heading: cells for heading, cells in columns.items() if heading not in absent}


def _curve_rows(sweep: "engine.Sweep", row: dict[str, Any]) -> list[list[str]]:
    varied = [number(row[name], 8) for name in sweep.varied]
    times = sweep.scenario.times or ()
    columns = zip(times, row["survival"], row["stderr"], row["hat_survival"] or [None] * len(times), strict=True)
    return [[*varied, number(t), number(share), number(error, 2), number(hat)] for t, share, error, hat in columns]


def _with_error(fit: dict[str, Any]) -> str:
    return with_error(fit["value"], fit["error"])


def _marked(row: dict[str, Any], name: str) -> str:
    if (fit := row[name]) is None:
        return "–"
    return f"{_with_error(fit)} {''.join(mark for flag, (mark, _) in _CAVEATS.items() if name in row[flag])}".strip()


def _with_window(summary: dict[str, Any], name: str, missing: str) -> str:
    if (fit := summary[name]) is None:
        return f"none: {missing}"
    start, end = fit["window"]
    caveats = "".join(f"; {words}" for flag, (_, words) in _CAVEATS.items() if name in summary[flag])
    return f"{_with_error(fit)} over t = {number(start, 4)} to {number(end, 4)}{caveats}"
