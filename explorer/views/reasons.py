"""The verdict on the hat's MUPOs, and its proof."""

import math
from typing import Any

from engine import Verdict, verdict
from explorer.cards.view import View

_FIELDS = ("kind", "continued_fraction", "k_limit", "k_bound", "checked_to", "caveat")


class ReasonsView(View):
    """Whether the hat has no MUPOs, finitely many or infinitely many, and why."""

    slug, title = "reasons", "Verdict"
    places, needs = {"numbers": 1}, ("round hat",)
    follows = ("table",)
    verdict: Verdict | None = None

    def refresh(self) -> None:
        self.compute(self._keep, verdict, table := self.mushroom)
        self.xi = math.acos(float(table.rho)) / (math.pi * float(table.alpha))

    def _keep(self, result: Verdict | None) -> None:
        self.verdict = result

    def data(self) -> dict[str, Any]:
        """One row for each step of the proof."""
        if self.verdict is None:
            return {}
        reasons = self.verdict.reasons
        shared = {"xi": self.xi} | {name: getattr(self.verdict, name) for name in _FIELDS}
        return {"reason": reasons} | {name: [value] * len(reasons) for name, value in shared.items()}
