"""All that a program can rely on, as one line a name.

At a release, `python -m tests.released.surface > tests/data/surface.txt` makes the new names a promise too.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import re
import tempfile
from pathlib import Path

import engine
import explorer
from engine import limits
from explorer.cli import main

COMMANDS = ("serve", "theory", "mupos", "run", "sweep", "plot")
SMALL = "--particles 3000 --times 1,10,100 --csv out.csv --force"
LINES = {
    "theory": "theory --times 100",
    "mupos": "mupos",
    "run": f"run {SMALL} --out run.json",
    "sweep": f"sweep --vary rho=0.5:0.6:2 --vary hole-size=0.1:0.2:2 {SMALL}",
    "plot": "plot run.json",
}
# Of the explorer's classes, only what the manual names is public.
PAGE_MEMBERS = ("reshape", "select", "pin", "restart", "undo", "experiment", "data", "csv", "state")


def arguments(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        position = "" if each.kind == each.KEYWORD_ONLY else f" at {place}"
        is_plain = isinstance(each.default, int | float | str | tuple | None)
        if each.kind != each.VAR_KEYWORD and each.name != "self":
            yield f"{name}({each.name}){position}"
            yield from [f"{name}({each.name}={each.default!r})"] * is_plain


def members(name, value, wanted=None):
    fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    for member in {*dir(value), *fields}:
        if not member.startswith("_") and (wanted is None or member in wanted):
            yield f"{name}.{member}"
            if inspect.ismethod(found := getattr(value, member, None)) or inspect.isfunction(found):
                yield from arguments(f"{name}.{member}", found)


def python_names():
    yield from (f"limits.{name}" for name in dir(limits) if name.isupper())
    for package in (engine, explorer):
        for name in package.__all__:
            yield name
            value = getattr(package, name)
            if callable(value) and not (inspect.isclass(value) and issubclass(value, Exception)):
                yield from arguments(name, value)
                if inspect.isclass(value):
                    yield from members(name, value, None if package is engine else PAGE_MEMBERS)
    yield from (f"State.param.{name}" for name in explorer.State.param)


def result_names():
    table, small = engine.Mushroom(stem="rectangular"), {"shape": (2, 2)}
    curve = engine.simulate_survival(table, particles=3000, t_max=1e3)
    results = {
        **{name: getattr(engine, name)(table) for name in ("measures", "tail_constants", "verdict", "approximations")},
        "birkhoff_map": engine.birkhoff_map(table, collisions=1, **small),
        "finite_time_lyapunov": engine.finite_time_lyapunov(table, (1, 0.1)),
        "fitted_rate": curve.fitted_rate,
        "mupo_intervals": engine.mupo_intervals("1/2", (0.5, 0.6), limit=5),
        "mupo_path": engine.mupo_path(table, engine.find_mupos(table)[0]),
        "release_ensemble": engine.release_ensemble(table, particles=5, picked=0),
        "return_branches": engine.return_branches(table)[0],
        "rho": table.rho,
        "rho_bounds": engine.rho_bounds()[0],
        "stem_returns": engine.stem_returns(table, count=2),
        "stem_survivors": engine.stem_survivors(table, 10, **small),
        "sticky_image": engine.sticky_image(table, 10, **small),
        "stream_lyapunov": next(engine.stream_lyapunov(table)),
        "stream_recurrences": next(engine.stream_recurrences(table)),
        "tail_landscape": engine.tail_landscape(table, points=16),
        "trace_orbit": engine.trace_orbit(table, 1, 0.1),
        "walls": table.walls[0],
    }
    for name, result in results.items():
        yield from members(f"result of {name}", result)


def printed(line):
    with contextlib.redirect_stdout(io.StringIO()) as stream:
        assert main(line.split()) == 0
    return stream.getvalue()


def keys(path, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from keys(f"{path}.{key}", inner)
    elif isinstance(value, list) and value:
        yield from keys(path, value[0])


def command_names():
    for command in COMMANDS:
        yield from (f"{command} {flag}" for flag in re.findall(r"(?m)^\W+?(--[a-z-]+)  ", printed(f"{command} --help")))
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for command, line in LINES.items():
            yield from keys(f"{command} --json ", json.loads(printed(f"{line} --json")))
            if "--csv" in line:
                yield from (f"{command} --csv {name}" for name in Path("out.csv").read_text().split()[0].split(","))


def surface():
    return sorted({*python_names(), *result_names(), *command_names()})


if __name__ == "__main__":
    os.environ["COLUMNS"] = "200"
    print(*surface(), sep="\n")
