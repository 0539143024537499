"""Text that reproduces the survival curve on show."""

from explorer.model.exits import named_options
from explorer.model.settings import REPEATED, as_texts
from explorer.model.state import State
from explorer.text.notation import plain
from explorer.text.shell import command_line

_PARTICLES_UNTIL_KNOWN = 10**6


def _particles(state: State) -> int:
    return state.curve.particles if state.curve else _PARTICLES_UNTIL_KNOWN


def as_python(state: State) -> str:
    options = f"method={state.experiment.method!r}, seed={state.seed}, t_max={plain(state.t_max)}"
    options += "".join(f", {name}={value!r}" for name, value in named_options(state.experiment).items())
    options += "".join(f", {name}={window}" for name, window in state.windows.items() if window)
    return (
        "from engine import Table, simulate_survival\n\n"
        f"table = Table.from_dict({state.table.to_dict()!r})\n"
        f"curve = simulate_survival(table, particles={_particles(state)}, {options})\n"
        "print(curve.to_frame().to_string())\n" + ("print(curve.far_field.share)\n" if state.glass else "")
    )


def _values_of_flag(name: str, text: str) -> list[str]:
    if name == "no-hole":
        return []
    if name == "hole-on":  # a wall's name may have commas of its own
        return text.rsplit(",", 2)
    return text.split(",") if name in REPEATED else [text]


def as_command(state: State) -> str:
    words = ["mushrooms", "run"]
    for name, text in state.table.to_texts():
        words += [f"--{name}", *_values_of_flag(name, text)]
    words += ["--method", state.experiment.method, "--seed", str(state.seed), "--t-max", plain(state.t_max)]
    for name, text in as_texts(named_options(state.experiment)).items():
        words += [f"--{name}", *text.split(",")]
    words += ["--particles", str(_particles(state))]
    for name, window in state.windows.items():
        if window:
            words += [f"--{name.replace('_', '-')}", *map(plain, window)]
    return command_line(" ".join(word.split()) for word in words)  # an expression from a link may have line breaks
