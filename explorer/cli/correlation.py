"""`mushrooms correlation`: how fast the closed table forgets where an orbit was."""

import math
import time
from typing import Annotated, Any

import typer

import engine
from explorer.cli.flags import Json, TableFlags, check_working_folder, flag, parse_threads, parse_times
from explorer.cli.output import describe, number, print_json, print_rows
from explorer.cli.streams import complain
from explorer.cli.watch import NOTHING_DONE, Progress, Watch


def correlation(
    flags: TableFlags,
    observable: Annotated[str, flag("NAME", "band (default): in the hat with |ℓ| in a band. Or stem.")] = "band",
    band: Annotated[
        tuple[str, str] | None, flag("A B", "The range of |ℓ|. By default about the leading MUPO, or at the island.")
    ] = None,
    seconds: Annotated[str, flag("S", "Simulate for this long. Default 3.")] = "3",
    times: Annotated[str | None, flag("T1,T2,...", "The times to report. Default ten a decade to 3160.")] = None,
    seed: Annotated[str, flag("N", "The seed. Default 0.")] = "0",
    threads: Annotated[str | None, flag("N", "Default all cores.")] = None,
    json: Json = False,
) -> None:
    """Simulate the decay of correlations in the closed table.

    Example: mushrooms correlation --band 0.702 0.712 --times "10,100,1000"
    """
    table, duration = flags.table().replace(holes=[]), engine.parse_number(seconds, "seconds")
    if duration <= 0:
        raise engine.InputError(f"seconds must be more than 0, not {duration:g}")
    check_working_folder()
    watch, latest, began = Watch("compiling"), None, 0.0
    options: dict[str, Any] = {"band": band, "times": None if times is None else parse_times(times), "seed": seed}
    options["threads"] = parse_threads(threads)
    try:
        with watch.active():
            for latest in engine.stream_correlation(table, observable, **options, stop=watch.stop):
                began = began or time.monotonic()  # which leaves out compiling
                spent = time.monotonic() - began
                watch.update(Progress(int(latest.orbits.max()), spent, min(spent / duration, 1), spent >= duration))
                if spent >= duration:
                    break
    except (engine.Stopped, KeyboardInterrupt):
        complain("stopped early" if latest else NOTHING_DONE)
        raise typer.Exit(128 + watch.signal_number) from None
    finally:
        if latest:
            (_print_json if json else _print)(table, latest)


def _known(values: Any) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def _print_json(table: engine.Table, found: "engine.Correlation") -> None:
    curve = {"correlation": _known(found.correlation), "stderr": _known(found.stderr)}
    print_json({"table": table.to_dict()} | vars(found) | curve)


def _print(table: engine.Table, found: "engine.Correlation") -> None:
    where = "the hat with |ℓ| from {:.10g} to {:.10g}".format(*found.band) if found.band else "the stem"
    print(f"{describe(table)}\nf = 1 in {where}, which is {number(found.mean, 4)} of the sea")
    rows = zip(found.t, _known(found.correlation), _known(found.stderr), found.orbits, strict=True)
    cells = ([number(t), number(value, 4), number(error, 2), f"{orbits:,}"] for t, value, error, orbits in rows)
    print_rows(["t", "correlation", "standard error", "orbits"], cells)
    if found.lost:
        print(f"\n{found.lost} orbits were lost.")
