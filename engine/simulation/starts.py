"""Which initial conditions a survival curve counts: those of the sea, which give P_e, or all of them, which give P.

With A the measure of the islands and B = 1 − A that of the sea, P = A + B·P_e.
"""

from typing import NamedTuple

from engine.glass import Glass
from engine.messages import parse_choice
from engine.shapes.facts import UNKNOWN_ISLANDS
from engine.shapes.table import Table
from engine.theory.measures import measures

SEA, ALL = "sea", "all"


class Setup(NamedTuple):
    """Where an experiment's particles start, and how they leave. `Experiment` says what each field means."""

    starts: str
    inject: int | None = None
    glass: Glass | None = None
    emission_window: tuple[float, float] | None = None


def default_starts(table: Table) -> str:
    return ALL if table.features & UNKNOWN_ISLANDS else SEA


def parse_starts(starts: object, table: Table) -> str:
    return default_starts(table) if starts is None else parse_choice(starts, "starts", (SEA, ALL))


def known_plateau(table: Table, starts: str) -> float:
    """The fraction of these initial conditions that theory knows to be in an island. That is A, or 0 in the sea."""
    return measures(table).island_measure if starts == ALL and table.rooms else 0.0
