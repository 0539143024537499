"""The action–angle variables of the circular and the elliptic billiard, in which a room is a circle rotation.

All chords of an orbit touch one caustic, a conic with the room's foci (±f, 0) and the semi-axis s. On it there is a
phase u, in turns, which each chord moves on by the rotation number ν(s) (Stachel, arXiv:2105.03624), or by 1 − ν(s)
between the foci.

The chord at u has the direction (vx, vy) and the angular momentum ℓ. Let sn, cn and dn be Jacobi's elliptic
functions of the parameter m at 4K(m)·u, where K(m) is the complete elliptic integral of the first kind. Then

    outside the foci, s > f     m = f²/s²     (vx, vy, ℓ) = (sn, −cn, s·dn)
    between them, s < f         m = s²/f²     (vx, vy, ℓ) = (sn·s/f, dn, s·cn)

Between the foci the chords run up and down by turns, and these formulas give the upward ones. A level floor makes the
two kinds one. Without it, a step of the rotation is two chords there.

The circle is f = 0. A floor mirrors the room into the whole ellipse, where the chords lie. Lengths are in radii. These
are closed forms in doubles, and tests/theory/test_rooms.py compares them with traced orbits, chord by chord.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from engine.shapes.facts import Room
from engine.theory.rooms.elliptic import Modulus
from engine.theory.rooms.meshes import graded, secant_root

SEPARATRIX = 1e-9  # caustics with |s/f − 1| below this are beyond doubles, and have next to no measure
_NUDGE = 1e-3  # of the distance to the nearest singularity, for a finite difference


class Chord(NamedTuple):
    """A chord's direction, and its angular momentum ℓ about the room's centre."""

    vx: Any
    vy: Any
    momentum: Any


@dataclass(frozen=True)
class ActionAngle:
    """A room's chords. Each method takes numbers or arrays. In a sector with α ≠ ½, chords and phases don't hold.

    Next to the island or the foci a double is too coarse for s. There `rotation_at` gives a rotation whose step, exit
    set and measures add a `residual` to each s, and which comes as near to the foci as it is asked to.
    """

    room: Room
    residual: Any = 0.0
    separatrix: float = SEPARATRIX

    @property
    def circle(self) -> float:
        """The range of the phase φ that one turn of u stands for."""
        return self.room.phi_span if self.room.floor else 2 * math.pi

    @property
    def spans(self) -> list[tuple[float, float]]:
        """The sea's range of s, cut in two where it passes the foci."""
        room = self.room
        between = room.inner, min(room.reach, room.focus * (1 - SEPARATRIX))
        outside = max(room.inner, room.focus * (1 + SEPARATRIX)), room.reach
        return [(low, high) for low, high in (between, outside) if low < high]

    def chords_per_step(self, s: Any) -> Any:
        if self.room.has_level_floor or not self.room.focus:
            return 1
        return np.where(self._is_between_foci(s), 2, 1)

    def step(self, s: Any) -> Any:
        """What each step of the rotation adds to u, which falls as s grows."""
        return self.chord_step(s) * self.chords_per_step(s)

    def chord_step(self, s: Any) -> Any:
        """What each chord adds to u, which falls as s grows. It is ν outside the foci, and 1 − ν between them."""
        f = self.room.focus
        if not f:
            return 2 * np.arctan2(np.sqrt(self._squares_apart(1, s)), s) / self.circle
        modulus = self._modulus(s)
        of_focus = (1 - f) * (1 + f)
        of_caustic = self._squares_apart(1, s)
        narrow = np.minimum(of_focus, of_caustic)
        wide = np.maximum(of_focus, of_caustic)
        nu = 2 * modulus.turns(narrow / wide, modulus.complement * modulus.large**2 / wide)
        return np.where(self._is_between_foci(s), 1 - nu, nu)

    def slope(self, s: Any) -> Any:
        """|dν/ds|, the twist of the map."""
        if not self.room.focus:
            return 2 / (self.circle * np.sqrt((1 - s) * (1 + s)))
        nudge = _NUDGE * np.minimum(abs(s - self.room.focus), 1 - s)
        low = s - nudge
        high = s + nudge
        return abs(self.step(abs(low)) - self.step(high)) / (high - low)

    def caustic_at(self, step: Any) -> Any:
        """The inverse of `step`."""
        if not self.room.focus:
            return np.cos(np.minimum(step * self.circle, math.pi) / 2)
        grid, steps = self._tabulated_steps
        above = np.searchsorted(-steps, -step).clip(1, len(grid) - 1)
        return secant_root(lambda s: self.step(s) - step, grid[above - 1], grid[above])

    def chords(self, s: Any) -> Any:
        """W, where W·ds·du is the measure of the chords of one sense."""
        if not self.room.focus:
            return np.full(np.shape(s), self.circle)
        modulus = self._modulus(s)
        return 4 * modulus.quarter_period * s / modulus.large

    def birkhoff_density(self, s: Any) -> Any:
        """μ, where μ·ds·du is the area in (z, sin θ) of the initial conditions on the room's arc and floor."""
        if not self.room.floor:
            return 2 * self.chords(s)
        if self.room.side:  # so many times does a chord cross the short axis, and the long one
            step = self.chord_step(s)
            across_short = 2 * np.minimum(step, 1 - step)
            if not self.room.has_level_floor:
                return self.chords(s) * (1 + across_short)
            return self.chords(s) * (1 + across_short + np.minimum(2 * step, 1)) / 2
        return self.chords(s) * np.where(self._is_between_foci(s), 2, 1 + 2 * self.step(s))

    def mean_step_length(self, s: Any) -> Any:
        """The mean time that a step of the rotation takes."""
        return self.mean_chord(s) * self.chords_per_step(s)

    def mean_chord(self, s: Any) -> Any:
        """L̄, the mean over u of a chord's length, which is 2b√(1 − s²)/(1 − f²vx²) in a room of height b."""
        upright = 2 * self.room.height * np.sqrt(self._squares_apart(1, s))
        if not self.room.focus:
            return upright
        modulus = self._modulus(s)
        return upright * modulus.mean_of_inverse(modulus.small**2)

    def chord(self, s: Any, u: Any) -> Chord:
        f = self.room.focus
        if not f:
            return Chord(np.sin(2 * math.pi * u), -np.cos(2 * math.pi * u), s + np.zeros_like(u))
        sn, cn, dn = self._modulus(s).jacobi(u)
        return Chord(*np.where(s < f, [sn * s / f, dn, s * cn], [sn, -cn, s * dn]))

    def chord_ends(self, s: Any, u: Any) -> tuple[Any, Any]:
        """Where the chord at (s, u) begins and ends on the whole ellipse, as x + iy."""
        return self.ends_of(*self.chord(s, u))

    def ends_of(self, vx: Any, vy: Any, momentum: Any) -> tuple[Any, Any]:
        """The same for a `Chord`."""
        height = self.room.height
        heading = vx + 1j * vy / height  # once the ellipse is stretched to a circle
        distance = momentum / height / abs(heading)
        half = np.sqrt(np.maximum(1 - distance**2, 0))
        start, end = (heading / abs(heading) * (side * half - 1j * distance) for side in (-1, 1))
        return start.real + 1j * height * start.imag, end.real + 1j * height * end.imag

    def lag(self, s: Any, u: Any) -> Any:
        """An orbit's nth chord, of phase u, is nearest to the centre at the time n·L̄ plus this, plus a constant."""
        f = self.room.focus
        if not f:
            return np.zeros_like(u)
        return np.where(s < f, -f, s) * self._modulus(s).zeta(u)

    def phase(self, x: Any, y: Any, vx: Any, vy: Any) -> tuple[Any, Any]:
        """The (s, u) of states in the room, in the table's coordinates.

        The other sense counts as its mirror image, or as its reverse in a room that has no symmetry.
        """
        room = self.room
        f = room.focus
        momentum = ((x - room.centre[0]) * vy - (y - room.centre[1]) * vx) / room.radius
        s = room.caustic(x, y, vx, vy)
        vx, vy = room.upright(vx, vy)
        sense = np.where(np.where(s < f, vy, momentum) < 0, -1, 1)
        if room.has_missing_arc or (room.side and not room.has_level_floor):  # which are symmetric about the y axis
            vx = np.where(s < f, vx, sense * vx)
        elif room.floor or room.disc:  # and these about the x axis
            vy = sense * vy
        else:
            vx, vy = np.where(s < f, vx, sense * vx), sense * vy
        amplitude = np.where(s < f, np.arctan2(f * vx, sense * momentum), np.arctan2(vx, -vy))
        if not f:
            return s, amplitude / (2 * math.pi) % 1
        u = self._modulus(s).turns_at(amplitude)
        if not room.has_level_floor:  # a downward chord belongs to the step of the upward one before it
            u = u - np.where((s < f) & (sense < 0), self.chord_step(s), 0)
        return s, u % 1

    def lead(self, s: Any) -> Any:
        """φ/2π − u, where φ is the phase of a chord's first end. In a circle φ is its angle along the arc."""
        room = self.room
        below_centre = (room.opening - math.pi) / (4 * math.pi) if room.has_missing_arc else 0
        return (1 - self.chord_step(s)) / 2 + below_centre

    def _modulus(self, s: Any) -> Modulus:
        f = self.room.focus
        large = np.maximum(s, f)
        complement = abs(self._squares_apart(f, s)) / large**2
        return Modulus(np.minimum(s, f), large, np.maximum(complement, self.separatrix))

    def _is_between_foci(self, s: Any) -> Any:
        return self.room.focus - s > self.residual

    def _squares_apart(self, x: Any, s: Any) -> Any:
        """x² − s², without cancellation."""
        return (x - s - self.residual) * (x + s)

    @cached_property
    def _tabulated_steps(self) -> tuple[np.ndarray, np.ndarray]:
        """Rising caustics and their falling steps, so close that the step is nearly linear between two."""
        f = self.room.focus
        grid = np.concatenate([graded(0, f * (1 - SEPARATRIX)), graded(f * (1 + SEPARATRIX), 1)])
        return grid, np.minimum.accumulate(self.step(grid))
