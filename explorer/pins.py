"""Names for pinned curves that show how they differ."""

from engine import Experiment
from explorer.notation import plain
from explorer.state import State


def _traits(experiment: Experiment) -> list[str]:
    table = experiment.table
    holes = " ".join(f"({start:.4g}, {end:.4g})" for start, end in table.holes)
    return [
        f"ρ = {table.rho.text}",
        f"α = {table.alpha.text}",
        f"L = {plain(table.length)}",
        table.stem,
        f"hole {holes}" if holes else "no hole",
        experiment.method,
        f"seed {experiment.seed}",
    ]


def pin_labels(state: State) -> list[str]:
    """Each pin's own label, and its values wherever the pins and the live curve are not all alike."""
    traits = [_traits(experiment) for experiment in (*(pin.experiment for pin in state.pins), state.experiment)]
    differing = [index for index, values in enumerate(zip(*traits, strict=True)) if len(set(values)) > 1] or [0]
    return [
        ", ".join(filter(None, [pin.label, *(values[index] for index in differing)]))
        for pin, values in zip(state.pins, traits, strict=False)
    ]
