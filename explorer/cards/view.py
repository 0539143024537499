"""A view is a component on a card: plots, a title, exports and a way to enlarge it."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np
from bokeh.events import Event
from bokeh.models import GlyphRenderer
from bokeh.plotting import figure
from markupsafe import Markup

from engine import Experiment, InputError, Mushroom, Room, Table, limits, parse_number
from explorer.cards.export import Export, csv_pieces
from explorer.cards.story import launched, story_of
from explorer.drawing import marks
from explorer.drawing.style import Restyler
from explorer.model.state import TABS, State
from explorer.runtime.component import Component, Draw
from explorer.text.survival import setup_in_words
from explorer.text.wording import quoted, unknown

_PIXELS_MAX, _EXPORTED_PIXELS_MAX = 1600, 2400  # along either side of an image
# What a table's `features` may hold, each with the words that ask for a table which has it.
_FEATURES = {
    "plane": "in the plane",
    "solid": "in space",
    "room": "with a room",
    "round hat": "with a round hat and holes only in its right stem",
    "parallel walls": "with parallel walls",
    "drawn outline": "with a drawn outline",
}
# The same for a state's `conditions`.
_CONDITIONS = {
    "mirrors": "with mirror walls",
    "glass": "with glass walls",
    "uniform starts": "with mirror walls and no injection",
    "exits": "with a hole",
}
NOTHING_YET = "there is nothing to export yet"


class Size(NamedTuple):
    """The size of a card, in units of the page's font size, so that it holds for presentation type too."""

    width: float
    height: float


@dataclass(frozen=True)
class Offer:
    """Why a view can't show this table, and the changes that give one that it can."""

    reason: str
    label: str
    changes: dict[str, Any]


def _check_statements(view: type["View"]) -> None:
    """Raise InputError for a mistake in a view's class, with which it would never show or never refresh."""
    for name, kind in {"places": dict, "stands_in": dict, "needs": tuple, "assumes": tuple, "follows": tuple}.items():
        if not isinstance(stated := getattr(view, name), kind):
            raise InputError(f"{view.__name__}.{name} must be a {kind.__name__}, not {quoted(stated)}")
    for kind_of_name, names, known in (
        ("tab", [*view.places, *view.stands_in], list(TABS)),
        ("need", view.needs, list(_FEATURES)),
        ("condition", view.assumes, list(_CONDITIONS)),
        ("parameter", view.follows, list(State.param)),
    ):
        for name in names:
            if name not in known:
                raise unknown(kind_of_name, name, known)
    owner = view.registry.get(view.slug, view) if "places" in vars(view) else view
    if owner.__module__ != view.__module__ and not issubclass(view, owner):
        raise InputError(f"the slug {quoted(view.slug)} is {owner.__name__}'s; give {view.__name__} another")


class View(Component):
    """One picture of the page, on a card. Its template is views/<slug>.html.

    A subclass builds its plots once, and afterwards only changes their data. Stating its `places` puts it on the page.
    Its `legend` has the words for some of its renderers, and those that have data make the key beside the plot.
    """

    slug: ClassVar[str]  # its name in links, templates and files
    title: ClassVar[str]
    places: ClassVar[dict[str, int]] = {}  # its rank on each tab that has it
    stands_in: ClassVar[dict[str, int]] = {}  # the same, for a rank that it takes only if no other view does
    needs: ClassVar[tuple[str, ...]] = ()  # the features that a table must have
    assumes: ClassVar[tuple[str, ...]] = ()  # the `conditions` of the state without which it doesn't hold
    turn: ClassVar[str] = ""  # the setting that chooses among views which share one place
    is_tall: ClassVar[bool] = False  # takes an empty rank's room, so that no view stands in there
    leads: ClassVar[bool] = False  # is built first when many tabs open at once
    precedence: ClassVar[int] = 0  # on a small screen the tab's first view stays, and then those with the most of this
    has_long_key: ClassVar[bool] = False  # which stands beside the plot on a wide card
    exports: ClassVar[bool] = True
    has_picture: ClassVar[bool] = False  # other than its plots
    closes_holes: ClassVar[bool] = False  # shows the closed table
    ignores_glass: ClassVar[bool] = False  # shows what the shape does with mirror walls, and says so beside glass
    has_image: ClassVar[bool] = False  # of `image_pixels`, which is computed again, and finer, for an export
    credit: ClassVar[str] = f"Open Mushrooms, after Dettmann and Georgiou, {limits.PAPER_ID}"
    actions_on_any_table = ("csv", "piece", "magnify")
    registry: ClassVar[dict[str, type["View"]]] = {}
    least_sizes: tuple[Size, ...] = (Size(27, 24),)  # the board shows it only at one of these or larger

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.template = f"views/{getattr(cls, 'slug', '')}"
        _check_statements(cls)
        if "places" in vars(cls):
            cls.registry[cls.slug] = cls

    def __init__(self, state: State | None = None) -> None:
        super().__init__(state)
        self.offer: Offer | None = None
        self.pixels = (220, 500)  # rows and columns inside the frame, until the browser has measured them
        self._magnification = 1.0
        self.restyler = Restyler()
        self.saving: dict[str, Export] = {}
        self.plots: list[figure] = []
        self.legend: dict[GlyphRenderer, str] = {}
        self.key: list[tuple[Markup, str]] = []
        self.is_built = False
        self.prepare()

    @property
    def is_put_off(self) -> bool:
        return not self.is_built and self.session.puts_off(self.leads)

    def prepare(self) -> bool:
        """Build the plots if there is time, and say whether it is ready to refresh.

        They are slow to build, so a served tab first gets the card without them.
        """
        if not self.applies:  # its card only says what it needs
            return True
        if not self.is_built and (type(self).build is View.build or (self.session.has_time and not self.is_put_off)):
            self.show_plots(self.build())
            self.is_built = True
        return self.is_built

    def show_plots(self, plots: list[figure]) -> None:
        """Mount those plots that are new. Each model costs every tab time to open, so build rare ones on demand."""
        new = plots[len(self.plots) :]
        for renderer in (renderer for plot in new for renderer in plot.renderers):
            renderer.update(nonselection_glyph=None, muted_glyph=None)
        self.plots = plots
        self.restyler.include_new_models()
        self.session.mount(self.fragment, new)

    @classmethod
    def fits(cls, table: Table) -> bool:
        return table.features.issuperset(cls.needs)

    @classmethod
    def precedence_on(cls, table: Table) -> int:
        return cls.precedence

    @classmethod
    def is_offered(cls, state: State) -> bool:
        return cls.fits(state.table) and state.conditions.issuperset(cls.assumes)

    @classmethod
    def rivals(cls, table: Table) -> dict[str, str]:
        """The slugs and titles of the views that can take turns in its place on this table, itself among them."""
        sharing = [cls.registry[slug] for slug in State.param[cls.turn].objects] if cls.turn else [cls]
        return {view.slug: view.title for view in sharing if view.fits(table)}

    @classmethod
    def rivals_in(cls, state: State) -> dict[str, str]:
        """Those of them that the open tab offers, with the state's walls and starts."""
        sharing = [cls.registry.get(slug, cls) for slug in cls.rivals(state.table)]
        if state.tab in cls.places:
            sharing = [view for view in sharing if state.tab in view.places]
        return {view.slug: view.title for view in sharing if view.is_offered(state)}

    @classmethod
    def is_enlarged(cls, state: State) -> bool:
        return state.enlarge in cls.rivals_in(state)

    @property
    def applies(self) -> bool:
        return self.is_offered(self.state)

    @property
    def lack(self) -> str:
        """What it needs of a table, in words."""
        lacking = [_CONDITIONS[name] for name in self.assumes if name not in self.state.conditions]
        return " and ".join([*(_FEATURES[need] for need in self.needs), *lacking])

    @property
    def mushroom(self) -> Mushroom:
        """The table, for a view that needs a round hat."""
        return cast(Mushroom, self.state.table)

    @property
    def room(self) -> Room:
        """The room on show, for a view that needs one."""
        return self.state.table.rooms[self.state.room_number - 1]

    def build(self) -> list[figure]:
        """The plots, in the order of the template's `data-part` slots."""
        return []

    def data(self) -> Any:
        """The numbers on show, for the CSV, as a dict of equal columns or a data frame. It must be quick."""
        return {}

    def mark(self, names: set[str]) -> None:
        super().mark(names)
        if names.intersection(("enlarge", "tab", "inject", "index")):  # which the card's frame depends on
            self.outdated = True

    def restyle(self) -> None:
        self.restyler.apply(self.plots, self.state.theme == "dark", self.state.present)
        # Lines come and go while a result is on its way, and a key that followed them would make the plot jump.
        if not self.busy:
            drawn = [renderer for renderer in self.legend if marks.is_drawn(renderer, self.plots)]
            self.key = [(marks.mark_of(renderer), self.legend[renderer]) for renderer in drawn]

    @property
    def caption(self) -> str:
        """The table and the settings of what is on show, for an exported picture."""
        phrases = {"shape": self.state.table.shape} | self.state.table.to_words()
        if self.closes_holes:
            phrases["holes"] = "closed"
        if self.ignores_glass and self.state.glass:
            phrases["walls"] = "mirror walls"
        table = ", ".join(phrases.values())
        return "; ".join([table[0].upper() + table[1:], *self.settings_in_words()])

    def settings_in_words(self) -> list[str]:
        return []

    @property
    def glass_in_words(self) -> list[str]:
        state = self.state
        return setup_in_words(Experiment(state.table, **state.glass))[1:] if state.glass else []

    def run_columns(self, rows: int) -> dict[str, list[Any]]:
        """The settings of a simulation, as columns for its `data`."""
        values = {"seed": self.state.seed, "t_max": self.state.t_max, **self.state.glass}
        return {name: [value] * rows for name, value in values.items()}

    def follow_orbit(self, draw: Draw) -> None:
        """Have `draw` called with the `Story` of the orbit on show, and with None while this table has none."""
        state = self.state
        if state.start:
            self.compute(draw, launched, state.table, state.start, state.seed, at_once=self.urgent, **state.glass)
        elif state.shows_example:
            self.compute(draw, story_of, state.table, can_wait=True)

    def follow_event(self, plot: figure, kind: type[Event], handle: Callable[[Any], None]) -> None:
        """Have `handle` called for each such gesture on a plot, unless it comes too late for the table on show."""

        @np.errstate(all="ignore")
        def heed(event: Event) -> None:
            if self.applies:
                handle(event)

        plot.on_event(kind, heed)

    def follow_size(self, plot: figure) -> None:
        """Keep `pixels` at the size of the plot's frame, and refresh when it changes."""

        def measure(name: str, _: Any, size: int) -> None:
            if size > 1:
                size, (rows, columns) = min(size, _PIXELS_MAX), self.pixels
                self.pixels = (size, columns) if name == "inner_height" else (rows, size)
                self.repaint()

        plot.on_change("inner_width", measure)
        plot.on_change("inner_height", measure)

    @property
    def image_pixels(self) -> tuple[int, int]:
        """The rows and columns to compute: those of the frame, or more while a picture is being exported."""
        rows, columns = (min(round(side * self._magnification), _EXPORTED_PIXELS_MAX) for side in self.pixels)
        return rows, columns

    def on_magnify(self, text: str) -> None:
        self._magnification = min(max(parse_number(text, "magnification"), 1), _EXPORTED_PIXELS_MAX)

    def csv_pieces(self) -> Iterator[str]:
        """The data of this moment with the table's parameters. A worker goes through the pieces later."""
        if not len(columns := self.data()):
            raise InputError(NOTHING_YET)
        return csv_pieces(columns, self.state.table)

    def csv(self) -> str:
        return "".join(self.csv_pieces())

    def save(self, filename: str, pieces: Iterator[str]) -> None:
        """Start a download, which goes on whatever becomes of the view."""
        self.saving[filename] = Export(self.session, filename, pieces)

    def update(self, flowing: bool) -> float:
        has_sent = False
        for filename, export in list(self.saving.items()):
            has_sent = has_sent or export.send(self.fragment)
            if export.job.error:
                self.refuse("csv", "", f"{filename} was not saved. {export.job.error}")
            if export.finished or export.job.error:
                del self.saving[filename]
                self._painted = None
        delay = super().update(flowing)
        state = self.state
        if not (state.running or state.resting) and self.batches_shown > max(self.batches_to_repeat, 1):
            state.batches = state.batches | {self.slug: self.batches_shown}
        return delay

    @property
    def batches_to_repeat(self) -> int:
        return sys.maxsize if self.streams_picture else self.state.batches.get(self.slug, 0)

    def on_piece(self, filename: str) -> None:
        if filename in self.saving:
            self.saving[filename].asked = True

    def on_csv(self, _: str) -> None:
        if self.busy or self.error or self.offer or not self.applies:
            raise InputError(NOTHING_YET)
        self.save(f"{self.slug}.csv", self.csv_pieces())

    def on_offer(self, _: str) -> None:
        if self.offer:
            self.state.reshape(**self.offer.changes)
