"""The verdict on the table's MUPOs, and its proof."""

import math
from typing import Any

from engine import Verdict, verdict
from explorer.cards.view import View

_FIELDS = ("kind", "continued_fraction", "k_limit", "k_bound", "checked_to", "caveat")


class ReasonsView(View):
    """Whether the table has no MUPOs, finitely many or infinitely many, and why."""

    slug, title = "reasons", "Verdict"
    places, needs = {"numbers": 1}, ("room",)
    ignores_glass = True
    follows = ("table",)
    verdict: Verdict | None = None

    def refresh(self) -> None:
        self.compute(self._keep, verdict, table := self.state.table)
        self.xis = [2 * math.acos(room.reach) / room.opening if room.is_round else None for room in table.rooms]

    def _keep(self, result: Verdict | None) -> None:
        self.verdict = result

    def data(self) -> dict[str, Any]:
        """One row for each step of the proof."""
        if self.verdict is None:
            return {}
        reasons = self.verdict.reasons
        shared = {"xi": None if self.verdict.rooms else self.xis[0]} | {
            name: getattr(self.verdict, name) for name in _FIELDS
        }
        return {"reason": reasons} | {name: [value] * len(reasons) for name, value in shared.items()}
