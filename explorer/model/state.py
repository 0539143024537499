"""The one model that every control writes and every view reads."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any
from uuid import uuid4

import param

from engine import Experiment, InputError, Outline, SurvivalCurve, Sweep, Table, Tally, limits
from explorer.model.defaults import first_views, has_unknown_islands, t_max_for_drawing, usual_t_max
from explorer.model.draft import Draft
from explorer.model.editing import usual_table
from explorer.model.exits import EXIT_OPTIONS, OpenTable, named_options
from explorer.model.starts import check_start
from explorer.resources import ASSETS
from explorer.text.wording import unknown

TABS = {
    "explore": "Explore",
    "numbers": "Number theory",
    "stem": "Stem",
    "closed": "Closed table",
    "correlation": "Correlations",
    "exits": "Exits",
    "waves": "Waves",
    "sweep": "Sweep",
}
VIEWS = tuple(sorted(path.stem for path in ASSETS.glob("templates/views/*.html")))
ALL = "all"  # among the names of views or of controls, it stands for the rest
COLLISIONS_MAX = 10**6
PINS_MAX = 6
MODE_MAX = 1000  # the page's own limit, which bounds a tab's memory
EACH_HOLE_MAX = 4  # holes, for which a plot can show a curve for each way in and out
TIME_MIN = 1e-6
# What decides which orbit is on show.
LAUNCH = ("table", "start", "index", "polarisation", "seed")
ORBIT = (*LAUNCH, "example", "mupo", "family", "room", "ensemble", "inject", "preset", "lesson", "tab")
EXPERIMENT = ("table", "method", "starts", "seed", "t_max", *EXIT_OPTIONS)  # and the tab, which can change the method
Selection = tuple[int, int, int]  # a MUPO's key and its room
_Choice = param.Parameter[str]
_Names = param.Parameter[tuple[str, ...]]


def renamed_mupo(key: Any, old: Table, new: Table) -> Any:
    """The key (p, q) that a MUPO of the old table has in the new one.

    A round hat counts p/q in half turns and any other in whole ones, and a drag between them must keep the orbit.
    """
    if not (key and key[1] and old.rooms and new.rooms):
        return key
    scale = Fraction(1 + new.rooms[0].is_round, 1 + old.rooms[0].is_round)
    return key if scale == 1 else (Fraction(*key) * scale).as_integer_ratio()


@functools.lru_cache(maxsize=64)  # since templates ask many times over
def _why_not(topic: str, table: Table, inject: int | None, index: float | None) -> str:
    return Experiment(table, inject=inject, index=index).why_not(topic)


@dataclass(frozen=True, eq=False)
class Pin:
    """A frozen survival curve. One that came in a link has no curve until it has been simulated again."""

    experiment: Experiment
    particles: int
    label: str = ""
    curve: SurvivalCurve | None = None
    tally: Tally | None = None
    is_hidden: bool = False

    @property
    def complete(self) -> bool:
        return self.curve is not None and self.curve.particles >= self.particles


class State(OpenTable):
    """What the explorer shows. Change a parameter, and every view on this state follows."""

    method: _Choice = param.Selector(default="tail", objects=["tail", "uniform"])
    starts: _Choice = param.Selector(
        default="", objects=["", "sea", "all"], doc="Which count, if not the table's usual"
    )
    seed = param.Integer(0, bounds=(0, None))
    running = param.Boolean(True, doc="Whether simulations advance")
    particles = param.Integer(0, bounds=(0, limits.PARTICLES_MAX), doc="Those of a paused curve, which a link repeats")
    batches = param.Dict({}, doc="How many batches each other simulation had at the pause, by its view's slug")

    start: param.Parameter[Any] = param.Parameter(None, doc="(z, sin θ) of the launched orbit, or its ray in a solid")
    room = param.Integer(1, bounds=(1, None), doc="Whose sticky sets and intervals are shown, counted from 1")
    mupo = param.NumericTuple(None, length=2, doc="The key (p, q) of the selected MUPO, in that room")
    max_q = param.Integer(10**6, bounds=(1, limits.Q_MAX), doc="How far MUPOs are listed")
    example = param.Boolean(True, doc="Play an example of an orbit while the table shows nothing else")
    unfold = param.Boolean(False, doc="Show the hat unfolded into a circle beside the table")
    ensemble = param.Boolean(False, doc="Animate a draining ensemble in the table")

    table_as: _Choice = param.Selector(default="editor", objects=["editor", "table", "far-field"])
    phase: _Choice = param.Selector(default="sticky", objects=["sticky", "escapes", "birkhoff"])
    collisions = param.Integer(200, bounds=(1, COLLISIONS_MAX), doc="N of the sticky sets")
    vertical: _Choice = param.Selector(default="theta", objects=["theta", "distance"])
    dashes = param.Boolean(True, doc="Draw the MUPOs' analytic intervals on the sticky sets")
    zoom = param.Parameter(
        None, doc='Window of the sticky sets: None for the MUPOs, "all", "mupo", or (x0, x1, y0, y1)'
    )
    map_zoom = param.NumericTuple(None, length=4, doc="Window of the Birkhoff map and of the escape times")
    mupos_as: _Choice = param.Selector(default="intervals", objects=["intervals", "list", "families"])
    family = param.String("", doc="The name of the family whose band the table shows")
    family_time = param.Number(None, bounds=(TIME_MIN, limits.TIME_MAX), doc="t of the families' shares")
    rho_zoom = param.NumericTuple(None, length=2, doc="Range of ρ of the MUPO intervals")

    measure: _Choice = param.Selector(default="chaotic", objects=["chaotic", "all"], doc="P_e or P")
    semilog = param.Boolean(False)
    inset = param.Boolean(False, doc="Show t·P_e(t)")
    ripple = param.Boolean(False, doc="Show t²·P_e(t), on a MUPO-free table")
    slope = param.Boolean(False, doc="Show the curve's local slope")
    rate_window = param.NumericTuple(None, length=2, doc="The times between which γ is fitted, if not its own")
    tail_window = param.NumericTuple(None, length=2, doc="The same for the tail's exponent and C")
    pins = param.List([], item_type=Pin, bounds=(0, PINS_MAX))

    terms = param.String("", doc="The continued fraction of a hat that is being designed")
    landscape_zoom = param.NumericTuple(None, length=2, doc="Range of ρ of the landscape C(ρ)")
    stem_zoom = param.NumericTuple(None, length=2, doc="Range of x of the stem's survivors")
    stem_time = param.Number(50, bounds=(1, 1e4), doc="t of the stem's survivors")

    section = param.String("", doc="Whose recurrences are timed. The table's default stands in for one that it lacks")

    observable: _Choice = param.Selector(default="band", objects=["band", "stem"])
    band = param.NumericTuple(None, length=2, doc="Range of |ℓ| to correlate, if not about a MUPO")
    linear = param.Boolean(False, doc="Show the correlation on linear axes")

    each_hole = param.Boolean(False, doc="Show the survival by exit after an injection through each hole in turn")

    mode = param.Integer(100, bounds=(1, MODE_MAX), doc="The number of the quantum mode on show")
    wave: _Choice = param.Selector(default="psi", objects=["psi", "intensity"], doc="ψ or |ψ|²")
    parity: _Choice = param.Selector(default="both", objects=["even", "odd", "both"], doc="Whose spacings are shown")

    tab: _Choice = param.Selector(default="explore", objects=list(TABS))
    enlarge: _Choice = param.Selector(default="", objects=["", *VIEWS], doc="The view that fills the page, if any")
    views: _Names = param.Parameter((ALL,), doc="The views to show. A small screen leaves out the last ones")
    controls: _Names = param.Parameter((), doc="The controls to show, if not the usual ones")
    theme: _Choice = param.Selector(default="light", objects=["light", "dark"])
    present = param.Boolean(False, doc="Large type and thick lines, and few words and controls")
    drawer: _Choice = param.Selector(default="closed", objects=["closed", "presets", "lessons", "files"])
    preset = param.String("")
    lesson = param.String("")
    step = param.Integer(1, bounds=(1, None))

    # What follows is written by the page, and is not part of a link.
    curve: param.Parameter[SurvivalCurve | None] = param.Parameter(None, doc="The survival curve so far")
    tally: param.Parameter[Tally | None] = param.Parameter(None, doc="The counts behind that curve")
    survivors: param.Parameter[Any] = param.Parameter(None, doc="The starts that were found on a curve's level")
    rate = param.Number(None, doc="Particles a second")
    failure = param.String("", doc="Why the simulation stopped, if it failed")
    sweep: param.Parameter[Sweep | None] = param.Parameter(None, doc="An opened sweep")
    lesson_folder = param.Parameter(None, doc="A folder of further lessons")
    restarts = param.Integer(0)
    resting = param.Boolean(False, doc="Paused by the time budget, not by the user")
    _session: Any  # set by Session.of

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self.table_as = params.get("table_as", "far-field" if self.glass else "editor")
        self._opened_views = first_views(self.table)
        self.param.update({name: params.get(name, view) for name, view in self._opened_views.items()})
        self._raised: tuple[int, int] | None = None  # N before a MUPO was selected, and after
        self.param.watch(self._table_changed, "table")
        self.param.watch(self._selection_changed, "mupo")
        self.param.watch(self._start_afresh, [*EXPERIMENT, "restarts"])
        self.param.watch(self._index_changed, "index")
        self.param.watch(self._tab_changed, "tab")

    @property
    def experiment(self) -> Experiment:
        """The simulation behind the survival curve."""
        starts = None if self.glass else self.starts or None
        method = "uniform" if self.why_not_tail else self.method
        return Experiment(
            self.table, method=method, seed=self.seed, t_max=self.t_max, starts=starts, **self.exit_options
        )

    @property
    def shows_each_hole(self) -> bool:
        return self.each_hole and len(self.table.holes) <= EACH_HOLE_MAX

    @property
    def is_live(self) -> bool:
        """Whether the open tab shows anything of the `experiment`, which runs only then."""
        return self.tab == "explore" or (self.tab == "exits" and (bool(self.glass) or not self.shows_each_hole))

    @property
    def why_not_tail(self) -> str:
        """Why the tail method is not offered, or "" if it is."""
        return self._why_not_tail_on(self.tab)

    def _why_not_tail_on(self, tab: str) -> str:
        reason = _why_not("tail", self.table, self.inject, self.index)
        return reason or ("only the uniform method tells the exits apart" if tab == "exits" else "")

    @property
    def why_no_theory(self) -> str:
        """Why γ, C, A and what rests on them are not offered, or "" if they are."""
        return _why_not("theory", self.table, self.inject, self.index)

    def take_table_of(self, experiment: Experiment) -> None:
        """Show an experiment's table, with its starts and its walls."""
        self.open_table(experiment.table, **{"starts": ""} | named_options(experiment))

    @property
    def windows(self) -> dict[str, Any]:
        """The options of the curve's fits."""
        return {"rate_window": self.rate_window, "tail_window": self.tail_window}

    @property
    def room_number(self) -> int:
        """`room`, or the last one if the table has fewer."""
        return max(min(self.room, len(self.table.rooms)), 1)

    @property
    def selection(self) -> Selection | None:
        return (int(self.mupo[0]), int(self.mupo[1]), self.room_number) if self.mupo else None

    @property
    def has_room_for_example(self) -> bool:
        is_taken = (
            self.start or self.mupo or self.family or self.shows_ensemble or self.preset or self.lesson or self.glass
        )
        return not is_taken and self.tab == "explore" and "drawn outline" not in self.table.features

    @property
    def shows_ensemble(self) -> bool:
        return self.ensemble and "uniform starts" in self.conditions

    @property
    def shows_example(self) -> bool:
        return self.example and self.has_room_for_example

    @property
    def usual_features(self) -> frozenset[str]:
        """The features of this table and of its shape's default one.

        By these, a control keeps its place on the page while a slider takes its feature away.
        """
        return self.table.features | usual_table(self.table.shape).features

    def reshape(self, **changes: Any) -> None:
        """Change some of the table's values. Holes slide to fit a shorter wall, and return when it grows again.

        Another `shape` comes back with the values that it last had.
        """
        chosen, old = self._with_chosen_holes, self.table
        table = self._reshaped(changes)
        forgotten = dict.fromkeys(("start", "mupo", "zoom", "map_zoom") if table.shape != old.shape else ())
        is_new_and_unknown = has_unknown_islands(table) and table.shape not in (old.shape, *self._last_of)
        starts = self.starts or ("sea" if is_new_and_unknown else "")
        self.param.update(table=table, starts=starts, **{"mupo": renamed_mupo(self.mupo, old, table)} | forgotten)
        if "holes" not in changes:
            self._with_chosen_holes = chosen

    def move_holes(self, holes: Sequence[Sequence[Any]]) -> None:
        """Give the table these holes. Unlike `reshape`, it refuses those that don't fit."""
        self.reshape(holes=self.table.replace(holes=holes).holes)

    def draw_on(self, table: Table) -> None:
        """Open a table in the editor. A new drawing counts the starts in its sea, as every other table does."""
        old, outline = self.table, Outline.of(table)
        start = self.start if table == old else None
        if outline != old:
            self.starts = self.starts or "sea"
            if self.t_max == usual_t_max(old):
                self.t_max = t_max_for_drawing(old)
        self.param.update(start=start, mupo=None, map_zoom=None, table_as="editor")
        self._go_to(outline, None, uuid4().hex)
        if outline.shape == old.shape:  # another shape has opened its views already
            self._open_first_views(old)

    def select(self, p: int, q: int, room: int | None = None) -> None:
        """Select a MUPO by its key, in the room on show unless told, and zoom the sticky sets to it."""
        # A MUPO's set only takes its shape once N spans a few of its periods.
        own = self._own_collisions
        collisions = max(own, min(5 * q, COLLISIONS_MAX))
        self._raised = own, collisions
        self.param.update(
            mupo=(p, q), room=room or self.room, zoom="mupo", phase="sticky", collisions=collisions, band=None
        )

    @property
    def _own_collisions(self) -> int:
        """The sticky sets' N as the user set it, before selecting a MUPO raised it."""
        return self._raised[0] if self._raised and self._raised[1] == self.collisions else self.collisions

    def _selection_changed(self, _: param.parameterized.Event) -> None:
        if self.mupo is None:
            self.param.update(collisions=self._own_collisions, zoom=None if self.zoom == "mupo" else self.zoom)
            self._raised = None

    def bring_forward(self, *slugs: str) -> None:
        """Put these views on show, however small the screen."""
        for slug in slugs:
            if slug not in VIEWS:
                raise unknown("view", slug, VIEWS)
        self.param.update(views=tuple(dict.fromkeys((*slugs, *self.views))), enlarge="")

    def pin(self, pin: Pin) -> None:
        if len(self.pins) == PINS_MAX:
            raise InputError(f"at most {PINS_MAX} curves can be pinned; remove one first")
        self.pins = [*self.pins, pin]

    def hide_pins(self) -> None:
        """Put the pins out of sight, where they could contradict a lesson. The reader can bring them back."""
        self.pins = [replace(pin, is_hidden=True) for pin in self.pins]

    def pause(self, is_paused: bool) -> None:
        particles = self.curve.particles if is_paused and self.curve else 0
        self.param.update(running=not is_paused, resting=False, particles=particles, batches={})

    def restart(self) -> None:
        """Start the simulations again from nothing."""
        self.param.update(restarts=self.restarts + 1, running=True)

    def _go_to(self, table: Table, draft: Draft | None, gesture: str = "") -> None:
        """Undo, redo and the editor keep the selected orbit, as a slider does."""
        self.mupo = renamed_mupo(self.mupo, self.table, table) if table.shape == self.table.shape else None
        super()._go_to(table, draft, gesture)

    def _table_changed(self, event: param.parameterized.Event) -> None:
        if event.old == event.new:
            return
        if self.table.shape != event.old.shape:
            self._open_first_views(event.old)
        try:
            check_start(self.start, self.table)
        except InputError:
            self.start = None

    def _index_changed(self, event: param.parameterized.Event) -> None:
        if event.old is None and self.glass:
            self.table_as = "far-field"
        elif not self.glass and self.table_as == "far-field":
            self.table_as = "editor"

    def _tab_changed(self, event: param.parameterized.Event) -> None:
        if self.method == "tail" and bool(self._why_not_tail_on(event.old)) != bool(self.why_not_tail):
            self._start_afresh()

    def _open_first_views(self, old: Table) -> None:
        """Turn to a new table's own views, but keep any that the user chose."""
        opened, usual = self._opened_views, first_views(old)
        self._opened_views = first_views(self.table)
        for name, view in self._opened_views.items():
            if getattr(self, name) in (opened[name], usual[name]):
                setattr(self, name, view)

    def _start_afresh(self, *_: param.parameterized.Event) -> None:
        """Drop the results of the last experiment. A pause by the user stays, and one by the time budget ends."""
        results = dict.fromkeys(("curve", "tally", "survivors", "rate"))
        is_running = self.running or self.resting
        self.param.update(running=is_running, resting=False, particles=0, batches={}, failure="", **results)
