"""The card of the Birkhoff map."""

import numpy as np

from engine import Oval
from explorer import State
from explorer.drawing.portrait import Portrait
from explorer.views.birkhoff import BirkhoffView


def test_a_portrait_that_starts_again_at_another_size_keeps_its_words(monkeypatch):
    """Shorter words would resize the frame once more, and so on for ever."""
    state = State(table=Oval(dipole=0.43))
    view = BirkhoffView(state)
    monkeypatch.setattr(view, "stream", lambda *_: None)
    met, unmet = np.ones((2, 2), np.uint8), np.zeros((2, 2), np.uint8)

    def found_after(regular, chaotic):
        view.refresh()
        view._draw_portrait(Portrait(regular, chaotic, view.window()))
        return view.has_regular, view.has_sea

    assert found_after(unmet, met) == (False, True)
    assert found_after(met, met) == (True, True)
    view.pixels = (198, 298)
    assert found_after(unmet, met) == found_after(met, unmet) == (True, True)
    state.map_zoom = (1, 2, 0.4, 0.6)
    assert found_after(unmet, met) == (False, True)
    state.table = Oval(dipole=0.01)
    assert found_after(met, unmet) == (True, False)
