"""All the numbers that theory gives for a table, in one record that the page, the command and sweeps share."""

import math
from dataclasses import dataclass
from typing import Any

from engine.shapes.table import Table
from engine.stop import Stop
from engine.theory.measures import Measures, measures
from engine.theory.tail_constants import TailConstants, tail_constants


@dataclass(frozen=True)
class Theory(TailConstants, Measures):
    """The table's `measures` and its `tail_constants`, with None for what it has no theory of."""

    def to_dict(self) -> dict[str, Any]:
        """Plain data, with the keys of `mushrooms theory --json`. An A, γ or mean that is not known is None."""
        values = {"c_total" if name == "total" else name: value for name, value in vars(self).items()}
        if self.island_is_lower_bound and not self.island_measure:
            values["island_measure"] = None
        if self.sea_is_undrained:
            values["escape_rate"] = None
        if math.isnan(self.mean_return_time):
            values["mean_return_time"] = None
        return values


def theory_of(table: Table, *, starts: str | None = None, stop: Stop | None = None) -> Theory:
    """`measures` (eqs. 26–28) and `tail_constants` (eqs. 36, 39 and 54) in one record."""
    return Theory(**vars(measures(table, starts=starts)), **vars(tail_constants(table, stop=stop)))
