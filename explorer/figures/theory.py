"""Figures of theory's results."""

from typing import Any

import holoviews as hv
import numpy as np

from engine import Approximations, MupoIntervals, TailLandscape
from explorer.drawing import style
from explorer.figures.finish import Series
from explorer.figures.look import dots, framed, line, log_span, segments
from explorer.text.notation import number

_RHO = ("rho", "ρ")


def intervals(found: MupoIntervals) -> hv.Overlay:
    ends = (found.rho_min, found.period, found.rho_max, found.period)
    bars = segments(
        ends, (("rho", found.symbol), ("period", "period")), color=style.MUPO, line_width=2, line_cap="round"
    )
    title = f"MUPO intervals with q ≤ {number(found.max_q, 13)}"
    return framed([bars], Series("intervals", title), logy=True, y=log_span(found.period), show_grid=False, title=title)


def landscape(tail: TailLandscape) -> hv.Overlay:
    axes = (_RHO, ("c", "C"))
    layers = [line(tail.rho, tail.c_hat, axes, "hat", color=style.MUPO)]
    if tail.c_stem.any():
        layers.append(line(tail.rho, tail.c_stem, axes, "stem", color=style.INK, line_dash=[5, 4]))
    title = "Their sum is only a lower bound of C" if tail.c_is_lower_bound else ""
    return framed(layers, Series("landscape", title), title=title)


def approximations(found: Approximations) -> hv.Overlay:
    axes = (("q", "q"), ("quality", "q²(p/q − ξ)"))
    q, quality, bounded = found.q, found.quality, np.isfinite(found.k_bound)
    groups: dict[str, tuple[np.ndarray, dict[str, Any]]] = {
        "convergent": (found.is_convergent, {"color": style.INK}),
        "intermediate": (~found.is_convergent, {"color": style.MUTED, "fill_alpha": 0}),
        "MUPO": (found.is_mupo, {"color": style.MUPO, "size": 11, "fill_alpha": 0, "line_width": 2}),
    }
    layers = [dots(q[rows], quality[rows], axes, words, **look) for words, (rows, look) in groups.items()]
    layers.append(line(q[bounded], found.k_bound[bounded], axes, "K(q, q), bound", color=style.MUPO, line_dash=[5, 4]))
    # An orbit on the island's border has quality 0, which a log axis would hide.
    heights: dict[str, Any] = {"logy": True, "y": log_span(quality, found.k_bound)} if (quality > 0).all() else {}
    return framed(layers, Series("approximations"), logx=True, x=log_span(q), **heights)
