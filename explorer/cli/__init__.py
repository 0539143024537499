"""The `mushrooms` command. Each subcommand loads only what it needs, so theory never waits for numba or Panel.

This file imports inside its functions, where Ctrl-C is caught.
"""

import sys


def main(arguments: list[str] | tuple[str, ...] | None = None) -> int:
    """Run the command and return its exit code. Without `arguments` it takes those of the process, and its Ctrl-C."""
    try:
        from explorer.cli import interrupts

        if arguments is None:
            interrupts.take_over()
        from explorer.cli.streams import with_safe_streams

        return with_safe_streams(lambda: _start(list(sys.argv[1:] if arguments is None else arguments)))
    except KeyboardInterrupt:
        return 130


def _start(words: list[str]) -> int:
    from explorer.cli.streams import REFUSED, complain

    if words == ["--version"]:
        print(f"open-mushrooms {_version()}")
        return 0
    try:
        from explorer.cli.commands import dispatch

        return dispatch(words)
    except ModuleNotFoundError as error:
        complain(f"'{error.name}' is not installed for {sys.executable}; install Open Mushrooms as its README says")
        return REFUSED


def _version() -> str:
    import tomllib
    from importlib import metadata
    from pathlib import Path

    try:
        return metadata.version("open-mushrooms")
    except metadata.PackageNotFoundError:
        project = Path(__file__).parents[2] / "pyproject.toml"
        return tomllib.loads(project.read_text("utf-8"))["project"]["version"] if project.exists() else "unknown"
