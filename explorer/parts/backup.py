"""What a served page keeps in the browser, so that it outlives its session. assets/js/backup.js is the other half.

The link has most of the state. This adds a drawing that is no table yet, and results in the form of their files: the
pins', a paused curve's and an opened sweep's.
"""

import json
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from bokeh.core import properties
from bokeh.model import DataModel

from engine import Experiment, InputError, Run, Scenario, Sweep, Tally, limits, read_file
from explorer.model import link
from explorer.model.exits import EXIT_OPTIONS
from explorer.model.state import EXPERIMENT, PINS_MAX, Pin, State
from explorer.runtime.component import Component

_SETTINGS = ("method", "starts", "seed", "t_max", "times", *EXIT_OPTIONS)  # of an experiment
_FILE_MAX = 500_000  # characters, which pass any server's limit for a message, and a slow line before it seems dead
_FILES_MAX = PINS_MAX + 2  # with the paused curve and the sweep
_TOO_LARGE = "!"  # what stands for a larger sweep
_SWEEP_IS_GONE = "The sweep was too large to keep while the page had no server. Open its file again."
_DAMAGED = "The page's state did not arrive whole, so it could not be restored."


class MushroomsBackup(DataModel):
    """The backup as it travels to the browser.

    `answered` is the number of the latest input whose effect is in the page's link and in this model.
    """

    answered = properties.Int(0)
    draft = properties.Any(None)
    files = properties.List(properties.String)


def _as_run_file(experiment: Experiment, tally: Tally) -> str:
    settings: dict[str, Any] = {name: getattr(experiment, name) for name in _SETTINGS}
    return Run(Scenario(experiment.table, particles=tally.particles, **settings), tally).to_json()


# These two are streams of one item, since the pool would keep every computed result in its cache.
def _write(results: list[tuple[Experiment, Tally]], sweep: Sweep | None) -> Iterator[list[str]]:
    files = [text for result in results if len(text := _as_run_file(*result)) <= _FILE_MAX]
    if sweep is not None:
        text = sweep.to_json()
        files.append(text if len(text) <= _FILE_MAX else _TOO_LARGE)
    yield files


def _read(files: tuple[str, ...]) -> Iterator[list[Scenario | Run | Sweep]]:
    contents = []
    for text in files:
        with suppress(InputError):  # a pin without its file is simulated again, as from any link
            contents.append(read_file(text.encode(errors="replace")))
    yield contents


def _as_in_a_link(experiment: Experiment, particles: int) -> tuple[object, ...]:
    return *(getattr(experiment, name) for name in EXPERIMENT), particles


def _with_results(pin: Pin, runs: list[Run]) -> Pin:
    for run in runs:
        if _as_in_a_link(run.scenario.experiment, run.particles) == _as_in_a_link(pin.experiment, pin.particles):
            return replace(pin, experiment=run.scenario.experiment, curve=run.curve, tally=run.tally)
    return pin


def _parse(text: str) -> tuple[str, tuple[str, list[tuple[float, float]] | None] | None]:
    """The link's query, and the draft's text and holes."""
    try:
        given = json.loads(text)
        query, draft = given["link"].removeprefix("?"), given["draft"]
        if draft is None:
            return query, None
        holes = draft["holes"] and [(float(start), float(end)) for start, end in draft["holes"][: limits.HOLES_MAX + 1]]
        if all(math.isfinite(end) for hole in holes or () for end in hole) and isinstance(holes, list | None):
            return query, (str(draft["text"]), holes)
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        pass
    raise InputError(_DAMAGED)


class Backup(Component):
    """Keeps the browser's backup current, and takes it back in a new session: each `file`, and then `restore`."""

    follows = ("draft", "pins", "sweep", "curve", "running")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._model = MushroomsBackup()
        self.fragment.model.name = "backup"
        self.fragment.parts = [self._model]
        self._arrived: list[str] = []
        self._restoring: tuple[str, ...] = ()

    def refresh(self) -> None:
        state = self.state
        self._model.draft = state.draft and {"text": state.draft.text, "holes": state.draft.holes}
        results = [(pin.experiment, pin.tally) for pin in state.pins if pin.complete and pin.tally]
        if state.tally and not state.running:
            results.append((state.experiment, state.tally))
        if self._restoring:
            self.stream(self._take, _read, self._restoring)
        elif results or state.sweep:
            self.stream(self._keep, _write, results, state.sweep)
        else:
            self._keep([])

    def update(self, flowing: bool) -> float:
        was_restoring = bool(self._restoring)
        delay = super().update(flowing)
        if self.error:
            self._restoring = ()
        # What a restored file changes reaches the other components in the next tick.
        if not was_restoring:
            self._model.answered = max(each.fragment.last_input for each in self.session.components)
        return delay

    def _keep(self, files: list[str] | None) -> None:
        if files is not None:
            self._model.files = files

    def on_ping(self, _: str) -> None:
        """Give the browser a sign of life, which it sees as a change of `answered`."""

    def on_file(self, text: str) -> None:
        if len(self._arrived) < _FILES_MAX and len(text) <= _FILE_MAX:
            self._arrived.append(text)

    def on_restore(self, text: str) -> None:
        state = self.state
        files, self._arrived = self._arrived, []
        try:
            query, draft = _parse(text)
        except InputError as error:
            state.notices = [str(error)]
            return
        link.load(state, query)
        if draft:
            state.redraw(*draft)
        if _TOO_LARGE in files:
            state.notices = [*state.notices, _SWEEP_IS_GONE]
        self._restoring = tuple(files)
        self._keep(files)

    def _take(self, contents: list[Scenario | Run | Sweep] | None) -> None:
        if contents is None:
            return
        runs = [each for each in contents if isinstance(each, Run)]
        sweep = next((each for each in contents if isinstance(each, Sweep)), None)
        state = self.state
        state.param.update(pins=[_with_results(pin, runs) for pin in state.pins], sweep=sweep)
        if runs and not state.running and runs[-1].scenario.experiment == state.experiment:
            state.param.update(curve=runs[-1].refit(**state.windows).curve, tally=runs[-1].tally)
        self._restoring = ()
        self.repaint()
