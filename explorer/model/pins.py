"""Names for pinned curves that show how they differ."""

from engine import Experiment
from explorer.model.state import State


def _traits(experiment: Experiment) -> dict[str, str]:
    table = experiment.table
    rounded = " ".join(" ".join([*wall, f"({start:.4g}, {end:.4g})"]) for *wall, start, end in table.holes)
    run = {
        "holes": f"hole {rounded}" if rounded else "no hole",
        "method": f"{experiment.method} method",
        "starts": "all starts" if experiment.starts == "all" else "starts in the sea",
        "walls": "mirrors" if experiment.index is None else f"glass n = {experiment.index:.10g}",
        "polarisation": (experiment.polarisation or "").upper(),
        "seed": f"seed {experiment.seed}",
    }
    if experiment.inject is not None:
        run["starts"] = f"in by hole {experiment.inject}"
    return {"shape": table.shape} | table.to_words() | run


def pin_labels(state: State) -> list[str]:
    """Each pin's own label, and its values wherever the pins and the live curve are not all alike.

    What tells the pins apart comes first, since a long label is cut short. Pins that are alike in all are numbered.
    """
    traits = [_traits(experiment) for experiment in (*(pin.experiment for pin in state.pins), state.experiment)]
    labels = []
    for pin, own in zip(state.pins, traits, strict=False):
        differing = [name for name, words in own.items() if any(other.get(name) != words for other in traits)]
        differing.sort(key=lambda name: -len({other.get(name) for other in traits[:-1]}))
        labels.append(", ".join(filter(None, [pin.label, *(own[name] for name in differing or list(own)[1:2])])))
    return [f"{number}: {label}" if labels.count(label) > 1 else label for number, label in enumerate(labels, start=1)]
