"""`mushrooms serve` and `mushrooms plot`: the subcommands that make a web page."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

import engine
from explorer.cli.flags import FitFlags, Json, TableFlags, check_unchanged, check_working_folder, flag, switch
from explorer.cli.interrupts import unwinding
from explorer.cli.output import print_json


def serve(
    flags: TableFlags,
    port: Annotated[str, flag("N", "Default 5006.")] = "5006",
    address: Annotated[str, flag("HOST", "Where to listen. Default 127.0.0.1, this machine only.")] = "127.0.0.1",
    allow_origin: Annotated[
        list[str] | None, flag("HOST[:PORT]", "A name by which other machines reach this one. May repeat.")
    ] = None,
    no_browser: Annotated[bool, switch("--no-browser", "Don't open a browser.")] = False,
    lessons: Annotated[str | None, flag("FOLDER", "A folder of your own lessons.")] = None,
) -> None:
    """Open the explorer in a browser. This is the default command."""
    table, number = flags.table(), engine.parse_count(port, "port")
    if number > 65535:
        raise engine.InputError(f"port must be from 1 to 65535, or 0 for any free one, not '{port}'")
    if not address.strip():
        # To a socket, an empty address means every network.
        raise engine.InputError("address must be a host name or an IP address, such as 127.0.0.1, not ''")
    check_working_folder()
    _ = engine.trace_orbit  # the engine meets numba first, and says what is wrong with its settings
    from explorer import server

    folder = None if lessons is None else Path(lessons)
    server.serve(table, port=number, address=address, show=not no_browser, lessons=folder, origins=allow_origin or [])


def plot(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A run or sweep file.", show_default=False)],
    flags: TableFlags,
    fits: FitFlags,
    out: Annotated[str | None, flag("FILE", "The HTML file to write. Default: FILE's name with .html.")] = None,
    force: Annotated[bool, switch("--force", "Let --out overwrite.")] = False,
    json: Json = False,
) -> None:
    """Draw a run or sweep file as a web page that needs no server."""
    check_working_folder()
    result = engine.read_file(file)
    if isinstance(result, engine.Scenario):
        raise engine.InputError(f"'{file}' is a scenario, which has no results; run it with --out, and plot that file")
    check_unchanged(result.scenario, result.scenario.replace(**flags.changes()))
    if windows := fits.windows():
        result = result.refit(**windows)
    target = str(Path(file).with_suffix(".html")) if out is None else out
    if Path(target).suffix.lower() not in (".html", ".htm"):
        raise engine.InputError(f"--out must name an .html file, not '{target}'")
    with suppress(OSError, RuntimeError):  # a new file, or a fault that writing will name
        if Path(target).expanduser().samefile(Path(file).expanduser()):
            raise engine.InputError(f"'{target}' is the run's own file; give the page another name with --out")
    with unwinding(), engine.output_file(target, force=force) as scratch:
        from explorer import figures

        figures.save_html(result, scratch)
    if json:
        print_json({"out": target})
    else:
        print(f"Wrote {target}")
