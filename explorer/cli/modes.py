"""`mushrooms modes`: the levels of the quantum billiard."""

from typing import Annotated, Any

import typer

import engine
from engine import limits
from explorer.cli.flags import Json, TableFlags, check_working_folder, flag
from explorer.cli.output import describe, number, print_json, print_rows
from explorer.cli.streams import complain
from explorer.cli.watch import Watch

_COLUMNS = ("number", "k", "error", "parity", "island_share")
_PARITIES = {1: "even", -1: "odd", None: "–"}


def modes(
    flags: TableFlags,
    count: Annotated[str, flag("N", f"How many levels, up to {limits.MODES_MAX}. Default 20.")] = "20",
    near: Annotated[
        str | None, flag("K", f"Those nearest to k = K, up to {limits.WAVENUMBER_MAX}/√area. Default the lowest.")
    ] = None,
    json: Json = False,
) -> None:
    """Find the wavenumbers k of the closed table's quantum modes.

    Example: mushrooms modes --rho 1/3 --count 5 --near 25.4
    """
    table = flags.table().closed
    check_working_folder()
    options: dict[str, Any] = {"count": count, "near": near}
    watch = Watch("solving")
    rows: list[list[Any]] = []
    try:
        with watch.active():
            for mode in engine.stream_modes(table, **options, stop=watch.stop):
                rows.append([getattr(mode, name) for name in _COLUMNS])
    except (engine.Stopped, KeyboardInterrupt):
        if rows:
            _print(table, rows, json)
        complain("stopped early" if rows else "stopped before the first level")
        raise typer.Exit(128 + watch.signal_number) from None
    _print(table, rows, json)


def _print(table: engine.Table, rows: list[list[Any]], json: bool) -> None:
    numbers, *columns = zip(*sorted(rows, key=lambda row: row[1]), strict=True)
    found = dict(zip(_COLUMNS, [sorted(numbers), *columns], strict=True))
    if json:
        print_json({"table": table.to_dict()} | found)
        return
    print(describe(table))
    cells = (
        [str(place), f"{k:#.8g}", number(error, 2), _PARITIES[parity], "–" if share is None else f"{share:.3f}"]
        for place, k, error, parity, share in zip(*found.values(), strict=True)
    )
    print_rows(["number", "k", "error", "parity", "island share"], cells)
