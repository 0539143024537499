"""A sweep as marks and cells, which the page and the notebook figures both draw."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from engine import Sweep
from explorer.drawing import style
from explorer.drawing.style import columns
from explorer.text.notation import number, with_error
from explorer.text.survival import is_about_draining


class Quantity(NamedTuple):
    """A fit's column in a sweep, with that of its theory if it has one, and the words for it and for its absence."""

    symbol: str
    column: str
    found: str
    missing: str
    theory_column: str = ""
    theory_words: str = "theory"


QUANTITIES = {
    "rate": Quantity("γ", "fitted_rate", "fitted", "no fit", "escape_rate", "theory, small hole"),
    "constant": Quantity("C", "measured_c", "measured", "no level t·Pₑ", "c_total"),
    "exponent": Quantity("exponent", "fitted_exponent", "fitted", "no power law"),
    "plateau": Quantity("plateau", "level", "measured", "no plateau"),
    "half-life": Quantity("half-life", "half_life", "measured", "half still inside"),
    "lifetime": Quantity("mean lifetime", "mean_lifetime", "measured", "not drained"),
}
LAYERS = ("simulated", "theory", "ratio")
MARKS: dict[str, dict[str, Any]] = {
    "theory": {"marker": "diamond", "size": 9, "fill_color": style.PAPER, "line_color": style.INK},
    "bound": {"marker": "triangle", "size": 8, "fill_color": style.PAPER, "line_color": style.INK},
    "simulated": {"marker": "circle", "size": 5, "fill_color": style.SIMULATION, "line_color": style.SIMULATION},
    "provisional": {"marker": "circle", "size": 6, "fill_color": style.PAPER, "line_color": style.SIMULATION},
    "below": {"marker": "inverted_triangle", "size": 13, "fill_color": None, "line_color": style.ISLAND},
    "island": {"marker": "inverted_triangle", "size": 7, "fill_color": style.ISLAND, "line_color": style.ISLAND},
    "unfitted": {"marker": "dash", "size": 7, "fill_color": None, "line_color": style.MUTED},
    "unfinished": {"marker": "square", "size": 6, "fill_color": None, "line_color": style.MUTED},
    "invalid": {"marker": "x", "size": 7, "fill_color": None, "line_color": style.MUTED},
}
# The guide joins theory's points, and says nothing of what lies between them.
GUIDE: dict[str, Any] = {"line_color": style.MUTED, "line_alpha": 0.4}
NOTE_TOOLTIP = '<div style="max-width: 24em">@note</div>'
_ROOMY_CELLS = 20  # along a side of a heat map; with more, the marks shrink so as not to hide the colours


@dataclass(frozen=True, eq=False)
class SweepPicture:
    """`cells` tile the window, one a row, and have a value only in a heat map. `marks` has the keys of MARKS."""

    window: tuple[float, ...]
    cells: dict[str, Any]
    marks: dict[str, dict[str, np.ndarray]]
    mark_scale: float
    legend: dict[str, str]
    bars: dict[str, np.ndarray]
    guide: dict[str, np.ndarray]
    colors: tuple[float, float]
    title: str


def _span(*arrays: np.ndarray) -> tuple[float, float]:
    """The range of the known values, which is never empty."""
    values = np.concatenate(arrays)
    if not len(values := values[np.isfinite(values)]):
        return 0.0, 1.0
    low, high = float(values.min()), float(values.max())
    return (low, high) if low < high else (low - abs(low) / 10, high + (abs(high) / 10 or 1))


def _edges(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    low, high = _span(values)
    half = (high - low) / max(len(np.unique(values)) - 1, 1) / 2
    return values - half, values + half


def _fit(row: dict[str, Any], column: str) -> str:
    if np.isnan(row[column]):
        return "no fit"
    caveat = row[f"{column}_caveat"]
    return with_error(row[column], row[f"{column}_error"]) + (f" ({caveat})" if caveat else "")


class SweepData:
    """A sweep's rows. `axes` are the names that really vary: one for a line, two for a heat map."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.frame = frame = sweep.to_frame()
        self.axes = [name for name in sweep.varied if frame[name].nunique() > 1] or [sweep.varied[0]]
        parameters = sweep.scenario.table.ranges
        self.symbols = {name: getattr(parameters.get(name), "symbol", name.replace("-", " ")) for name in sweep.varied}
        self.is_grid = len(self.axes) == 2
        self.has_one_boundary = not any(name in parameters for name in sweep.varied)
        self.unfinished = frame.index.isin(sweep.unfinished_rows)
        self.invalid = (frame.error != "").to_numpy() & ~self.unfinished
        self.notes = [self._note(*row) for row in zip(frame.to_dict("records"), self.invalid, strict=True)]

    def table_in_words(self) -> list[str]:
        """A phrase for each of the table's values, which says "varies" for those that the sweep changes."""
        sweep, table = self.sweep, self.sweep.scenario.table
        varied = {name: f"{self.symbols[name]} varies" for name in sweep.varied if name in table.ranges}
        phrases = table.to_words() | varied
        done = np.flatnonzero(~self.invalid & ~self.unfinished).tolist()
        if any(sweep.table_at(row).holes != table.holes for row in done):
            phrases["holes"] = (
                "a hole that varies" if len(table.holes) == 1 else f"{len(table.holes)} holes, not all fixed"
            )
        return list(phrases.values())

    def place_of(self, row: int) -> str:
        """A point's varied values in words."""
        return self._place(self.frame.iloc[row].to_dict())

    def _place(self, row: dict[str, Any]) -> str:
        table, phrases = self.sweep.scenario.table, []
        for name in self.sweep.varied:
            phrases.append(f"{self.symbols[name]} = {number(row[name], 8)}")
            if name.endswith("-position") and self.has_one_boundary:
                phrases[-1] += f" ({table.pieces[int(table.piece_at(row[name] % 1 * table.perimeter))].name})"
        return ", ".join(phrases)

    def _note(self, row: dict[str, Any], invalid: bool) -> str:
        place = self._place(row)
        if row["error"]:
            return f"{place}: not a table: {row['error']}" if invalid else f"{place}: {row['error']}"
        theory = ("≥ " if row["c_is_lower_bound"] else "") + number(row["c_total"])
        verdict = f"; verdict: {row['verdict']}" if isinstance(row["verdict"], str) else ""
        others = {"exponent": "fitted_exponent", "plateau": "level"}
        if is_about_draining(self.sweep):
            others |= {"half-life": "half_life", "mean lifetime": "mean_lifetime"}
        more = "".join(f"; {name} {_fit(row, column)}" for name, column in others.items() if np.isfinite(row[column]))
        if np.isfinite(row["island_bound"]):
            more += f"; island bound {number(row['island_bound'], 2)}"
        if self.sweep.scenario.experiment.why_not("theory"):
            return f"{place}: γ {_fit(row, 'fitted_rate')}{more}"
        return (
            f"{place}: γ {_fit(row, 'fitted_rate')}, theory {number(row['escape_rate'])}; "
            f"C {_fit(row, 'measured_c')}, theory {theory}{more}{verdict}"
        )

    @functools.cached_property
    def summary(self) -> str:
        """What was simulated, and how much is missing."""
        sweep, lost = self.sweep, int(self.frame.lost.sum())
        gaps = {"not a valid table": int(self.invalid.sum()), "not finished": int(self.unfinished.sum())}
        missing = "".join(f", {count:,} {words}" for words, count in gaps.items() if count)
        work = f"{number(sweep.particles, 3)} particles by the {sweep.scenario.method} method, {lost:,} lost"
        rest = "" if sweep.finished else f" The sweep is {int(100 * sweep.share_done)}% done; --resume finishes it."
        points = "1 point" if len(self.frame) == 1 else f"{len(self.frame):,} points"
        return f"{points}{missing}. {work}.{rest}"

    def nearest_row(self, x: float, y: float) -> int:
        offsets = (np.abs(self.frame[name].to_numpy() - at) for name, at in zip(self.axes, (x, y), strict=False))
        return int(np.argmin(sum(offset / (offset.max() or 1) for offset in offsets)))

    def picture(self, quantity: str, layer: str = "simulated") -> SweepPicture:
        """A quantity along the one axis, or one of its LAYERS over the two."""
        frame, unknown = self.frame, np.full(len(self.frame), np.nan)
        symbol, column, fitted, missing, theory_column, theory_words = QUANTITIES[quantity]
        value, error = frame[column].to_numpy(), frame[f"{column}_error"].to_numpy()
        theory, layer = (frame[theory_column].to_numpy(), layer) if theory_column else (unknown, "simulated")
        bound = frame.c_is_lower_bound.eq(True).to_numpy() & (quantity == "constant")
        gaps = {
            "unfitted": np.isnan(value) & ~self.invalid & ~self.unfinished,
            "unfinished": self.unfinished,
            "invalid": self.invalid,
        }
        caveats = frame[f"{column}_caveat"].fillna("").astype(str)
        doubts = {name: caveats.str.contains(name).to_numpy() for name in ("provisional", "below")}
        x = frame[self.axes[0]].to_numpy()
        if self.is_grid:
            y = frame[self.axes[1]].to_numpy()
            ratio = np.divide(value, theory, out=unknown.copy(), where=theory > 0)
            shade = {"simulated": value, "theory": theory, "ratio": ratio}[layer]
            colors = _span(ratio) if layer == "ratio" else _span(value, theory)
            words = {"simulated": fitted, "theory": theory_words, "ratio": f"{fitted} / {theory_words}"}[layer]
            title, (y0, y1) = f"{symbol}, {words}", _edges(y)
            spots = {name: (rows & np.isnan(shade), y) for name, rows in gaps.items()}
            spots["bound"] = (bound & np.isfinite(shade) & (layer != "simulated"), y)
            spots |= {name: (rows & (layer != "theory"), y) for name, rows in doubts.items()}
        else:
            missed = np.where(np.isnan(value), frame.island_bound, np.nan) if quantity == "plateau" else unknown
            low, high = _span(value - error, value + error, theory, missed)
            # A point without a value is marked in a strip below all the values.
            strip, y0, y1 = (np.full(len(x), low + share * (high - low)) for share in (-0.08, -0.12, 1.05))
            spots = {name: (rows, strip) for name, rows in gaps.items()}
            spots |= {"theory": (np.isfinite(theory) & ~bound, theory), "bound": (bound, theory)}
            spots |= {name: (rows, value) for name, rows in doubts.items()}
            spots["simulated"] = (np.isfinite(value) & ~doubts["provisional"], value)
            spots["island"] = (np.isfinite(missed), missed)
            shade, colors, title = unknown, (0.0, 1.0), symbol
        marks = {name: columns(x=[], y=[]) for name in MARKS}
        marks |= {name: columns(x=x[rows], y=heights[rows]) for name, (rows, heights) in spots.items()}
        legend = {
            "simulated": f"{fitted} ± s.e.",
            "provisional": "provisional ± s.e.",
            "below": "below the island bound",
            "island": "a missed island, 95% bound",
            "theory": theory_words,
            "bound": "lower bound",
            "unfitted": missing,
            "unfinished": "not finished",
            "invalid": "not a table",
        }
        (x0, x1), along = _edges(x), slice(0 if self.is_grid else None)
        return SweepPicture(
            window=tuple(map(float, (x0.min(), x1.max(), y0.min(), y1.max()))),
            cells={**columns(x0=x0, x1=x1, y0=y0, y1=y1, value=shade), "note": self.notes},
            marks=marks,
            mark_scale=min(1, _ROOMY_CELLS / frame[self.axes].nunique().max()) if self.is_grid else 1,
            legend={name: words for name, words in legend.items() if len(marks[name]["x"])},
            bars=columns(x=x[along], low=(value - error)[along], high=(value + error)[along]),
            guide=columns(x=x[along], y=theory[along]),
            colors=colors,
            title=title,
        )
