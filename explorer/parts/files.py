"""The drawer that leads from the page to a large run, and back."""

import zlib
from typing import Any

from engine import InputError, Run, Scenario, Sweep, limits, read_file
from explorer.model.state import EXPERIMENT, Pin, State
from explorer.parts.upload import Uploading
from explorer.text.notation import number, plain
from explorer.text.wording import quoted

_UNITS = ("particles", "seconds")
_SPANS = (("years", 365.25 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60))


def _duration(seconds: float) -> str:
    unit, length = next((span for span in _SPANS if seconds >= 2 * span[1]), ("seconds", 1))
    return "a second or two" if seconds < 2 else f"{number(seconds / length, 2)} {unit}"


def _tag(scenario: Scenario) -> str:
    """A short hash for a scenario's file name, so that the copied command never runs an earlier download."""
    return f"{zlib.crc32(scenario.to_toml().encode()):08x}"[:6]


def _short(size: float) -> str:
    """1e8 for 100000000, and any other size with all its digits."""
    text = plain(size)
    digits = text.rstrip("0")
    zeros = len(text) - len(digits)
    return f"{digits}e{zeros}" if text.isdigit() and zeros > 3 else text


class FileDesk(Uploading):
    """Saves the page's scenario at a chosen size, and opens scenario, run and sweep files."""

    template = "parts/files"
    follows = (*EXPERIMENT, "tab", "rate")
    limit = limits.FILE_MAX

    def __init__(self, state: State | None = None) -> None:
        super().__init__(state)
        self.size, self.unit = "1e8", "particles"
        self.scenario: Scenario | None = None
        self._opened = Scenario()
        self._is_download_due = False

    def update(self, flowing: bool) -> float:
        """Catch up also while the drawer is closed, so that a file which is being read still opens."""
        shown, self.shown = self.shown, self.shown or bool(self.reading)
        delay = super().update(flowing)
        self.shown = shown
        return delay

    def refresh(self) -> None:
        super().refresh()
        # A bad size stays until it is mended, so that no other size is ever saved in its place.
        try:
            self.scenario = self._scenario()
        except InputError as error:
            self.scenario = None
            self.refuse("size", self.size, str(error))
        if self._is_download_due and self.scenario:
            self.fragment.download(f"scenario-{_tag(self.scenario)}.toml", self.scenario.to_toml())
        self._is_download_due = False

    def _scenario(self) -> Scenario:
        """The page's scenario. An opened file's times and label have no control, and stay for as long as they apply."""
        state, opened = self.state, self._opened
        return Scenario.from_dict(
            {
                **state.table.to_dict(),
                "method": state.experiment.method,
                "starts": state.experiment.starts,
                **state.exit_options,
                self.unit: self.size,
                "t_max": state.t_max,
                "times": opened.times if opened.experiment.t_max == state.t_max else None,
                "seed": state.seed,
                "label": opened.label if opened.table == state.table else "",
            }
        )

    @property
    def forecast(self) -> str:
        """The time that the size would take, or the particles that it would give."""
        if self.scenario is None or not (rate := self.state.rate):
            return ""
        if self.scenario.seconds is not None:
            return f"{number(rate * self.scenario.seconds, 2)} particles"
        return _duration((self.scenario.particles or 0) / rate)

    @staticmethod
    def command(scenario: Scenario) -> str:
        tag = _tag(scenario)
        return f"mushrooms run scenario-{tag}.toml --out run-{tag}.json"

    def on_size(self, text: str) -> None:
        self.size = text

    def on_unit(self, text: str) -> None:
        if text not in _UNITS:
            raise InputError(f"the unit must be {' or '.join(_UNITS)}, not {quoted(text)}")
        self.unit, self.size = text, "1e8" if text == "particles" else "600"

    def on_download(self, _: str) -> None:
        self._is_download_due = True  # in the next tick, since a notebook drops what is sent in answer to an input

    @staticmethod
    def read(data: bytes, name: str) -> Scenario | Run | Sweep:
        return read_file(data, name=name)

    def take(self, content: Any, name: str) -> None:
        if isinstance(content, Scenario):
            self.news = f"{name}: {self._take_scenario(content)}"
        elif isinstance(content, Run):
            self.news = f"{name}: {self._take_run(content, name)}"
        else:
            self.state.param.update(sweep=content, tab="sweep")
            self.news = f"{name}: the sweep is in its tab."

    def forget_file(self) -> None:
        super().forget_file()
        self.news = ""

    def _take_scenario(self, scenario: Scenario) -> str:
        state, t_max = self.state, scenario.experiment.t_max
        shown = max(t_max, State.param.t_max.bounds[0])
        state.take_table_of(scenario.experiment)
        state.param.update(method=scenario.method, seed=scenario.seed, t_max=shown)
        if state.tab == "exits" and scenario.method == "tail":  # which that tab doesn't offer
            state.tab = "explore"
        self._opened, self.unit = scenario, "particles" if scenario.seconds is None else "seconds"
        self.size = _short(scenario.seconds or scenario.particles or 0)
        self.refused.clear()
        raised = "" if shown == t_max else f" Its last time, {number(t_max)}, was raised to the page's least, {shown}."
        return f"the page has its table and settings.{raised}"

    def _take_run(self, run: Run, name: str) -> str:
        if not run.particles:
            raise InputError(f"{quoted(name)} has no particles yet; finish it with mushrooms run --resume")
        state, scenario = self.state, run.scenario
        try:
            state.pin(Pin(scenario.experiment, run.particles, scenario.label or name, run.curve, run.tally))
        except InputError as error:
            raise InputError(f"cannot open {quoted(name)}: {error}") from None
        state.take_table_of(scenario.experiment)
        state.tab = "explore"
        if state.enlarge != "survival":
            state.bring_forward("survival")
        rest = "" if run.finished else f" The run is {int(100 * run.share_done)}% done; --resume finishes it."
        return f"its curve of {number(run.particles, 3)} particles is pinned, and the page has its table.{rest}"
