"""Printing. Results go to standard output and all else to standard error. No text is read as markup."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

import engine
from engine import limits
from explorer.cli.spelling import spell
from explorer.cli.streams import complain

_UNLIMITED = 1000  # columns, so that no row is folded
_ASCII_RULE = box.Box(str(box.SIMPLE_HEAD).replace("─", "-"), ascii=True)


def console(*, stderr: bool = False, fit: bool = True) -> Console:
    width = None if fit and (sys.stderr if stderr else sys.stdout).isatty() else _UNLIMITED
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps(content | {"citation": limits.CITATION}, allow_nan=False, default=lambda value: value.tolist()))


def print_rows(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    screen = console(fit=False)  # a number folded inside its cell would read as two
    rule = _ASCII_RULE if screen.options.ascii_only else box.SIMPLE_HEAD
    table = Table(box=rule, show_edge=False, pad_edge=False, collapse_padding=True)
    for name in _spelt(header):
        table.add_column(name, justify="right" if name else "left")
    for row in rows:
        table.add_row(*_spelt(row))
    _print_table(table, screen)


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold")
    table.add_column(overflow="fold")
    for fact in facts:
        table.add_row(*_spelt(fact))
    _print_table(table, console())


def _spelt(cells: Iterable[str]) -> list[str]:
    """The cells as the stream will have them, so that their widths are measured rightly."""
    return [spell(cell, sys.stdout.encoding) for cell in cells]


def _print_table(table: Table, screen: Console) -> None:
    with screen.capture() as drawn:
        screen.print(table)
    print("", *(line.rstrip() for line in drawn.get().splitlines()), sep="\n")


def tell_notes(table: engine.Table) -> None:
    for note in table.notes:
        complain(f"note: {note}")


def describe(table: engine.Table) -> str:
    return ", ".join(table.to_words().values())


def number(value: float | None, digits: int = 6, *, is_lower_bound: bool = False) -> str:
    if value is None:
        return "–"
    return f"≥ {value:.{digits}g}" if is_lower_bound else f"{value:.{digits}g}"


def with_error(value: float, error: float) -> str:
    return f"{number(value, 5)} ± {number(error, 2)}"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"
