"""A sweep: one scenario run on every table of a grid, beside theory's values."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from engine import limits
from engine.errors import InputError
from engine.messages import parse_choice, printable
from engine.runs.envelope import member, seal
from engine.runs.grid import Grid
from engine.runs.run import (
    FITS,
    SEA_SHARE,
    Run,
    Work,
    advance,
    fit_columns,
    setup_columns,
    work_from_dict,
    work_to_dict,
)
from engine.runs.scenario import Scenario
from engine.runs.spreadsheet import csv_text
from engine.runs.sweep_exits import EXIT_KEYS, exit_columns, exit_results
from engine.runs.workers import Workers
from engine.shapes.facts import ROOM
from engine.shapes.parameters import shortest
from engine.shapes.table import Table
from engine.simulation.results.fits.fit import FLAGS, WindowLike, Windows, parse_windows
from engine.simulation.results.tally import Tally
from engine.simulation.starts import known_plateau
from engine.stop import Stop
from engine.theory.hat_survival import hat_survival
from engine.theory.summary import theory_of
from engine.theory.verdict import verdict

if TYPE_CHECKING:
    import pandas as pd

_MEASURES = ("perimeter", "island_measure", "mean_free_path", "escape_rate")
_READINGS = (*FITS, *FLAGS, "island_bound")  # which are read from a point's tally
_CURVES = ("survival", "stderr", "hat_survival")  # lists, which a row has if the scenario names its times
_VERDICTS = ("mupo-free", "finite", "infinite", "undecided")
_RESULTS: dict[str, type] = {
    **dict.fromkeys((*_MEASURES, "c_hat", "c_stem"), float),
    "c_is_lower_bound": bool,
    "c_holds_until": float,
    "island_is_lower_bound": bool,
    "verdict": str,
    **dict.fromkeys(FITS, dict),
    **dict.fromkeys(FLAGS, list),
    **dict.fromkeys(("island_bound", *SEA_SHARE), float),
    "particles": int,
    "lost": int,
    "error": str,
}
_NOT_RUN = "not run yet"  # a row's error until it is finished
_NO_RESULTS = dict.fromkeys(_RESULTS) | {"particles": 0, "lost": 0, "error": _NOT_RUN}
_ERROR_MAX = 300
# In a file, at most: for a point, for each of its named times, and for each entry of its tally.
_BYTES_PER_POINT = 800
_BYTES_PER_TIME = 70
_BYTES_PER_ENTRY = {"uniform": 12, "injection": 90, "tail": 180}


@dataclass(frozen=True)
class Point:
    """One table's results, and the work behind them. An invalid table has no tally."""

    results: dict[str, Any]
    tally: Tally | None = None
    seconds: float = 0.0
    superseded: Tally | None = None

    def to_dict(self) -> dict[str, Any]:
        if self.tally is None:
            return self.results
        return self.results | work_to_dict(Work(self.tally, self.seconds, self.superseded))


@dataclass(frozen=True)
class Sweep:
    """The result of a sweep so far. Rows are in the grid's order, with the last varied name running fastest.

    Read it through its methods and properties. `grid` and `points` are its inner form, which may change.
    """

    scenario: Scenario
    grid: Grid = field(repr=False)
    points: tuple[Point, ...] = field(default=(), repr=False)
    _windows: Windows | None = field(default=None, repr=False)

    @property
    def vary(self) -> dict[str, str]:
        """Each varied name's "FROM:TO:COUNT", as `run_sweep` takes it."""
        return self.grid.to_dict()

    @property
    def varied(self) -> tuple[str, ...]:
        return self.grid.names

    @property
    def particles(self) -> int:
        return sum(point.tally.particles for point in self.points if point.tally is not None)

    @property
    def seconds(self) -> float:
        return sum(point.seconds for point in self.points)

    @cached_property
    def share_done(self) -> float:
        return sum(map(self._share_of, self.points)) / self.grid.size

    @property
    def finished(self) -> bool:
        return len(self.points) == self.grid.size and all(self._share_of(point) == 1 for point in self.points)

    @property
    def unfinished_rows(self) -> tuple[int, ...]:
        """The rows that are still to be run. Any other row with an `error` is not a valid table."""
        begun = (row for row, point in enumerate(self.points) if point.results["error"] == _NOT_RUN)
        return (*begun, *range(len(self.points), self.grid.size))

    def table_at(self, row: int) -> Table:
        """The table of a row, with exact values. Raises InputError if that point is not a valid table."""
        return self.grid.table(self.scenario.table, row)

    def refit(self, *, rate_window: WindowLike = None, tail_window: WindowLike = None) -> Self:
        """This sweep with every fit made anew from its tally, as by `Experiment.curve`. Its file keeps its own fits."""
        return replace(self, _windows=parse_windows(rate_window, tail_window))

    def summary(self) -> dict[str, Any]:
        """The result as plain data for JSON, with None for what is not known."""
        results = self._results + [_no_results(self.scenario)] * (self.grid.size - len(self.points))
        rows = [
            {name: float(value) for name, value in self.grid.values(row).items()}
            | values
            | _total(values)
            | self._exits_of(row)
            for row, values in enumerate(results)
        ]
        head = {"scenario": self.scenario.to_dict(), "starts": self.scenario.experiment.starts, "vary": self.vary}
        return head | {"rows": rows, "seconds": self.seconds, "finished": self.finished, "citation": limits.CITATION}

    def to_frame(self) -> "pd.DataFrame":
        """One row a point. `error` is empty, or says why the point has no results."""
        import pandas as pd

        rows = [_flattened(row, self.scenario.times or ()) for row in self.summary()["rows"]]
        numbers = [name for name in rows[0] if _is_number(name)]
        return pd.DataFrame(rows).astype(dict.fromkeys(numbers, float)).copy()  # which joins its columns

    def to_csv(self) -> str:
        """The frame, with each row's table and the settings."""
        tables = [self._table_columns(row) for row in range(self.grid.size)]
        names = [name for name in self.scenario.table.to_columns() if name not in self.varied]
        columns: dict[str, Any] = {name: [table.get(name) for table in tables] for name in names}
        settings = {name: getattr(self.scenario.experiment, name) for name in ("method", "seed", "starts")}
        settings |= {name: value for name, value in setup_columns(self.scenario).items() if name not in self.varied}
        frame = self.to_frame().assign(**columns, **settings)
        return csv_text(frame, label=self.scenario.label)

    def to_json(self) -> str:
        """The text of a sweep file."""
        points = [point.to_dict() for point in self.points]
        # A list, because the order of the names numbers the points, and tools reorder an object's keys.
        vary = [{"name": name, "range": span} for name, span in self.vary.items()]
        grid = {"vary": vary, "default_hole": self.scenario.default_hole}
        return seal("sweep", {"scenario": self.scenario.to_dict(), **grid, "points": points}, self.grid.version)

    @cached_property
    def _results(self) -> list[dict[str, Any]]:
        return [self._results_of(row, point) for row, point in enumerate(self.points)]

    def _results_of(self, row: int, point: Point) -> dict[str, Any]:
        """A point's stored results. Those that it lacks, or that `refit` asked for, are read from its tally."""
        results = _no_results(self.scenario) | point.results
        wanted = [name for name in _READINGS if self._windows is not None or name not in point.results]
        if not wanted or point.tally is None or results["error"]:
            return results
        run = Run(self.grid.scenario(self.scenario, row), point.tally)
        summary = run.refit(**(self._windows or Windows())._asdict()).summary()
        results |= {name: summary[name] for name in wanted}
        # An older file's own fits were put to no test of goodness, so one that today's test doesn't give is in doubt.
        in_doubt = [name for name in FITS if results[name] and not summary[name]]
        return results | {"provisional": results["provisional"] + in_doubt}

    def _exits_of(self, row: int) -> dict[str, Any]:
        is_done = row < len(self.points) and not self.points[row].results["error"]
        return exit_results(self.scenario, self.grid, row, self.points[row].tally if is_done else None)

    def _share_of(self, point: Point) -> float:
        return 1.0 if point.tally is None else self.scenario.share_done(point.tally.particles, point.seconds)

    def _table_columns(self, row: int) -> dict[str, Any]:
        try:
            return self.table_at(row).to_columns()
        except InputError:
            return {}


def check_file_size(sweep: Sweep) -> None:
    """Refuse a sweep whose file could grow too large to open again."""
    if sweep.grid.size > (most := _most_points(sweep.scenario, parts=0)):
        raise InputError(
            f"a sweep file holds at most {most} points with this method and these times, not {sweep.grid.size}; "
            "use fewer points or fewer --times"
        )


def _most_points(scenario: Scenario, parts: int) -> int:
    """How many a file holds, if each tally has so many parts `by_hole`."""
    empty = scenario.experiment.empty()
    entry_bytes = _BYTES_PER_ENTRY["injection" if scenario.experiment.measures_sea else scenario.method]
    tally_bytes = ((1 + parts) * len(empty.counts) + len(empty.far_field)) * entry_bytes
    return limits.FILE_MAX // (_BYTES_PER_POINT + len(scenario.times or ()) * _BYTES_PER_TIME + tally_bytes)


def sweep_from_dict(body: dict[str, Any]) -> Sweep:
    scenario = replace(Scenario.from_dict(body["scenario"]), default_hole=member(body, "default_hole", bool))
    vary = {member(axis, "name", str): member(axis, "range", str) for axis in member(body, "vary", list)}
    grid = Grid.parse(vary, scenario.table)
    points = member(body, "points", list)
    if len(points) > grid.size:
        raise InputError(f"it is damaged: it has {len(points)} points for a grid of {grid.size}")
    return Sweep(scenario, grid, tuple(_point_from_dict(point, scenario) for point in points))


def advance_sweep(sweep: Sweep, workers: Workers, stop: Stop) -> Iterator[Sweep]:
    """Simulate what is left of a sweep, and yield it after each batch. The last one is finished."""
    for row in range(sweep.grid.size):
        stop.check()
        for point in _advance_point(sweep, row, workers, stop):
            sweep = replace(sweep, points=(*sweep.points[:row], point, *sweep.points[row + 1 :]))
            yield sweep


def _advance_point(sweep: Sweep, row: int, workers: Workers, stop: Stop) -> Iterator[Point]:
    try:
        scenario = sweep.grid.scenario(sweep.scenario, row)
    except InputError as error:
        yield Point(_no_results(sweep.scenario) | {"error": str(error)[:_ERROR_MAX]})
        return
    point = sweep.points[row] if row < len(sweep.points) else None
    if point is None or point.tally is None:
        results = _no_results(scenario) | _theory(scenario, stop)
        begun = Run(scenario, scenario.experiment.empty())
    else:
        results = point.results
        begun = Run(scenario, point.tally, point.seconds, point.superseded)
    if begun.finished and not results["error"] and results["particles"] == begun.particles:
        return
    # Exits are given up where they would make the file too large, and where one hole is merely cut in two.
    has_room = sweep.grid.size <= _most_points(scenario, parts=len(scenario.table.holes))
    keeps_exits = has_room and not sweep.scenario.experiment.why_not("exits")
    # A point that was cut short is finished as it stands, if the size is lowered to match.
    for run in [begun] if begun.finished else advance(begun, workers, stop):
        if run.finished:
            measured = {name: value for name, value in run.summary().items() if name in _no_results(scenario)}
            results = results | measured | {"error": ""}
        yield Point(results, run.tally if keeps_exits else replace(run.tally, by_hole=()), run.seconds, run.superseded)


def _no_results(scenario: Scenario) -> dict[str, Any]:
    return _NO_RESULTS | dict.fromkeys(_CURVES if scenario.times else ())


def _theory(scenario: Scenario, stop: Stop) -> dict[str, Any]:
    table = scenario.table
    if scenario.experiment.why_not("theory"):
        return {"perimeter": table.perimeter}
    known = theory_of(table, starts=scenario.experiment.starts, stop=stop)
    results = {name: value for name, value in known.to_dict().items() if name in _RESULTS}
    if ROOM not in table.features:
        return results
    if scenario.times:
        plateau = known_plateau(table, scenario.experiment.starts)
        results["hat_survival"] = (plateau + (1 - plateau) * hat_survival(table, scenario.times, stop=stop)).tolist()
    return results | {"verdict": verdict(table, stop=stop).kind}


def _total(results: dict[str, Any]) -> dict[str, Any]:
    """The column c_total, which is worked out anew since a file holds only the parts of C."""
    parts = [results[name] for name in ("c_hat", "c_stem") if results[name] is not None]
    return {"c_total": sum(parts) if parts else None}


def _is_number(column: str) -> bool:
    is_fit = column.removesuffix("_error").removesuffix("_from").removesuffix("_to") in FITS
    return is_fit or column.startswith((*_CURVES, "c_total")) or _RESULTS.get(column) is float


def _flattened(row: dict[str, Any], times: tuple[float, ...]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in row.items():
        if name in FITS:
            flat |= fit_columns(name, row)
        elif name in _CURVES:
            for index, t in enumerate(times):
                flat[f"{name}_at_{shortest(t)}"] = value[index] if value else None
        elif name not in (*FLAGS, *EXIT_KEYS):
            flat[name] = value
    return flat | exit_columns(row, times)


def _point_from_dict(content: Any, scenario: Scenario) -> Point:
    results = {name: member(content, name, kind, optional=_NO_RESULTS[name] is None) for name, kind in _RESULTS.items()}
    results["error"] = printable(results["error"][:_ERROR_MAX])
    if results["verdict"] is not None:
        results["verdict"] = parse_choice(results["verdict"], "verdict", _VERDICTS)
    if max(results["particles"], results["lost"]) > limits.PARTICLES_MAX:
        raise InputError(f"it is damaged: a point has more than {limits.PARTICLES_MAX:.0e} particles")
    for flag in FLAGS:
        if results[flag]:
            results[flag] = [parse_choice(name, flag, FITS) for name in results[flag]]
    for name in FITS:
        if results[name] is not None:
            results[name] = _fit_from_dict(results[name])
    results = {name: value for name, value in results.items() if name in content or name not in _READINGS}
    for name in _CURVES if scenario.times else ():
        values = member(content, name, list, optional=True)
        results[name] = None if values is None else _numbers(values, name, len(scenario.times or ()), optional=True)
    return Point(results, *work_from_dict(content, scenario)) if "tally" in content else Point(results)


def _fit_from_dict(content: dict[str, Any]) -> dict[str, Any]:
    window = _numbers(member(content, "window", list), "window", 2)
    return {"value": member(content, "value", float), "error": member(content, "error", float), "window": window}


def _numbers(values: list[Any], name: str, count: int, *, optional: bool = False) -> list[Any]:
    if len(values) != count:
        raise InputError(f"it is damaged: '{name}' must have {count} numbers, not {len(values)}")
    return [member({name: value}, name, float, optional=optional) for value in values]
