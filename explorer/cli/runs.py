"""`mushrooms run` and `mushrooms sweep`: from flags and files to the engine's runs."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Annotated, Any

import typer

import engine
from explorer.cli.flags import (
    EscapesFile,
    FitFlags,
    Json,
    RunFlags,
    TableFlags,
    check_unchanged,
    check_working_folder,
    flag,
)
from explorer.cli.output import print_json, tell_notes
from explorer.cli.reports import print_run, print_sweep
from explorer.cli.streams import complain
from explorer.cli.watch import NOTHING_DONE, Watch
from explorer.text.shell import command_line

ScenarioFile = Annotated[
    str | None, typer.Argument(metavar="SCENARIO", help="A scenario file. Flags override it.", show_default=False)
]


def run(
    table: TableFlags,
    flags: RunFlags,
    fits: FitFlags,
    file: ScenarioFile = None,
    escapes: EscapesFile = None,
    json: Json = False,
) -> None:
    """Simulate the survival P_e(t) of the chaotic starts, or P(t) of all.

    Example: mushrooms run --rho 0.64 --method tail --particles 1e7 --out run.json
    """
    changes = table.changes() | flags.changes() | flags.size()
    if flags.resume is not None:
        saved = _read_results(flags.resume, "run")
        work = _resumption(flags.resume, saved, _read_scenario(file, saved).replace(**changes))
    else:
        work = partial(engine.run_scenario, _noted(_read_scenario(file).replace(**changes)))
    again = [] if escapes is None else ["--escapes", escapes]
    _perform(partial(work, escapes=escapes, **fits.windows()), flags, "run", json, *again)


def sweep(
    table: TableFlags,
    flags: RunFlags,
    fits: FitFlags,
    file: ScenarioFile = None,
    vary: Annotated[
        list[str] | None,
        flag(
            "NAME=FROM:TO:COUNT",
            "Vary a number, such as rho, hat2-rho, index, hole-start or hole-size. hole-position=0:1:101 moves the "
            "hole round the boundary, and hole2-position the second of several. Two make a grid.",
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Simulate a range or a grid of tables, beside theory. The size applies to each table.

    Example: mushrooms sweep --vary rho=0.3:0.9:61 --out sweep.json --csv sweep.csv
    """
    ranges, changes = _parse_vary(vary or []), table.changes() | flags.changes() | flags.size()
    if flags.resume is not None:
        saved = _read_results(flags.resume, "sweep")
        if ranges and _as_numbers(ranges) != _as_numbers(saved.vary):
            found = " ".join(f"--vary {name}={span}" for name, span in saved.vary.items())
            raise engine.InputError(f"the file's results are for {found}; leave --vary out, or start a new sweep")
        work = _resumption(flags.resume, saved, _sweep_base(_read_scenario(file, saved), changes, saved.vary))
    elif ranges:
        work = partial(engine.run_sweep, _noted(_sweep_base(_read_scenario(file), changes, ranges)), ranges)
    else:
        raise engine.InputError("a sweep needs --vary NAME=FROM:TO:COUNT, such as --vary rho=0.3:0.9:61")
    _perform(partial(work, **fits.windows()), flags, "sweep", json)


def _read_scenario(file: str | None, saved: "engine.Run | engine.Sweep | None" = None) -> "engine.Scenario":
    """What the flags override: the file's scenario, or else that of the saved results, or else the default."""
    if file is None:
        return engine.Scenario(default_hole=True) if saved is None else saved.scenario
    scenario = engine.read_file(file)
    if not isinstance(scenario, engine.Scenario):
        raise engine.InputError(f"'{file}' holds results and is not a scenario; open it with --resume")
    return scenario


def _noted(scenario: "engine.Scenario") -> "engine.Scenario":
    tell_notes(scenario.table)
    return scenario


def _sweep_base(base: "engine.Scenario", changes: dict[str, Any], ranges: dict[str, str]) -> "engine.Scenario":
    """The scenario to vary. Holes that do not fit the base table may still fit at an end of a range."""
    if "index" in ranges and base.index is None:
        changes = {"index": ranges["index"].split(":")[0]} | changes
    try:
        return base.replace(**changes)
    except engine.InputError:
        names = [name for name in ranges if not name.startswith("hole") and name not in changes]
        for ends in product(*(ranges[name].split(":")[:2] for name in names)):
            with suppress(engine.InputError):
                return base.replace(
                    **changes, **{name.replace("-", "_"): end for name, end in zip(names, ends, strict=True)}
                )
        raise


def _read_results(path: str, command: str) -> Any:
    saved = engine.read_file(path)
    kind = type(saved).__name__.lower()
    if kind != command:
        usage = "mushrooms run FILE" if kind == "scenario" else f"mushrooms {kind} --resume FILE"
        raise engine.InputError(f"'{path}' is a {kind} file and not a {command} file; open it with {usage}")
    return saved


def _resumption(path: str, saved: "engine.Run | engine.Sweep", wanted: "engine.Scenario") -> Callable[..., Any]:
    check_unchanged(saved.scenario, wanted)
    if (wanted.particles, wanted.seconds) == (saved.scenario.particles, saved.scenario.seconds):
        # `saved` was read without the lock, and another run may have given the file a new size since.
        return partial(engine.resume, path)
    return partial(engine.resume, path, particles=wanted.particles, seconds=wanted.seconds)


def _parse_vary(texts: list[str]) -> dict[str, str]:
    ranges: dict[str, str] = {}
    for text in texts:
        name, sign, span = text.partition("=")
        name = name.strip().lower().replace("_", "-")
        if not sign:
            raise engine.InputError(f"--vary must be NAME=FROM:TO:COUNT, such as rho=0.3:0.9:61, not '{text[:60]}'")
        if name in ranges:
            raise engine.InputError(f"--vary has '{name[:60]}' twice; a grid needs two different names")
        ranges[name] = span
    return ranges


def _as_numbers(ranges: dict[str, str]) -> list[tuple[str, list[float]]]:
    return [(name, [engine.parse_number(part, "--vary") for part in span.split(":")]) for name, span in ranges.items()]


def _perform(work: Callable[..., Any], flags: RunFlags, command: str, json: bool, *again: str) -> None:
    """`again` has the flags that a resumption needs too."""
    check_working_folder()
    watch = Watch("compiling" if flags.scheduler is None else "waiting for workers, and compiling")

    def report(result: Any) -> None:
        if json:
            print_json(result.summary())
        else:
            (print_run if command == "run" else print_sweep)(result)

    try:
        with watch.active():
            result = work(**flags.options(), progress=watch.update, stop=watch.stop)
    except (engine.Stopped, KeyboardInterrupt):
        saved = flags.out or flags.resume
        if watch.latest is None:
            complain(NOTHING_DONE)
        else:
            report(watch.latest)
            resume = saved and command_line(["mushrooms", command, "--resume", saved, *again])
            advice = f"go on with: {resume}" if resume else "--out saves a run"
            complain(f"stopped after {watch.latest.particles:,} particles; {advice}")
        raise typer.Exit(128 + watch.signal_number) from None
    except engine.InputError:
        if watch.latest is not None:  # no file may have taken it
            report(watch.latest)
        raise
    report(result)
