"""The table at true aspect, with an orbit, the selected MUPO and the draining ensemble."""

from explorer.cards.flat_stage import FlatStageView


class TableView(FlatStageView):
    """The table. Drag inside it to launch an orbit."""

    slug = "table"
    places = {"explore": 1, "stem": 1, "closed": 1, "exits": 1}

    def on_redraw(self, _: str) -> None:
        self.state.draw_on(self.state.table)
