"""Figures of the table and of what moves in it."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import holoviews as hv
import numpy as np

import engine
from explorer.drawing import correlation_lines, solid_lines, style, table_lines
from explorer.figures.finish import Series
from explorer.figures.look import dots, error_bars, framed, image, key, kinds, line, log_span, table_name, to_scale
from explorer.text.notation import number

_PLANE = (("x", "x"), ("y", "y"))
_SEEN = (("x", "across"), ("y", "up"))  # a solid from one side
_TIME = ("t", "t")


def table(shown: engine.Table) -> hv.Overlay:
    if shown.solid:
        return _solid(shown)
    looks: list[tuple[np.ndarray, dict[str, Any]]] = [
        (table_lines.walls(shown), {"color": style.INK, "line_width": 2}),
        (table_lines.island_borders(shown), {"color": style.MUTED, "line_dash": "dashed"}),
        (table_lines.holes(shown), {"color": style.HOLE, "line_width": 6}),
    ]
    layers = [line(points.real, points.imag, _PLANE, **look) for points, look in looks]
    if len(foci := table_lines.foci(shown)):
        layers.append(dots(foci.real, foci.imag, _PLANE, color=style.INK, size=6))
    return to_scale(layers, Series("table", table_name(shown)))


def _solid(shown: engine.Table) -> hv.Overlay:
    looks = [(solid_lines.edges(shown), style.INK, 1.5), (solid_lines.holes(shown), style.HOLE, 3)]
    drawn = ((table_lines.joined(map(solid_lines.seen, lines)), color, width) for lines, color, width in looks)
    layers = [line(points.real, points.imag, _SEEN, color=color, line_width=width) for points, color, width in drawn]
    return to_scale(layers, Series("table", table_name(shown)))


def _track(x: np.ndarray, y: np.ndarray, axes: Any) -> hv.Overlay:
    track = line(x, y, axes, color=style.ORBIT, alpha=0.6, line_width=1)
    return to_scale([track, dots(x[:1], y[:1], axes, color=style.ORBIT, size=8)], Series("orbit", "orbit"))


def solid_orbit(path: engine.SolidOrbit) -> hv.Overlay:
    points = solid_lines.seen(solid_lines.track(path))
    return _track(points.real, points.imag, _SEEN)


def orbit(path: engine.Orbit) -> hv.Overlay:
    return _track(path.x, path.y, _PLANE)


def sticky_image(sticky: engine.StickyImage) -> hv.Overlay:
    vertical = ("theta", "θ") if sticky.vertical == "theta" else ("log10_distance", "log₁₀(distance to the island)")
    axes, window, most = (("phi", "φ"), vertical), (sticky.phi_range, sticky.vertical_range), float(sticky.levels[-1])
    colors: dict[str, Any] = {"cmap": list(style.STAY), "logz": True, "clim": (1, max(most, 2)), "colorbar": True}
    outside = {"NaN": style.ISLAND_FILL, "min": style.STAY[0]}
    lasting: dict[str, Any] = {"cmap": ["#00000000", style.SURVIVOR], "clim": (0, 1)}
    layers = [
        image(sticky.stay, *window, axes, "stay", **colors, clipping_colors=outside, clabel="collisions"),
        image(sticky.survives.astype(np.uint8), *window, axes, "survives", **lasting),
        key(window[0][0], axes, f"lasts {number(most, 8)}", style.SURVIVOR),
        *([key(window[0][0], axes, "island", style.ISLAND_FILL)] if np.isnan(sticky.stay).any() else []),
    ]
    return framed(layers, show_grid=False, padding=0)


def birkhoff_map(picture: engine.BirkhoffMap) -> hv.Overlay:
    green = "looks regular" if picture.regular.any() else "island"
    colors = {"not visited": style.PAPER, "sea": style.SEA, green: style.ISLAND}
    codes = np.where(picture.island | picture.regular, 2, picture.visits > 0)
    axes = (("z", "z"), ("sin_theta", "sin θ"))
    return framed(kinds(codes, picture.z_range, picture.sin_range, axes, colors), show_grid=False, padding=0)


def _return_colors(collisions: Iterable[int]) -> dict[int, str]:
    return dict(zip(sorted(set(collisions)), cycle(style.CATEGORIES)))


def stem_returns(returns: engine.StemReturns) -> hv.Overlay:
    axes, layers = (("omega", "ω"), ("ratio", "θ out / θ in")), []
    for k, color in _return_colors(returns.collisions.tolist()).items():
        rows = returns.collisions == k
        layers.append(dots(returns.omega[rows], returns.ratio[rows], axes, f"k = {k}", color=color))
    return framed(layers)


def stem_survivors(survivors: engine.StemSurvivors) -> hv.Overlay:
    returns = [k for k in survivors.collisions if k is not None]
    other, no_return, undecided = style.CATEGORIES[3:6]  # as on the page, where the three branches come first
    palette = [style.PAPER, no_return, *(_return_colors(returns)[k] for k in returns), other, undecided]
    colors, axes = dict(zip(survivors.names, palette, strict=True)), (("x", "x"), ("theta", "θ"))
    layers = kinds(survivors.kind, survivors.x_range, survivors.theta_range, axes, colors)
    return framed(layers, show_grid=False, padding=0, title=f"t = {number(survivors.t)}")


def recurrences(found: engine.Recurrences) -> hv.Overlay:
    axes = (_TIME, ("share", "share of longer recurrences"))
    layers = [
        dots(found.t, found.share, axes, "simulated, 95% interval", color=style.SIMULATION),
        error_bars(found.t, found.low, found.high, axes),
    ]
    return framed(
        layers, Series("recurrences"), logx=True, logy=True, x=log_span(found.t), y=log_span(found.share, margin=3)
    )


def lyapunov(growth: engine.FiniteTimeLyapunov) -> hv.Overlay:
    axes, window = (_TIME, ("exponent", "λ")), f"over the last {number(growth.window, 3)}"
    local = line(growth.t, growth.exponent, axes, window, color=style.ORBIT, line_width=1)
    running = line(growth.t, growth.running, axes, "since t = 0", color=style.INK, line_width=2.5)
    return framed([local, running], Series("exponents"))


def correlation(found: engine.Correlation) -> hv.Overlay:
    """The figure of a correlation: on log axes for a band's power law, and on linear ones for the stem's ringing."""
    axes, on_log_axes = (_TIME, ("correlation", "correlation")), found.band is not None and found.t[0] > 0
    t, c, low, high, _ = correlation_lines.points(found, on_log_axes=on_log_axes).values()
    layers = [dots(t, c, axes, correlation_lines.POINTS, color=style.SIMULATION), error_bars(t, low, high, axes)]
    if not on_log_axes:
        return framed(layers, Series("correlation"))
    for power, (words, look) in correlation_lines.GUIDES.items():
        guide = correlation_lines.guide(found, power)
        layers.append(line(guide["t"], guide["c"], axes, words, **look))
    return framed(layers, Series("correlation"), logx=True, logy=True, x=log_span(t), y=log_span(c, margin=3))
