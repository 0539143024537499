"""What a survival plot shows, on the page and in a notebook: the simulated points and the lines of theory."""

import math
from typing import Any

import numpy as np

from engine import Experiment, Mupo, Stop, SurvivalCurve, Table, Theory, hat_survival, measures
from explorer.drawing import style
from explorer.drawing.style import columns

TINY = 1e-30  # stands for zero, which a log axis can't take
# The name of each line, its words in the legend and its look.
LINES: dict[str, tuple[str, dict[str, Any]]] = {
    "sum": ("sum", {"line_color": style.INK, "line_width": 1.2}),
    "exponential": ("exp(−γt), small hole", {"line_color": style.MUTED, "line_dash": [5, 4], "line_width": 1.5}),
    "tail": ("C/t, asymptote", {"line_color": style.INK, "line_dash": [2, 3], "line_width": 1.5}),
    "hat": ("hat alone, lower bound", {"line_color": style.MUPO, "line_width": 2.5}),
    "mupo": ("selected MUPO", {"line_color": style.SELECTED, "line_dash": [7, 3], "line_width": 1.5}),
    "island": ("a missed island, 95% bound", {"line_color": style.ISLAND, "line_dash": [8, 4], "line_width": 1.5}),
}
_LINE_POINTS = 240
_HAT_FROM = 100.0  # before this, the hat's curve is off by its O(1/t) error

Line = tuple[Any, Any, str]  # t, P_e and the words in the legend


def known_plateau(run: Experiment) -> float:
    """The A by which theory's P_e becomes A + (1 − A)·P_e beside a run of all starts. Beside one of the sea it is 0."""
    is_known = run.starts == "all" and run.table.rooms and not run.why_not("theory")
    return measures(run.table).island_measure if is_known else 0.0


def left_out_of(run: Experiment, curve: SurvivalCurve | None) -> float:
    """The fraction of all starts that a run doesn't count, from theory unless the run has measured it."""
    if curve and curve.sea_share is not None:
        return max(1 - curve.sea_share, 0)
    return measures(run.table).island_measure if run.starts == "sea" and run.inject is None else 0.0


def above_plateau(name: str, line: Line, plateau: float) -> Line:
    """One of the LINES of theory as A + (1 − A)·P_e, where A is the `plateau`."""
    t, p, words = line
    is_formula = name in ("exponential", "tail")
    shown = np.maximum(plateau + (1 - plateau) * np.asarray(p, float), TINY)
    return t, shown, f"A + (1 − A)·{words}" if is_formula and plateau else words


@np.errstate(all="ignore")
def curve_points(curve: SurvivalCurve | None, scale: Any = 1.0, offset: float = 0.0) -> dict[str, np.ndarray]:
    """A curve as offset + scale·P_e. Of the times without a survivor, only the first shows its interval."""
    if curve is None:
        return columns(t=[], p=[], low=[], high=[], fill=[])
    kept = np.concatenate([[True], curve.survival[:-1] > 0])
    p, low, high = ((offset + scale * values)[kept] for values in (curve.survival, curve.low, curve.high))
    fill = ~curve.uncertain[kept]
    return columns(t=curve.t[kept], p=np.where(p > 0, p, np.nan), low=np.maximum(low, TINY), high=high, fill=fill)


@np.errstate(all="ignore")
def theory_lines(escape_rate: float, tail: Theory | None, run: Experiment, mupo: Mupo | None = None) -> dict[str, Line]:
    """Every line but the hat's. One that theory doesn't give, or whose `tail` is None, has no points."""
    c = (tail and tail.total) or 0.0
    own = (mupo and mupo.c) or 0.0
    first = 10.0**run.table.decade
    t = np.geomspace(first, max(run.t_max, 2 * first), _LINE_POINTS)
    late = t[t >= max(10, 10 * c)]  # earlier, C/t would pass for more than it is: an asymptote
    tail_t, own_t = (late if constant else late[:0] for constant in (c, own))
    is_exponential = run.table.holes and not run.why_not("theory") and not (tail and tail.sea_is_undrained)
    early = t if is_exponential else t[:0]
    return {
        "exponential": (early, np.exp(-escape_rate * early), LINES["exponential"][0]),
        "tail": (tail_t, c / tail_t, _tail_legend(tail)),
        "sum": (tail_t, np.exp(-escape_rate * tail_t) + c / tail_t, LINES["sum"][0]),
        "mupo": (own_t, own / own_t, f"MUPO {mupo.label} alone" if mupo else LINES["mupo"][0]),
    }


def _tail_legend(tail: Theory | None) -> str:
    if tail and tail.c_holds_until:
        return "C/t, walls as meant"
    return "C/t, lower bound" if tail and tail.c_is_lower_bound else LINES["tail"][0]


def island_line(curve: SurvivalCurve | None, table: Table | None = None) -> Line:
    """The level below which a further island may have gone unseen. It comes from the run, and not from theory.

    Beside a plateau, which is an island that was seen, it would only mislead. Where the `table`'s walls rule out a
    further island, it still bounds whatever else the run has missed, and widens the intervals.
    """
    if curve is None or curve.island_bound is None or curve.level:
        return (), (), LINES["island"][0]
    words = LINES["island"][0] if table is None or _may_hide_islands(table) else "missed survivors, 95% bound"
    return curve.t[[0, -1]], np.full(2, curve.island_bound), words


def _may_hide_islands(table: Table) -> bool:
    sizes = measures(table)
    return sizes.island_is_lower_bound or sizes.island_leaks


def hat_legend(table: Table) -> str:
    name = table.rooms[0].name if len(table.rooms) == 1 else "hats"
    is_rounded = any(room.misfit for room in table.rooms)
    return f"{name} alone, walls as meant" if is_rounded else f"{name} alone, lower bound"


def hat_curve(table: Table, t_max: float, stop: Stop | None = None, a_decade: int = 8) -> tuple[Any, Any]:
    """t and P_e of the starts that the hat alone holds back."""
    if t_max <= _HAT_FROM or not table.holes or not table.rooms:
        return (), ()
    times = np.geomspace(_HAT_FROM, t_max, 2 + round(a_decade * math.log10(t_max / _HAT_FROM)))
    survival = hat_survival(table, times, stop=stop)
    return times[survival > 0], survival[survival > 0]
