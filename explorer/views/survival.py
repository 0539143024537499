"""The survival curve as it sharpens, beside theory and any pinned curves."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh.plotting import figure

from engine import (
    Experiment,
    InputError,
    Mupo,
    Stop,
    SurvivalCurve,
    Table,
    Theory,
    Verdict,
    find_survivors,
    findings_of,
    measures,
    parse_count,
    theory_of,
    verdict,
)
from explorer.cards.selection import selected_mupo
from explorer.cards.survival_csv import curve_rows, curves_as_csv
from explorer.cards.view import NOTHING_YET, Size, View
from explorer.drawing import style
from explorer.drawing.slope_plot import SlopePlot
from explorer.drawing.survival_lines import hat_curve, hat_legend, known_plateau, left_out_of, theory_lines
from explorer.drawing.survival_plot import Inset, Ripple, SurvivalPlot
from explorer.model.pins import pin_labels
from explorer.model.settled_fits import SettledFits
from explorer.model.state import Pin, Selection, State
from explorer.runtime.feed import Feed
from explorer.text.survival import run_in_words, symbol_of

_SEMILOG_LIFETIMES = 25
_RIPPLE_POINTS_A_DECADE = 48
# In units of the type: the main plot, a side plot, a pin's row in the key, and the row with the fits' windows.
_PLOT_HEIGHT, _SIDE_PLOT_HEIGHT, _PIN_HEIGHT, _WINDOWS_HEIGHT = 16, 9, 1.4, 2


def _theory(table: Table, selection: Selection | None, stop: Stop) -> tuple[Theory, Mupo | None]:
    return theory_of(table, stop=stop), selected_mupo(table, selection, stop)


def _proof_of_no_mupos(table: Table, stop: Stop) -> Verdict | None:
    if "round hat" not in table.features or not table.holes or theory_of(table, stop=stop).c_hat:
        return None
    proof = verdict(table, stop=stop)
    return proof if proof.kind == "mupo-free" else None


class SurvivalView(View):
    """The share of particles still inside at time t, simulated live."""

    slug, title = "survival", "Survival"
    places, leads, precedence = {"explore": 4}, True, 2
    stands_in = {"exits": 4}
    has_long_key, pin_categories = True, style.PINS
    follows = (
        *Feed.follows,
        "pins",
        "curve",
        "failure",
        "mupo",
        "measure",
        "semilog",
        "inset",
        "ripple",
        "slope",
    )
    tail: Theory | None = None
    escape_rate, island_measure = math.nan, 0.0
    _proof: Verdict | None = None
    _mupo: Mupo | None = None
    _insets: tuple[Inset, Ripple, SlopePlot] | None = None
    settled: SurvivalCurve | None = None  # the live curve, without the fits that more particles may withdraw
    findings: tuple[str, ...] = ()
    _sought: tuple[Table, float] | None = None
    _hat: tuple[Any, Any] = ((), ())

    def __init__(self, state: State | None = None) -> None:
        super().__init__(state)
        Feed.start(self.state)

    def build(self) -> list[figure]:
        self._plot = SurvivalPlot()
        self.legend = self._plot.legend
        return [self._plot.main]

    @property
    def busy(self) -> bool:
        return super().busy or (self.state.curve is None and self.state.running and not self.error)

    @property
    def awaits_first_batch(self) -> bool:
        return self.state.curve is None

    @property
    def error(self) -> str:
        return super().error or self.state.failure

    @property
    def labels(self) -> list[str]:
        return pin_labels(self.state) if self.state.pins else []

    @property
    def side_plots(self) -> int:
        return self.shows_inset + self.state.slope + bool(self.state.ripple and self.mupo_free)

    @property
    def shows_inset(self) -> bool:
        """t·P is for reading off C, which needs theory's conditions."""
        return self.state.inset and not self.state.why_no_theory

    @property
    def least_sizes(self) -> tuple[Size, ...]:  # type: ignore[override]
        pins = _PIN_HEIGHT * sum(not pin.is_hidden for pin in self.state.pins)
        side_plots = _SIDE_PLOT_HEIGHT * self.side_plots
        all_in_a_column = Size(27, 28 + side_plots + 1.5 * pins)
        if not side_plots:
            key_beside_the_plot = Size(43, max(23, 18 + pins))
            return key_beside_the_plot, all_in_a_column
        overhang = max(side_plots - _PLOT_HEIGHT, 0) + _WINDOWS_HEIGHT * self.state.slope
        three_pins_in_a_row = Size(62, 23 + overhang + pins / 3)
        two_pins_in_a_row = Size(38, 26 + overhang + pins / 2)
        return three_pins_in_a_row, two_pins_in_a_row, all_in_a_column

    @property
    def measure(self) -> str:
        """What the plot shows: "chaotic" for P_e, or "all" for P."""
        if self.offers_measure:
            return self.state.measure
        return "chaotic" if symbol_of(self.state.experiment) == "P_e" else "all"

    @property
    def offers_measure(self) -> bool:
        """Whether P follows from the live curve's P_e and an exact A."""
        experiment = self.state.experiment
        return symbol_of(experiment) == "P_e" and not experiment.measures_sea

    @property
    def mupo_free(self) -> Verdict | None:
        """The proof that the hat has no MUPO, unless the island's plateau hides what follows from it."""
        return None if self.plateau else self._proof

    @property
    def plateau(self) -> float:
        """The share of the live curve's starts that are in a known island."""
        return known_plateau(self.state.experiment)

    def settings_in_words(self) -> list[str]:
        state = self.state
        return [run_in_words(state.experiment, state.curve.particles if state.curve else 0)]

    def refresh(self) -> None:
        state = self.state
        has_theory = not state.why_no_theory
        if self.changed("table", state.table, has_theory):
            sizes = measures(state.table)
            self.escape_rate, self.island_measure = sizes.escape_rate, sizes.island_measure if has_theory else 0.0
        if has_theory:
            self._order_theory()
        self._plot.offset = self.island_measure if self.measure == "all" else 0.0
        if self.changed("pins", state.pins, self.measure):
            curves = [(None if pin.is_hidden else pin.curve, self._offset(pin)) for pin in state.pins]
            self._plot.show_pins(curves)
            self.restyler.include_new_models()
        if self.changed("axes", state.table, state.method, state.t_max, self.measure, state.semilog, self._experiments):
            self._set_axes()
            self._draw_theory()
        if self.changed("fits", state.experiment, state.restarts):
            self._fits = SettledFits()
        self.settled = state.curve and self._fits.of(state.curve, state.windows, is_paused=not state.running)
        self._plot.show_curve(state.curve, state.table)
        self._draw_inset()

    def _order_theory(self) -> None:
        state = self.state
        self.compute(self._keep_theory, _theory, state.table, state.selection, keep=state.table)
        self.compute(self._keep_hat, hat_curve, state.table, state.t_max, keep=state.table)
        self.compute(self._keep_findings, findings_of, state.table)
        if self._sought and self._sought[0] == state.table:
            self.compute(self._show_survivors, find_survivors, *self._sought, seed=state.seed)
        self.compute(self._keep_proof, _proof_of_no_mupos, state.table)

    def restyle(self) -> None:
        if self.plots and not self.busy:
            self._plot.fit_floor()
        super().restyle()

    def _offset(self, pin: Pin) -> float:
        """The A that turns a pin's P_e into P = A + (1 − A)·P_e if the plot shows that, and else 0."""
        return left_out_of(pin.experiment, pin.curve) if self.measure == "all" else 0.0

    @property
    def _experiments(self) -> list[Experiment]:
        """The experiments of the live curve and of the pins on show."""
        return [self.state.experiment, *(pin.experiment for pin in self.state.pins if not pin.is_hidden)]

    def _set_axes(self) -> None:
        state, rate, experiments = self.state, self.escape_rate, self._experiments
        t_max = max(experiment.t_max for experiment in experiments)
        if state.semilog and rate:
            t_max = min(t_max, _SEMILOG_LIFETIMES / rate)
        label = "share still inside " + ("Pₑ" if self.measure == "chaotic" else "P")
        t_min = 10.0 ** min(experiment.table.decade for experiment in experiments)
        self._plot.set_axes(semilog=state.semilog, t_min=t_min, t_max=t_max, label=label)

    def _keep_theory(self, theory: tuple[Theory, Mupo | None] | None) -> None:
        self.tail, self._mupo = theory or (None, None)
        self._draw_theory()
        self._draw_inset()

    def _keep_hat(self, curve: tuple[Any, Any] | None) -> None:
        self._hat = curve or ((), ())
        self._plot.show_line("hat", self._hat[0], self._hat[1], hat_legend(self.state.table))

    def _draw_theory(self) -> None:
        lines = theory_lines(self.escape_rate, self.tail, self.state.experiment, self._mupo)
        for name, line in lines.items():
            self._plot.show_line(name, *line)
        self._keep_hat(self._hat)

    def _keep_proof(self, proof: Verdict | None) -> None:
        self._proof = proof
        self._draw_inset()

    def _draw_ripple(self, curve: tuple[Any, Any] | None) -> None:
        if self.mupo_free and self.state.ripple:
            t, hat = curve or ((), ())
            self._built_insets()[1].show_theory(t, hat, self.mupo_free, self.state.t_max)

    def _built_insets(self) -> tuple[Inset, Ripple, SlopePlot]:
        if self._insets is None:
            self._insets = Inset(), Ripple(), SlopePlot()
            self.show_plots([*self.plots, *(inset.plot for inset in self._insets)])
        return self._insets

    def _draw_inset(self) -> None:
        state = self.state
        if self.shows_inset:
            level = self.tail.total if self.tail and not self.plateau else None
            self._built_insets()[0].show(state.curve, level, state.experiment)
        if state.slope:
            self._built_insets()[2].show(self.settled, self._plot.main.x_range, semilog=state.semilog)
        if state.ripple and self.mupo_free:
            self.compute(self._draw_ripple, hat_curve, state.table, state.t_max, a_decade=_RIPPLE_POINTS_A_DECADE)
            self._built_insets()[1].show_curve(state.curve)

    def _keep_findings(self, findings: tuple[str, ...] | None) -> None:
        self.findings = findings or ()

    @property
    def offers_injection(self) -> bool:
        """Whether the uniform method in the sea would leave out an island that this curve counts."""
        return Experiment(self.state.table, starts="sea").measures_sea and not self.state.experiment.measures_sea

    def on_sea_alone(self, _: str) -> None:
        self.state.param.update(method="uniform", starts="sea", measure="chaotic")

    def on_survivors(self, _: str) -> None:
        if self.state.curve and (level := self.state.curve.level):
            self._sought = self.state.table, min(2 * level.window[0], level.window[1])

    def _show_survivors(self, starts: np.ndarray | None) -> None:
        """Mark the survivors that were found on the Birkhoff map, and launch one."""
        if starts is None:
            return
        self._sought, found = None, tuple(map(tuple, starts.tolist()))
        self.repaint()
        if found:
            self.state.param.update(survivors=found, start=found[0])
            if self.state.table.solid:  # which has no map
                self.state.bring_forward("solid", "survival")
            else:
                self.state.phase = "birkhoff"
                self.state.bring_forward("birkhoff", "table")
        else:
            self.refuse("survivors", "", "They are too rare for a short search to find one.")

    def on_retry(self, text: str) -> None:
        super().on_retry(text)
        self.state.restart()

    def on_pin(self, _: str) -> None:
        if (curve := self.state.curve) is None:
            raise InputError("there is no curve to pin yet")
        self.state.pin(Pin(self.state.experiment, curve.particles, curve=curve, tally=self.state.tally))
        self._stay_on_show()

    def change(self, name: str, text: str) -> None:
        super().change(name, text)
        if name in ("inset", "ripple", "slope") and self.side_plots:
            self._stay_on_show()

    def _stay_on_show(self) -> None:
        """Keep this view on the board now that it needs more room, so that on a small screen another one goes."""
        if not self.state.enlarge:
            self.state.bring_forward(self.slug)

    def on_unpin(self, text: str) -> None:
        index = parse_count(text, "pin")
        self.state.pins = self.state.pins[:index] + self.state.pins[index + 1 :]

    def on_show_pins(self, _: str) -> None:
        self.state.pins = [replace(pin, is_hidden=False) for pin in self.state.pins]

    def on_return(self, text: str) -> None:
        for pin in self.state.pins[parse_count(text, "pin") :][:1]:
            self.state.take_table_of(pin.experiment)

    def data(self) -> Any:
        return curve_rows(self.state.experiment, self.state.curve) if self.state.curve else {}

    def csv_pieces(self) -> Iterator[str]:
        """The live curve and under it the pinned ones, each with its own table."""
        state = self.state
        pins = zip([Pin(state.experiment, 0, curve=state.curve), *state.pins], ["live", *self.labels], strict=True)
        if not (
            curves := [(pin.experiment, pin.curve, label) for pin, label in pins if pin.curve and not pin.is_hidden]
        ):
            raise InputError(NOTHING_YET)
        return curves_as_csv(curves, self._mupo)
