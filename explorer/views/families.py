"""Who survives: the families that hold the tail at a chosen time, with their simulated shares beside theory's."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from engine import Family, Shares, Stop, Table, find_families, limits, parse_number, stream_shares, theory_of
from explorer.cards.bands import shadowing_start
from explorer.cards.view import Offer, Size, View
from explorer.model.state import TIME_MIN

_CLOSED = Offer("This table has no hole, so every ball survives.", "Open a hole", {"holes": "default"})
_ROWS_MAX = 12  # of single families
_LEAST_SHARE = 0.001  # by theory, of a family that gets a row of its own
_LEADING_SHARE = 0.05
_PRECISE = 0.0015  # an error that is shown as 0.1%
_STEPS_IN_VAIN = 100  # without a survivor
_USUAL_DECADE, _FIRST_DECADE, _LAST_DECADE = 4, 1, 6  # of t, in the table's units
_OTHER_KINDS = ("regular", "chaotic", "unexplained")  # of survivors, among the `names` of `Shares`


@dataclass(frozen=True)
class _Theory:
    """A table's families and its constant C, with the `note` on why that may be only a lower bound.

    `island` is the fraction of all starts that are in the known islands. On rounded walls it all `is_as_meant`.
    """

    families: tuple[Family, ...] = ()
    total: float = 0.0
    is_lower_bound: bool = False
    note: str = ""
    island: float = 0.0
    is_as_meant: bool = False

    @property
    def shares(self) -> list[float]:
        return [(family.c or 0) / self.total if self.total else math.nan for family in self.families]


class Row(NamedTuple):
    """A line of the list. Its `kind` is "family", "further", "held" or one of the other kinds. Unknown is nan."""

    kind: str
    name: str
    share: float = math.nan
    stderr: float = math.nan
    theory: float = math.nan


def _theory(table: Table, stop: Stop) -> _Theory:
    theory = theory_of(table, stop=stop)
    families = find_families(table, stop=stop)
    total = theory.total or 0.0
    is_as_meant = theory.c_holds_until is not None
    return _Theory(families, total, theory.c_is_lower_bound, theory.note, theory.island_measure, is_as_meant)


def _has_island(shares: Shares) -> bool:
    """Whether so many survivors are regular that the families' shares of all survivors would say little."""
    return bool(shares.share[shares.names.index("regular")] >= _LEADING_SHARE)


def _as_listed(shares: Shares) -> Shares:
    """What the families' rows show. Beside an unknown island, that is their shares of what they hold together."""
    return shares.within_families() if shares.families and _has_island(shares) else shares


def _until_precise(table: Table, t: float, seed: int, stop: Stop) -> Iterator[Shares]:
    """The estimates end once more would not show, which leaves the cores to the survival curve."""
    for step, shares in enumerate(stream_shares(table, t, seed=seed, stop=stop)):
        yield shares
        is_precise = shares.stderr.max() < _PRECISE and _as_listed(shares).stderr.max() < _PRECISE
        if is_precise or (not shares.samples and step >= _STEPS_IN_VAIN):
            return


class FamiliesView(View):
    """The families of periodic orbits that the survivors stick to. Click one to draw it."""

    slug, title = "families", "Who survives?"
    follows = ("table", "family", "family_time", "seed", "restarts")
    places, needs, turn = {"explore": 3, "correlation": 3}, ("plane",), "mupos_as"
    assumes = ("uniform starts",)
    least_sizes = (Size(34, 22), Size(27, 24))
    theory = _Theory()
    shares: Shares | None = None
    _to_launch = ""  # the name of a family that was clicked

    @classmethod
    def precedence_on(cls, table: Table) -> int:
        """A smooth table seldom has a family, and its Birkhoff map says more."""
        return 0 if "smooth curve" in table.features else 1

    @property
    def t(self) -> float:
        return self.state.family_time or self._time_at(_USUAL_DECADE + self.state.table.decade)

    @property
    def decades(self) -> tuple[float, float]:
        """The ends of the slider of log₁₀ t."""
        ends = (self._time_at(decade + self.state.table.decade) for decade in (_FIRST_DECADE, _LAST_DECADE))
        first, last = map(math.log10, ends)
        return min(first, last - 1), last

    @staticmethod
    def _time_at(power: float) -> float:
        """To two digits, and within the limits."""
        return max(float(f"{10 ** min(power, math.log10(limits.TIME_MAX)):.2g}"), TIME_MIN)

    def refresh(self) -> None:
        state = self.state
        self.offer = None if state.table.holes else _CLOSED
        if self.offer:
            return
        self.compute(self._keep_theory, _theory, state.table)
        self.stream(self._keep_shares, _until_precise, state.table, self.t, state.seed)
        if self._to_launch:
            self.compute(self._launch, shadowing_start, state.table, self._to_launch, at_once=True)

    def _keep_theory(self, theory: _Theory | None) -> None:
        self.theory = theory or _Theory()
        if theory and all(family.name != self.state.family for family in theory.families):
            self.state.family = ""

    def _keep_shares(self, shares: Shares | None) -> None:
        self.shares = shares

    def _launch(self, start: tuple[float, ...] | None) -> None:
        if start is not None:
            self._to_launch = ""
            self.repaint()
        if start:
            self.state.start = start

    @property
    def rows(self) -> list[Row]:
        """The other kinds of survivor come first when they matter, where a long list can't hide them."""
        others = [self._other_row(kind) for kind in _OTHER_KINDS]
        leading = [row for row in others if row.share >= _LEADING_SHARE]
        minor = [row for row in others if _LEAST_SHARE <= row.share < _LEADING_SHARE]
        if not (self.shares and self.shares.families and _has_island(self.shares)):
            unexplained = [row for row in others if row.kind == "unexplained" and row not in (*leading, *minor)]
            return [*leading, *self._family_rows(), *minor, *unexplained]
        held = Row("held", "held", *self.shares.together(slice(len(self.shares.families))))
        return [*leading, *minor, held, *self._family_rows()]

    def _other_row(self, kind: str) -> Row:
        if not self.shares:
            return Row(kind, kind)
        index = self.shares.names.index(kind)
        return Row(kind, kind, self.shares.share[index], self.shares.stderr[index])

    def _family_rows(self) -> list[Row]:
        """They keep theory's order, so that none moves under the pointer as the simulation goes on."""
        families, by_theory = self.theory.families, self.theory.shares
        count = sum(not each < _LEAST_SHARE for each in by_theory[:_ROWS_MAX])
        if count + 1 == len(families):
            count += 1
        rows = [Row("family", families[k].name, *self._together(k, k + 1), by_theory[k]) for k in range(count)]
        if count < len(families):
            name = f"{len(families) - count:,} further families"
            rows.append(Row("further", name, *self._together(count, len(families)), sum(by_theory[count:])))
        return rows

    def _together(self, first: int, end: int) -> tuple[float, float]:
        """The listed share of these families, and its error."""
        if not self.shares:
            return math.nan, math.nan
        return _as_listed(self.shares).together(slice(first, min(end, len(self.shares.families))))

    @staticmethod
    def longest_bar(rows: list[Row]) -> float:
        """The share that fills a bar. It is a round number, so that the bars hold still."""
        shares = [share for row in rows for share in (row.share, row.theory) if not math.isnan(share)]
        return next((longest for longest in (0.3, 0.6) if max(shares, default=1) <= longest), 1.0)

    def on_select(self, name: str) -> None:
        if name == self.state.family:
            self.state.family = ""
        elif any(family.name == name for family in self.theory.families):
            self._to_launch = name
            self.state.family = name

    def on_log_time(self, text: str) -> None:
        self.state.family_time = self._time_at(parse_number(text, "family-time"))

    def data(self) -> dict[str, Any]:
        if not self.shares:
            return {}
        shares, within = self.shares, self.shares.within_families()
        count, others = len(shares.families), [None] * len(_OTHER_KINDS)
        return {
            "name": shares.names,
            "share": shares.share,
            "stderr": shares.stderr,
            "theory_share": [*self.theory.shares[:count], *others],
            "c": [*(family.c for family in shares.families), *others],
            "t": [shares.t] * len(shares.share),
            "share_within_families": [*within.share[:count], *others],
            "stderr_within_families": [*within.stderr[:count], *others],
        }
