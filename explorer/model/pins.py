"""Names for pinned curves that show how they differ."""

from engine import Experiment
from explorer.model.state import State


def _traits(experiment: Experiment) -> dict[str, str]:
    table = experiment.table
    rounded = " ".join(f"({start:.4g}, {end:.4g})" for start, end in table.holes)
    run = {
        "holes": f"hole {rounded}" if rounded else "no hole",
        "method": experiment.method,
        "seed": f"seed {experiment.seed}",
    }
    return {"shape": table.shape} | table.to_words() | run


def pin_labels(state: State) -> list[str]:
    """Each pin's own label, and its values wherever the pins and the live curve are not all alike."""
    traits = [_traits(experiment) for experiment in (*(pin.experiment for pin in state.pins), state.experiment)]
    labels = []
    for pin, own in zip(state.pins, traits, strict=False):
        differing = [words for name, words in own.items() if any(other.get(name) != words for other in traits)]
        labels.append(", ".join(filter(None, [pin.label, *(differing or list(own.values())[1:2])])))
    return labels
