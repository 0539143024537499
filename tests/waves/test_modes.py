import math

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.special import jn_zeros, jv

from engine import InputError, Mushroom, Stop, Table, find_mupos, level_statistics, mupo_phases, stream_modes
from engine.dynamics.billiard import billiard_of
from engine.waves.husimi import boundary_functions
from engine.waves.mirror import find_mirror
from engine.waves.spectrum import Discretisation, SymmetryClass
from engine.waves.walls import Walls
from tests.waves.known import column, drawn, reference_modes

ELLIPTIC_HAT = "M0 1A1 .7 90 0 0 0-1V-.6L-1 0L0 .3Z"


def test_values_are_those_of_the_disc_and_nan_outside():
    mode = next(stream_modes(drawn("M5 1A2 2 0 0 1 1 1A2 2 0 0 1 5 1Z"), near=jn_zeros(0, 3)[-1] / 2))
    x, y = np.linspace(0.9, 5.1, 101), np.linspace(-1.1, 3.1, 91)[:, None]
    r = np.hypot(x - 3, y - 1)
    exact = np.where(r < 2, jv(0, mode.k * r), np.nan) / (2 * math.sqrt(math.pi) * abs(jv(1, 2 * mode.k)))
    assert mode.values(x, y) * np.sign(mode.values(3, 1)) == pytest.approx(exact, abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("name", ["sinai", "egg"])
def test_modes_are_orthonormal(name):
    x = np.linspace(-1.3, 2.1, 300)
    pictures = np.nan_to_num([mode.values(x, x[:, None]).ravel() for mode in reference_modes(name)[34:50]])
    assert pictures @ pictures.T * (x[1] - x[0]) ** 2 == pytest.approx(np.eye(16), abs=2e-3)


@pytest.mark.parametrize("name", ["fig5", "annulus", "egg"])
def test_boundary_functions_obey_rellichs_identity(name):
    table = reference_modes(name)[0].table
    walls = Walls(table)
    mirror = find_mirror(walls, Stop())
    shared = Discretisation(walls, mirror, 20, Stop())
    one_class = SymmetryClass(shared, -1 if mirror else None, 10, lambda window: [window] * len(window.k))
    _, window = next(one_class.outwards(0, 50))
    z, weights, u = boundary_functions(walls, mirror, window)
    behind, here, ahead = (np.array(table.point(z + step * weights)).T @ [1, 1j] for step in (-0.01, 0, 0.01))
    senses = np.array([loop.sense for loop in walls.loops])[walls.loop_at(z)]
    outward = -1j * senses * (ahead - behind) / abs(ahead - behind)
    total = (weights * (here * outward.conjugate()).real) @ u**2
    assert total == pytest.approx(2 * (window.k / walls.unit) ** 2, rel=5e-3)


def test_the_husimi_function_is_the_plain_integral_on_each_loop():
    mode = reference_modes("annulus")[77]
    table, sines = mode.table, np.linspace(-1, 1, 9)
    places, plain = [], []
    for wall, inward in zip(table.walls, (1, -1), strict=True):
        length = wall.z_end - wall.z_start
        z = wall.z_start + (np.arange(400) + 0.5) * length / 400
        points = np.array(table.point(z)).T @ [1, 1j]
        points += 1e-4 * inward * np.exp(1j * np.angle(points.mean() - points))
        u = mode.values(points.real, points.imag)
        apart = (z[:, None] - z[::57] + length * np.arange(-3, 4)[:, None, None])[..., None]
        packets = np.exp(-mode.k * apart**2 * math.pi / table.perimeter - 1j * mode.k * sines * apart)
        places.append(z[::57])
        plain.append(abs(np.einsum("j,ijzp->pz", u, packets) * length) ** 2)
    image, plain = mode.husimi(np.concatenate(places), sines), np.hstack(plain)
    assert image / image.max() == pytest.approx(plain / plain.max(), abs=3e-3)


@pytest.mark.parametrize(
    "values",
    [
        {"rho": "0.4", "alpha": "0.3"},
        {"shape": "annulus"},
        {"shape": "honey"},
        {"shape": "custom", "outline": ELLIPTIC_HAT},
    ],
)
def test_the_island_share_is_the_husimi_weight_on_the_tracers_island(values):
    table = Table.from_dict(values)
    z, sines = (np.arange(500) + 0.5) * table.perimeter / 500, (np.arange(400) + 0.5) / 200 - 1
    island = billiard_of(table.closed).starts_in_island(np.tile(z, 400), np.repeat(sines, 500)).reshape(400, 500)
    for mode in stream_modes(table, 4, near=20 / math.sqrt(table.area)):
        image = mode.husimi(z, sines)
        assert image.mean() == pytest.approx(1, abs=3e-3)
        assert mode.island_share == pytest.approx((image * island).mean(), abs=5e-3)


def test_a_regular_mode_is_one_of_the_half_disc_and_lies_in_the_island():
    mode = min(reference_modes("barnett-betcke"), key=lambda mode: abs(mode.k - 25.417141))
    assert abs(mode.k - jn_zeros(20, 1)[0]) < mode.error
    assert mode.island_share > 0.9


def test_the_island_share_is_0_without_an_island_and_none_where_none_is_known():
    assert [reference_modes(name)[9].island_share for name in ("stadium", "sinai", "egg")] == [0, None, None]


def test_scarring_is_the_mean_of_the_husimi_function_on_the_mupos_intervals():
    modes = reference_modes("fig5")
    table = modes[0].table
    square = find_mupos(table)[0]
    phases = np.concatenate([np.arange(*interval, 1e-3) for interval in mupo_phases(table, square)])
    arc = table.wall("arc")
    z = arc.z_start + math.pi - abs(phases - math.pi)
    plain = [mode.husimi(z, math.sin(square.theta)).mean() for mode in modes[100:120]]
    assert [mode.scarring(square) for mode in modes[100:120]] == pytest.approx(plain, rel=0.01)
    with pytest.raises(InputError, match="another table"):
        modes[0].scarring(find_mupos(Mushroom("0.52"))[0])


def test_each_parity_is_unfolded_by_its_own_law_and_percival_holds():
    modes = reference_modes("barnett-betcke")
    for parity in (1, -1):
        found = level_statistics(modes, parity)
        assert len(found.spacings) == (column(modes, "parity") == parity).sum() - 1
        assert found.spacings.mean() == pytest.approx(1, abs=0.01)
    found = level_statistics(modes[::-1])
    assert found.island_of_flow == pytest.approx(0.455, abs=1e-3)
    assert abs(found.regular_share - found.island_of_flow) < found.regular_error < 0.04


def test_the_laws_of_spacings_are_densities_with_the_mean_1():
    s = np.linspace(0, 40, 20001)
    laws = level_statistics(reference_modes("barnett-betcke")).densities(s)
    for density in laws.values():
        assert (trapezoid(density, s), trapezoid(s * density, s)) == pytest.approx((1, 1), abs=1e-5)
    assert [density[0] for density in laws.values()] == pytest.approx([1, 0, 0.455 * (2 - 0.455)], abs=1e-3)
    assert list(level_statistics(reference_modes("egg")).densities(s)) == ["Poisson", "Wigner"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda modes: level_statistics(modes[::2]), "unbroken run"),
        (lambda modes: level_statistics(modes, 1), "without a mirror"),
        (lambda modes: level_statistics([]), "modes must be"),
        (lambda modes: modes[0].values([0, 1], [0, 1, 2]), "broadcast"),
        (lambda modes: modes[0].values("a", 0), "x must be"),
        (lambda modes: modes[0].husimi(0, 2), "sin_theta must be"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call(reference_modes("egg"))
