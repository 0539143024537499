"""Finding the selected MUPO, which the state knows only by its key and its room."""

from engine import Mupo, Stop, Table, find_mupos, limits
from explorer.model.state import Selection

_USUAL_Q = 10**6


def selected_mupo(table: Table, selection: Selection | None, stop: Stop | None = None) -> Mupo | None:
    """None if nothing is selected, or if that orbit is no MUPO of this table."""
    if selection is None or selection[1] > limits.Q_MAX or not table.rooms:
        return None
    mupos = find_mupos(table, max(selection[1], _USUAL_Q), stop=stop)
    return next((mupo for mupo in mupos if (*mupo.key, mupo.room) == selection), None)
