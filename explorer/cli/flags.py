"""Flags that several subcommands share. Values stay text here, and the engine's parser reads them."""

import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, make_dataclass
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING, Annotated, Any

import typer

import engine
from explorer.cli.outline_file import outline_from_file
from explorer.cli.output import tell_notes

_TABLE, _SIMULATION, _GLASS, _FITS, _FILES = "Table", "Simulation", "Glass walls", "Fits", "Files"
_LONGEST_VALUE = 250


def flag(metavar: str, text: str, panel: str | None = None, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


def switch(name: str, text: str, panel: str | None = None) -> Any:
    return typer.Option(name, metavar="", help=text, rich_help_panel=panel, show_default=False)


Json = Annotated[bool, switch("--json", "Print one JSON object and nothing else.")]


class _Table:
    hole: list[Any] | None
    hole_on: list[Any] | None
    no_hole: bool
    outline_file: str | None
    outline_pick: str | None

    def changes(self) -> dict[str, Any]:
        """The table's values that were given."""
        holes = [*(self.hole or ()), *(self.hole_on or ())]
        if holes and self.no_hole:
            raise engine.InputError(f"give {'--hole' if self.hole else '--hole-on'} or --no-hole, not both")
        values = _given(**{name: value for name, value in vars(self).items() if name not in _Table.__annotations__})
        values |= outline_from_file(self.outline_file, self.outline_pick, values)
        return _given(**values, holes=[] if self.no_hole else holes or None)

    def table(self) -> engine.Table:
        table = engine.Table.from_dict({"holes": "default"} | self.changes())
        tell_notes(table)
        return table


def _table_flags() -> Iterator[tuple[str, Any, Any]]:
    """One flag for each name of a parameter, with what it means in each shape that has it."""
    shapes = ", ".join(engine.Table.shapes())
    yield "shape", Annotated[str | None, flag("NAME", f"{shapes}. The first is the default.", _TABLE)], None
    for name, uses in engine.Table.flags().items():
        text = "\n\n".join(f"{shape}: {parameter.help}" for shape, parameter in uses.items())
        first = next(iter(uses.values()))
        kind: Any = list[Any] if first.row_length else str
        yield first.name, Annotated[kind | None, flag(first.metavar, text, _TABLE, f"--{name}")], None
    text = "An SVG file from a drawing or CAD program, in place of --outline. It implies --shape custom."
    yield "outline_file", Annotated[str | None, flag("FILE", text, _TABLE)], None
    text = "Which of that file's shapes is the table, if it has several. They count from 1, the largest."
    yield "outline_pick", Annotated[str | None, flag("N", text, _TABLE)], None
    text = "A hole, measured along the shape's usual wall for holes. May repeat. Default 0.3 0.5."
    yield "hole", Annotated[list[Any] | None, flag("START END", text, _TABLE)], None
    text = "A hole on any wall of a plane table, such as arc or left-stem, measured from that wall's start. May repeat."
    yield "hole_on", Annotated[list[Any] | None, flag("WALL START END", text, _TABLE)], None
    yield "no_hole", Annotated[bool, switch("--no-hole", "Close the table.", _TABLE)], False


if TYPE_CHECKING:
    TableFlags = _Table
else:
    TableFlags = make_dataclass("TableFlags", _table_flags(), bases=(_Table,), frozen=True)


@dataclass(frozen=True)
class FitFlags:
    rate_window: Annotated[
        tuple[str, str] | None, flag("T1 T2", "The times in which γ is fitted. By default it finds its own.", _FITS)
    ] = None
    tail_window: Annotated[
        tuple[str, str] | None, flag("T1 T2", "The same for the tail's exponent and its constant C.", _FITS)
    ] = None

    def windows(self) -> dict[str, Any]:
        """The windows of the fits that were given."""
        return _given(rate_window=self.rate_window, tail_window=self.tail_window)


@dataclass(frozen=True)
class RunFlags:
    particles: Annotated[str | None, flag("N", "How many particles. Default 1e6.", _SIMULATION)] = None
    seconds: Annotated[str | None, flag("S", "Simulate for this long, in place of --particles.", _SIMULATION)] = None
    method: Annotated[
        str | None, flag("NAME", "uniform (default), or tail to reach long times and rare survivors.", _SIMULATION)
    ] = None
    starts: Annotated[
        str | None,
        flag(
            "NAME", "sea for P_e, or all for P, with the islands. Default sea, or all on a custom table.", _SIMULATION
        ),
    ] = None
    inject: Annotated[
        str | None, flag("N", "Start the particles in hole N, counted from 1 in the order of z.", _SIMULATION)
    ] = None
    seed: Annotated[str | None, flag("N", "One seed gives one result. Default 0.", _SIMULATION)] = None
    t_max: Annotated[str | None, flag("T", "The last time, up to 1e7. Default 1e5, or 1e6 for tail.", _SIMULATION)] = (
        None
    )
    times: Annotated[str | None, flag("T1,T2,...", "The times to report. Default ten a decade.", _SIMULATION)] = None
    threads: Annotated[str | None, flag("N", "Threads, or local workers. Default all cores.", _SIMULATION)] = None
    scheduler: Annotated[
        str | None, flag("ADDRESS", "Run on Dask: tcp://HOST:PORT, or local for a new cluster.", _SIMULATION)
    ] = None
    index: Annotated[
        str | None,
        flag("N", "The refractive index, 1.01 to 10. Every wall leaks, all starts count, and --t-max is 1e3.", _GLASS),
    ] = None
    polarisation: Annotated[str | None, flag("NAME", "tm (default) or te.", _GLASS)] = None
    emission_window: Annotated[
        tuple[str, str] | None,
        flag("T1 T2", "The times in which the far field is counted. Default 10 mean free paths to --t-max.", _GLASS),
    ] = None
    out: Annotated[str | None, flag("FILE", "Keep the work in this file, saved every 2 s.", _FILES)] = None
    csv: Annotated[str | None, flag("FILE", "Write the results as CSV.", _FILES)] = None
    force: Annotated[bool, switch("--force", "Let the files that are written overwrite others.", _FILES)] = False
    resume: Annotated[
        str | None, flag("FILE", "Finish the work in this file. A larger --particles extends it.", _FILES)
    ] = None

    def size(self) -> dict[str, Any]:
        return _given(particles=self.particles, seconds=self.seconds)

    def changes(self) -> dict[str, Any]:
        """The scenario's values that were given, apart from its size."""
        changes = _given(method=self.method, starts=self.starts, inject=self.inject, seed=self.seed, t_max=self.t_max)
        changes |= _given(index=self.index, polarisation=self.polarisation, emission_window=self.emission_window)
        # New times bring their own default for t_max, in place of a file's.
        return changes if self.times is None else {"t_max": None, "times": parse_times(self.times)} | changes

    def options(self) -> dict[str, Any]:
        threads = parse_threads(self.threads)
        return {"out": self.out, "csv": self.csv, "force": self.force, "threads": threads, "scheduler": self.scheduler}


EscapesFile = Annotated[str | None, flag("FILE", "Write a row of CSV for each particle, as the run goes.", _FILES)]


def parse_threads(text: str | None) -> int | None:
    return None if text is None else engine.parse_count(text, "threads")


def parse_times(text: str) -> list[float]:
    return [engine.parse_number(part, "each of --times") for part in text.split(",")]


def check_unchanged(saved: "engine.Scenario", wanted: "engine.Scenario") -> None:
    """Refuse settings that contradict a file of results. Repeating the file's own is harmless."""

    def physics(scenario: engine.Scenario) -> Mapping[str, Any]:
        table = {name: getattr(scenario.table, name) for name in ("shape", *scenario.table.parameters, "holes")}
        experiment = scenario.experiment
        return table | {name: getattr(experiment, name) for name in names}

    # A window that is given may move t_max, and the usual one follows t_max. The cause must be named first.
    ends = ("emission_window", "t_max", "times") if wanted.emission_window else ("t_max", "times", "emission_window")
    names = ("method", "inject", "index", "polarisation", "starts", "seed", *ends)
    before, after = physics(saved), physics(wanted)
    for name, value in before.items():
        # An older file keeps its own reading of the outline that was typed for it.
        if value != after[name] and not (name == "outline" and value.path_data == after[name].text):
            shown = shorten(str(saved.to_dict().get(name, value)), _LONGEST_VALUE, placeholder=" …")
            found = f"no {name}" if value is None else f"{name} = {shown}"
            if name == "times":
                found = "other times"
            raise engine.InputError(f"the file's results are for {found}; leave that setting out, or start a new run")


def check_working_folder() -> None:
    """Refuse to go on if the working folder is gone, since Panel, Dask and numba all need one."""
    try:
        Path.cwd()
    except OSError:
        raise engine.InputError("the working folder no longer exists; change to another with cd") from None


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each dataclass parameter of a command as its separate flags, so that they are declared once."""
    parameters = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {each.name: each.annotation for each in parameters if is_dataclass(each.annotation)}
    flat = [each for each in parameters if each.name not in groups]
    flat += [each for group in groups.values() for each in inspect.signature(group).parameters.values()]

    @functools.wraps(command)
    def wrapper(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        command(**values)

    signature = inspect.Signature([each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in flat])
    wrapper.__signature__ = signature  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in flat}
    return wrapper


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
