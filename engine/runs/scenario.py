"""A scenario: all that decides the result of a run."""

import json
import unicodedata
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import tomli_w

from engine import limits
from engine.errors import InputError
from engine.messages import quoted, suggestion
from engine.runs.beziers import as_written, has_true_curves
from engine.shapes.mushroom import Mushroom
from engine.shapes.table import Table, check_table
from engine.simulation.experiment import DEFAULT_PARTICLES, OPTIONAL, Experiment, parse_size
from engine.simulation.starts import default_starts, parse_starts

FORMAT_VERSION = 3
_VERSION_1_TABLE = ("rho", "alpha", "length", "stem", "holes")
_VERSION_3_KEYS = ("starts", *OPTIONAL)
_RUN_KEYS = ("method", *_VERSION_3_KEYS, "particles", "seconds", "t_max", "times", "seed", "label")


@dataclass(frozen=True)
class Scenario:
    """A table and how to simulate it. The size is `particles` or `seconds`, and 10⁶ particles if neither is given.

    With `default_hole`, as in a file that names no holes, the table has the default hole, which `replace` and a sweep
    shrink to fit each new wall. Any other hole is refused where it overruns. The rest is as in `Experiment`.
    """

    table: Table = field(default_factory=Mushroom)
    _: KW_ONLY
    method: str = "uniform"
    particles: int | None = None
    seconds: float | None = None
    t_max: float | None = None
    times: tuple[float, ...] | None = None
    seed: int = 0
    label: str = ""
    default_hole: bool = field(default=False, compare=False)
    # Naming the default starts makes no other scenario, but they are then kept if the shape is replaced.
    starts: str | None = field(default=None, compare=False)
    inject: int | None = None
    index: float | None = None
    polarisation: str | None = None
    emission_window: tuple[float, float] | None = None
    _other_starts: str | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        check_table(self.table)
        if not isinstance(self.default_hole, bool):
            raise InputError(f"default_hole must be True or False, not {quoted(self.default_hole)}")
        table = self.table.replace(holes="default") if self.default_hole else self.table
        object.__setattr__(self, "table", table)
        particles, seconds = parse_size(self.particles, self.seconds)
        experiment = self.experiment
        is_usual = experiment.starts == default_starts(table) or experiment.inject or experiment.index
        checked = {
            "default_hole": table.default_hole,
            "method": experiment.method,
            "starts": None if self.starts is None else parse_starts(self.starts, table),
            "_other_starts": None if is_usual else experiment.starts,
            "inject": experiment.inject,
            "index": experiment.index,
            "polarisation": experiment.polarisation,
            "emission_window": None if self.emission_window is None else experiment.emission_window,
            "particles": particles,
            "seconds": seconds,
            "t_max": None if self.t_max is None else float(experiment.t_max),
            "times": None if self.times is None else tuple(map(float, experiment.times)),
            "seed": experiment.seed,
            "label": _parse_label(self.label),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @cached_property
    def experiment(self) -> Experiment:
        names = ("method", "seed", "t_max", "times", *_VERSION_3_KEYS)
        return Experiment(self.table, **{name: getattr(self, name) for name in names})

    def share_done(self, particles: int, seconds: float) -> float:
        """How much of the scenario's size this much work is, from 0 to 1."""
        if self.seconds is not None:
            if particles and self.experiment.is_closed:  # P_e = 1, and more time would add nothing
                return 1.0
            return min(1.0, seconds / self.seconds)
        return min(1.0, particles / (self.particles or DEFAULT_PARTICLES))

    def replace(self, **changes: Any) -> "Scenario":
        """This scenario with some values changed, which may be the table's. A new size replaces the old one."""
        settings = {name: getattr(self, name) for name in _RUN_KEYS}
        if changes.keys() & {"particles", "seconds"}:
            settings |= {"particles": None, "seconds": None}
        if changes.get("index", self.index) is None:  # mirrors again, which have none of the glass's settings
            settings |= {"polarisation": None, "emission_window": None}
        table = check_table(changes.pop("table", self.table))
        return type(self)(table.replace(**_of_the_table(changes)), **settings | _of_the_run(changes))

    def to_dict(self) -> dict[str, Any]:
        """The keys of a scenario file, without those that are not set, and without the table's default starts."""
        values = (
            self.table.to_dict() | {name: getattr(self, name) for name in _RUN_KEYS} | {"starts": self._other_starts}
        )
        return {name: value for name, value in values.items() if value not in (None, "")}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Scenario":
        """The inverse of `to_dict`. Missing keys take their defaults."""
        if not isinstance(values, Mapping):
            raise InputError(f"a scenario must be a set of keys and values, not {quoted(values)}")
        return cls(Table.from_dict({"holes": "default"} | _of_the_table(values)), **_of_the_run(values))

    def to_toml(self) -> str:
        """The text of a scenario file."""
        version = version_of(self.to_dict())
        values = {"version": version} | portable(as_written(self.to_dict(), version))
        # tomli_w would spread a list over one line a number. A list in JSON is valid TOML.
        lines = (
            f"{name} = {json.dumps(value, ensure_ascii=False)}\n"
            if isinstance(value, list | tuple)
            else tomli_w.dumps({name: value})
            for name, value in values.items()
        )
        return "# An Open Mushrooms scenario. Run it with: mushrooms run FILE\n" + "".join(lines)


def version_of(values: Mapping[str, Any]) -> int:
    """The oldest format that holds a scenario, so that as many releases as possible open its file."""
    has_named_wall = any(isinstance(hole, list | tuple) and len(hole) == 3 for hole in values.get("holes") or ())
    if values.keys() & _VERSION_3_KEYS or has_named_wall or has_true_curves(values):
        return 3
    return 1 if values.keys() <= {*_VERSION_1_TABLE, *_RUN_KEYS} else 2


def _of_the_run(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: values[name] for name in _RUN_KEYS if name in values}


def _of_the_table(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values that are not the run's. The table itself refuses a parameter of another shape."""
    parameters = dict.fromkeys(name for kind in Table.shapes().values() for name in kind.parameters)
    for name in values:
        if name not in (keys := ("shape", *parameters, "holes", *_RUN_KEYS)):
            raise InputError(f"{quoted(name)} is not a key of a scenario; {suggestion(str(name), keys)}")
    rest = {name: value for name, value in values.items() if name not in _RUN_KEYS}
    if "holes" in rest and rest["holes"] is None:
        rest["holes"] = "default"
    return rest


def check_scenario(scenario: object) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise InputError(f"scenario must be a Scenario, not {quoted(scenario)}")
    return scenario


def portable(value: Any) -> Any:
    """A scenario's values in forms that every reader of JSON or TOML keeps: a huge number as text, and no −0."""
    if isinstance(value, dict):
        return {name: portable(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [portable(item) for item in value]
    if isinstance(value, int | float):
        return value + 0 if abs(value) < 2**53 else str(value)
    return value


def _parse_label(label: object) -> str:
    label = unicodedata.normalize("NFC", label) if isinstance(label, str) else label
    if not isinstance(label, str) or len(label) > limits.LABEL_MAX:
        raise InputError(f"label must be text of at most {limits.LABEL_MAX} characters, not {quoted(label)}")
    # Control characters would drive a terminal, and half a surrogate pair can't be saved.
    return "".join(" " if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp", "Zs") else char for char in label)
