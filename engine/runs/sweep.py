"""A sweep: one scenario run on every table of a grid, beside theory's values."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from engine import limits
from engine.errors import InputError
from engine.messages import parse_choice, printable
from engine.runs.envelope import member, seal
from engine.runs.grid import Grid
from engine.runs.run import Run, advance, work_from_dict, work_to_dict
from engine.runs.scenario import Scenario
from engine.runs.spreadsheet import csv_text, table_columns
from engine.runs.workers import Workers
from engine.simulation.tally import Tally
from engine.stop import Stop
from engine.table import Mushroom
from engine.theory.measures import measures
from engine.theory.tails import tail_constants
from engine.theory.verdict import verdict

if TYPE_CHECKING:
    import pandas as pd

_MEASURES = ("perimeter", "island_measure", "mean_free_path", "escape_rate")
_ESTIMATES = ("fitted_rate", "measured_c")
_VERDICTS = ("mupo-free", "finite", "infinite", "undecided")
_RESULTS: dict[str, type] = {
    **dict.fromkeys((*_MEASURES, "c_hat", "c_stem"), float),
    "c_is_lower_bound": bool,
    "verdict": str,
    **dict.fromkeys(_ESTIMATES, dict),
    "particles": int,
    "lost": int,
    "error": str,
}
_NO_RESULTS = dict.fromkeys(_RESULTS) | {"particles": 0, "lost": 0, "error": "not run yet"}
_ERROR_MAX = 300
_BYTES_PER_POINT, _BYTES_PER_TIME = 700, {"uniform": 12, "tail": 90}


@dataclass(frozen=True)
class Point:
    """One table's results, and the work behind them. An invalid table has no tally."""

    results: dict[str, Any]
    tally: Tally | None = None
    seconds: float = 0.0


@dataclass(frozen=True)
class Sweep:
    """The result of a sweep so far. Rows are in the grid's order, with the last varied name running fastest."""

    scenario: Scenario
    grid: Grid = field(repr=False)
    points: tuple[Point, ...] = field(default=(), repr=False)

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

    def table_at(self, row: int) -> Mushroom:
        """The table of a row, with exact ρ and α. Raises InputError if that point is not a valid table."""
        return self.grid.table(self.scenario.table, row)

    def summary(self) -> dict[str, Any]:
        """The result as plain data for JSON, with None for what is not known."""
        results = [point.results for point in self.points] + [_NO_RESULTS] * (self.grid.size - len(self.points))
        rows = [
            {name: float(value) for name, value in self.grid.values(row).items()} | values
            for row, values in enumerate(results)
        ]
        head = {"scenario": self.scenario.to_dict(), "vary": self.grid.to_dict()}
        return head | {"rows": rows, "seconds": self.seconds, "finished": self.finished}

    def to_frame(self) -> "pd.DataFrame":
        """One row a point. `error` is empty, or says why the point has no results."""
        import pandas as pd

        rows = [_flattened(row) for row in self.summary()["rows"]]
        numbers = [name for name in rows[0] if name.startswith(_ESTIMATES) or _RESULTS.get(name) is float]
        return pd.DataFrame(rows).astype(dict.fromkeys(numbers, float))

    def to_csv(self) -> str:
        """The frame, with each row's table and the settings."""
        tables = [self._table_columns(row) for row in range(self.grid.size)]
        names = [name for name in table_columns(self.scenario.table) if name not in self.varied]
        columns: dict[str, Any] = {name: [table.get(name) for table in tables] for name in names}
        frame = self.to_frame().assign(**columns, method=self.scenario.method, seed=self.scenario.seed)
        return csv_text(frame, label=self.scenario.label)

    def to_json(self) -> str:
        """The text of a sweep file."""
        points = [
            point.results | ({} if point.tally is None else work_to_dict(point.tally, point.seconds))
            for point in self.points
        ]
        grid = {"vary": self.grid.to_dict(), "default_hole": self.grid.default_hole}
        return seal("sweep", {"scenario": self.scenario.to_dict(), **grid, "points": points})

    def _share_of(self, point: Point) -> float:
        return 1.0 if point.tally is None else self.scenario.share_done(point.tally.particles, point.seconds)

    def _table_columns(self, row: int) -> dict[str, Any]:
        try:
            return table_columns(self.table_at(row))
        except InputError:
            return {}


def check_file_size(sweep: Sweep) -> None:
    """Refuse a sweep whose file could grow too large to open again."""
    times = len(sweep.scenario.experiment.times)
    most = limits.FILE_MAX // (_BYTES_PER_POINT + times * _BYTES_PER_TIME[sweep.scenario.method])
    if sweep.grid.size > most:
        raise InputError(
            f"a sweep file holds at most {most} points of {times} times by this method, not {sweep.grid.size}; "
            "use fewer points or fewer --times"
        )


def sweep_from_dict(body: dict[str, Any]) -> Sweep:
    scenario = Scenario.from_dict(body["scenario"])
    grid = Grid.parse(member(body, "vary", dict), scenario.table, member(body, "default_hole", bool))
    points = member(body, "points", list)
    if len(points) > grid.size:
        raise InputError(f"it is damaged: it has {len(points)} points for a grid of {grid.size}")
    return Sweep(scenario, grid, tuple(_point_from_dict(point, scenario) for point in points))


def advance_sweep(sweep: Sweep, workers: Workers, stop: Stop) -> Iterator[Sweep]:
    """Ever more complete sweeps, the last of which is finished."""
    for row in range(sweep.grid.size):
        stop.check()
        for point in _advance_point(sweep, row, workers, stop):
            sweep = replace(sweep, points=(*sweep.points[:row], point, *sweep.points[row + 1 :]))
            yield sweep


def _advance_point(sweep: Sweep, row: int, workers: Workers, stop: Stop) -> Iterator[Point]:
    try:
        table = sweep.table_at(row)
    except InputError as error:
        yield Point(_NO_RESULTS | {"error": str(error)[:_ERROR_MAX]})
        return
    scenario = sweep.scenario.replace(table=table)
    point = sweep.points[row] if row < len(sweep.points) else None
    if point is None or point.tally is None:
        results, begun = _NO_RESULTS | _theory(table, stop), Run(scenario, scenario.experiment.empty())
    else:
        results, begun = point.results, Run(scenario, point.tally, point.seconds)
    for run in advance(begun, workers, stop):
        if run.finished:
            summary = run.summary()
            results = results | {name: summary[name] for name in (*_ESTIMATES, "particles", "lost")} | {"error": ""}
        yield Point(results, run.tally, run.seconds)


def _theory(table: Mushroom, stop: Stop) -> dict[str, Any]:
    sizes, tail = measures(table), tail_constants(table)
    constants = {"c_hat": tail.c_hat, "c_stem": tail.c_stem, "c_is_lower_bound": tail.c_is_lower_bound}
    return {name: getattr(sizes, name) for name in _MEASURES} | constants | {"verdict": verdict(table, stop=stop).kind}


def _flattened(row: dict[str, Any]) -> dict[str, Any]:
    flat = {}
    for name, value in row.items():
        if name in _ESTIMATES:
            flat |= {name: value and value["value"], f"{name}_error": value and value["error"]}
        else:
            flat[name] = value
    return flat


def _point_from_dict(content: Any, scenario: Scenario) -> Point:
    results = {name: member(content, name, kind, optional=_NO_RESULTS[name] is None) for name, kind in _RESULTS.items()}
    results["error"] = printable(results["error"][:_ERROR_MAX])
    if results["verdict"] is not None:
        results["verdict"] = parse_choice(results["verdict"], "verdict", _VERDICTS)
    if max(results["particles"], results["lost"]) > limits.PARTICLES_MAX:
        raise InputError(f"it is damaged: a point has more than {limits.PARTICLES_MAX:.0e} particles")
    for name in _ESTIMATES:
        if results[name] is not None:
            results[name] = _estimate_from_dict(results[name])
    return Point(results, *work_from_dict(content, scenario)) if "tally" in content else Point(results)


def _estimate_from_dict(content: dict[str, Any]) -> dict[str, Any]:
    ends = dict(zip(("window start", "window end"), member(content, "window", list), strict=False))
    window = [member(ends, name, float) for name in ("window start", "window end")]
    return {"value": member(content, "value", float), "error": member(content, "error", float), "window": window}
