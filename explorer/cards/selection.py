"""Finding the selected MUPO, which the state knows only as (p, q)."""

from engine import Mupo, Stop, Table, find_mupos, limits

_USUAL_Q = 10**6


def selected_mupo(table: Table, pair: tuple[int, int] | None, stop: Stop | None = None) -> Mupo | None:
    """None if nothing is selected, or if that orbit is no MUPO of this table."""
    if pair is None or pair[1] > limits.Q_MAX or "round hat" not in table.features:
        return None
    mupos = find_mupos(table, max(pair[1], _USUAL_Q), stop=stop)
    return next((mupo for mupo in mupos if (mupo.p, mupo.q) == pair), None)
