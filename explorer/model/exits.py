"""Where the page's particles come in and how they leave: the injected hole and glass walls, kept true to the table."""

from typing import Any, NamedTuple

import param

from engine import Experiment, Table, limits
from explorer.model.defaults import usual_t_maxes
from explorer.model.editing import EditedTable
from explorer.model.holes import number_after

# Each is a parameter of the state and an option of `Experiment`. Glass comes before what depends on it.
EXIT_OPTIONS = ("inject", "index", "polarisation", "emission_window")
WITH_MIRRORS = frozenset({"mirrors", "uniform starts", "exits"})  # the `conditions` of a page without those options


def named_options(experiment: Experiment) -> dict[str, Any]:
    """An experiment's starts and EXIT_OPTIONS, as far as a link or a command must name them."""
    table, index = experiment.table, experiment.index
    usual = Experiment(table, t_max=experiment.t_max, inject=experiment.inject, index=index)
    named = {"inject": experiment.inject, "index": index}
    for name in ("starts", "polarisation", "emission_window"):
        if getattr(experiment, name) != getattr(usual, name):
            named[name] = getattr(experiment, name)
    return {name: value for name, value in named.items() if value is not None}


class _Ended(NamedTuple):
    """The EXIT_OPTIONS of a `table`, which a change of that table has ended with these `notices`."""

    table: Table
    options: dict[str, Any]
    notices: list[str]


class OpenTable(EditedTable):
    """The part of `State` that holds the EXIT_OPTIONS, and the last time, whose default depends on them."""

    inject = param.Integer(None, doc="The number of the hole in which particles start. It follows that hole")
    index = param.Number(None, doc="The refractive index of glass walls, or None for mirrors")
    polarisation: param.Parameter[str] = param.Selector(default="tm", objects=["tm", "te"])
    emission_window = param.NumericTuple(None, length=2, doc="The far field's times, if not the usual ones")
    t_max = param.Number(1e6, bounds=(1, limits.TIME_MAX))
    notices = param.List([], item_type=str)

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._usual_t_maxes = usual_t_maxes(self.table, self.index, self.emission_window)
        self.t_max = params.get("t_max", self._usual_t_maxes[-1])
        self._ended: _Ended | None = None
        self.param.watch(self._keep_options_valid, ["table", *EXIT_OPTIONS])

    @property
    def glass(self) -> dict[str, Any]:
        """The options that give the engine's functions these walls."""
        return {} if self.index is None else {"index": self.index, "polarisation": self.polarisation}

    @property
    def exit_options(self) -> dict[str, Any]:
        """The options that give `Experiment` these starts and walls."""
        return {"inject": self.inject, "emission_window": self.emission_window if self.glass else None, **self.glass}

    @property
    def conditions(self) -> frozenset[str]:
        """What holds of these starts and walls, among the things that a view `assumes`."""
        if self.glass:
            return frozenset({"glass", "exits"} if self.table.holes else {"glass"})
        return WITH_MIRRORS if self.inject is None else WITH_MIRRORS - {"uniform starts"}

    def open_table(self, table: Table, **settings: Any) -> None:
        """Take a table with settings of its own. The EXIT_OPTIONS that are not among them return to their defaults."""
        self._ended = None
        self.inject = None  # or the same number would be taken for the old table's hole, and follow that
        self.param.update(table=table, **{name: self.param[name].default for name in EXIT_OPTIONS} | settings)

    def _keep_options_valid(self, *events: param.parameterized.Event) -> None:
        before = {event.name: event.old for event in events}
        ended, self._ended = self._ended, None
        options = {name: getattr(self, name) for name in EXIT_OPTIONS}
        notices = self._end_options(None if "inject" in before else before.get("table"))
        if before.keys() == {"table"}:  # which may be undone, unless the user sets an option meanwhile
            if ended and ended.table == self.table:
                self.param.update(notices=[each for each in self.notices if each not in ended.notices], **ended.options)
            else:
                self._ended = _Ended(before["table"], options, notices) if notices else ended
        if "index" in before and not self.glass:
            self.param.update(polarisation="tm", emission_window=None)
        # The last time follows its default unless the user has chosen it.
        old, self._usual_t_maxes = self._usual_t_maxes, usual_t_maxes(self.table, self.index, self.emission_window)
        t_max = self._usual_t_maxes[old.index(self.t_max)] if self.t_max in old else self.t_max
        self.t_max = max(t_max, self.emission_window[1]) if self.emission_window else t_max

    def _end_options(self, old: Table | None) -> list[str]:
        """Follow the injected hole from an `old` table, end what this one doesn't allow, and give the new notices."""
        notices = []
        if self.glass and (reason := Experiment(self.table).why_not("glass")):
            self.index = None
            notices.append(f"The walls are mirrors again: {reason}.")
        if old is not None and (number := self.inject) is not None:
            reason = Experiment(self.table).why_not("inject")
            self.inject = None if reason else number_after(old, self.table, number)
            if self.inject is None:
                notices.append(f"The balls no longer start in hole {number}: {reason or 'that hole is gone'}.")
        if notices:
            self.notices = list(dict.fromkeys([*self.notices, *notices]))
        return notices
