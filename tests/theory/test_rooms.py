"""The theory of any room, against counts of traced particles, the tracer itself and the round hat's exact theory."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import Annulus, Honey, InputError, Mushroom, Stadium, Stop, Table
from engine.exact.farey import TURN
from engine.theory.measures import sea_size_of
from engine.theory.rooms.mupo_search import families_of
from engine.theory.rooms.return_times import return_times, to_fixed_point
from engine.theory.rooms.rotation import Rotation
from engine.theory.rooms.survival import survival_by_return_times
from tests.tables import REFERENCE, ROWS, each_reference, reference_table, table_of, tables_of

WITH_ROOMS = {name: table_of(row) for name, row in ROWS.items() if table_of(row).rooms}
TABLES = WITH_ROOMS | {
    "crowded": Mushroom("0.2", offset=-0.5),
    "between the foci": Mushroom("0.25", height=0.5, offset=-0.1),
    "beyond a focus": Mushroom("0.1", height=0.9, offset=0.7),
    "disc over the centre": Annulus(0.45, 0.2),
    "short belt": Stadium(0.2, 0.85),
}
PLANE = {name: table for name, table in TABLES.items() if not table.solid}
each_table = pytest.mark.parametrize("table", PLANE.values(), ids=PLANE)


def episode(table, start, collisions):
    """The orbit, and how many of its collisions come before the first with a wall outside its room."""
    orbit = engine.trace_orbit(table.replace(holes=[]), *start, collisions=collisions)
    walls = table.rooms[orbit.room[0] - 1].walls
    inside = [table.pieces[piece].name in walls for piece in table.piece_at(orbit.z)]
    return orbit, [*inside, False].index(False)


@pytest.mark.parametrize("name", [name for name in WITH_ROOMS if "stayed" in ROWS[name]])
def test_c_hat_and_p_hat_agree_with_the_particles_that_stayed(name):
    table, stayed = WITH_ROOMS[name], ROWS[name]["stayed"]
    known, counts = engine.theory_of(table), np.array(stayed["survivors"])
    assert known.c_hat == pytest.approx(ROWS[name]["c_hat"], rel=0.005) and known.c_is_lower_bound
    expected = engine.hat_survival(table, stayed["t"]) * stayed["particles"]
    assert (abs(expected - counts) <= 3 * np.sqrt(counts) + 3 * counts / stayed["t"]).all()


def test_diameters_have_their_closed_forms():
    for table, weight in ((Annulus(), 8 * math.acos(0.5) ** 2), (TABLES["drive-belt"], 8 * math.asin(0.4) ** 2)):
        diameters = engine.find_mupos(table)[0]
        assert (diameters.label, diameters.invariant) == ("(2, 1)", 0)
        assert diameters.c * sea_size_of(table) == pytest.approx(weight)
    assert engine.verdict(table).kind == "finite" and engine.theory_of(table).c_is_lower_bound


@each_reference
def test_the_general_theory_is_the_round_hats_twin(name):
    table, row = reference_table(name), REFERENCE[name]
    with np.errstate(all="ignore"):
        found = families_of(table.rooms[0], stop=Stop())
        staying = survival_by_return_times(table.rooms, np.array(row["hat_survival"]["t"]), Stop())
    assert (2 * found.p / found.q).tolist() == [
        p / q for p, q in sorted(row["mupos_pq_to_q_1e6"], key=lambda pair: pair[1] * (1 + pair[0] % 2))
        if q * (1 + p % 2) <= found.max_q
    ]  # fmt: skip
    assert found.weight.sum() / sea_size_of(table) == pytest.approx(row["theory"]["c_hat"], rel=1e-5)
    assert staying / sea_size_of(table) == pytest.approx(row["hat_survival"]["p"], rel=0.01)


@pytest.mark.parametrize("change", [{"height": 1 - 1e-9}, {"offset": 1e-9}, {"offset": -1e-9, "height": 1 - 1e-15}])
@pytest.mark.parametrize("rho", ["0.815", "0.35", "0.99"])
def test_it_is_continuous_at_the_round_mushroom(rho, change):
    def numbers(table):
        known, leading = engine.theory_of(table), max(engine.find_mupos(table), key=lambda mupo: mupo.c)
        lines = engine.mupo_phases(table, leading, limit=10**5)
        at = [leading.s, leading.j, leading.invariant, leading.rho_min, leading.rho_max, *np.sort(lines[:, 0])[1:3]]
        return [known.c_hat, known.island_measure, known.mean_free_path, *at], engine.hat_survival(table, [300, 1e5])

    (near, near_curve), (exact, exact_curve) = numbers(Mushroom(rho, **change)), numbers(Mushroom(rho))
    assert near == pytest.approx(exact, rel=3e-3) and near_curve == pytest.approx(exact_curve, rel=0.02)


@each_table
def test_a_traced_episode_is_the_rotation_and_ends_in_the_exit_set(table):
    random = np.random.default_rng(1)
    for number, room in enumerate(table.rooms, 1):
        rotation = Rotation(room)
        for s, phi in random.uniform([room.inner, 0], [room.reach, math.pi], (40, 2)):
            orbit, count = episode(table, engine.start_from_phase(table, phi, math.asin(s), room=number), 300)
            on_arc = np.flatnonzero(orbit.room[:count])
            u = phi / (2 * math.pi) - rotation.lead(s) + rotation.step(s) * np.arange(len(on_arc))
            assert np.exp(1j * orbit.phi[on_arc]) == pytest.approx(np.exp(2j * math.pi * (u + rotation.lead(s))))
            assert np.sin(orbit.theta[on_arc]) == pytest.approx(s)
            a, b, c, d = rotation.exit_set(s)
            is_leaving = ((u - a) % 1 < b - a) | ((u - c) % 1 < d - c)
            assert not is_leaving[:-1].any() and (is_leaving[-1] or count > 300)


@each_table
def test_each_mupo_is_a_closed_orbit_that_stays_in_its_room(table):
    for mupo in [mupo for mupo in engine.find_mupos(table, 30) if mupo.c > 1e-4]:
        path = engine.mupo_path(table, mupo)
        orbit, count = episode(table, (path.z, path.sin_theta), 3 * len(path.x))
        assert path.complete and count == len(orbit.t) and orbit.room[0] == mupo.room
        assert (path.x[-1], path.y[-1]) == pytest.approx((path.x[0], path.y[0]), abs=1e-9)
        if mupo.invariant:  # a diameter meets the floor at a tie
            assert np.c_[orbit.x, orbit.y][: len(path.x)] == pytest.approx(np.c_[path.x, path.y], abs=1e-6)
        lows, highs = engine.mupo_phases(table, mupo).T
        assert ((lows < orbit.phi[0]) & (orbit.phi[0] < highs)).sum() == 1


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_a_mupo_is_one_just_within_its_interval_of_the_dial(table):
    def keys(value):
        changed = table.replace(**table.changes_for({dial.name: value}), holes=[])
        return {mupo.key for mupo in engine.find_mupos(changed, 12) if mupo.room == 1}

    dial = table.rooms[0].dial
    found = engine.room_intervals(table, (0, 1), limit=300)
    assert found.max_q >= 12
    for value in np.linspace(dial.low, dial.high, 9)[1:-1].tolist():
        holds = (found.rho_min <= value) & (value < found.rho_max) & (found.q <= 12)
        assert set(zip(found.p[holds].tolist(), found.q[holds].tolist(), strict=True)) == keys(value)
    for mupo in [mupo for mupo in engine.find_mupos(table, 8) if mupo.room == 1 and mupo.rho_max < dial.high - 1e-5]:
        assert mupo.key in keys(mupo.rho_max - 1e-5) - keys(mupo.rho_max + 1e-5)


@each_table
def test_a_pixel_of_the_sticky_sets_has_the_longest_stay_of_its_traced_starts(table):
    number = len(table.rooms)
    image = engine.sticky_image(table, 60, shape=(150, 300), room=number)
    (_, width), (_, height), random, excess = image.phi_range, image.vertical_range, np.random.default_rng(2), []
    for row, column in random.uniform(0, [150, 300], (100, 2)):
        start = engine.start_from_phase(table, column * width / 300, row * height / 150, room=number)
        orbit, count = episode(table, start, 200)
        traced, shown = min(np.count_nonzero(orbit.room[1:count]), 60), image.stay[int(row), int(column)]
        assert orbit.kind == "regular" if np.isnan(shown) else shown == 60 or traced < 60
        excess += [] if np.isnan(shown) else [shown - traced]
    assert np.mean(np.equal(excess, 0)) > 0.6 and np.mean(np.less(excess, 0)) < 0.04
    for mupo in [mupo for mupo in engine.find_mupos(table, 8) if mupo.room == number]:
        middles = engine.mupo_phases(table, mupo).mean(axis=1)
        assert image.survives[min(int(150 * mupo.theta / height), 149), (300 * middles / width).astype(int)].all()


def test_the_sticky_sets_are_continuous_at_the_round_mushroom():
    for view in ({}, {"phi_range": (3, 1), "vertical_range": (0.945, 0.94)}, {"vertical": "distance"}):
        exact, near = (engine.sticky_image(Mushroom(height=b), 200, shape=(60, 90), **view) for b in (1, 1 - 1e-15))
        assert (exact.survives == near.survives).mean() > 0.97 and (exact.stay == near.stay).mean() > 0.8


@given(st.lists(st.floats(0.01, 1), min_size=4, max_size=4), st.floats(0.01, 0.99), st.booleans())
def test_return_times_count_what_stepping_counts(sizes, step, is_single):
    exit_set = 0.9 + np.cumsum([0, sizes[0] / 20, sizes[1] * (not is_single), sizes[2] / 20]) / (1.1 + sizes[3])
    _, width, steps = return_times(exit_set[:, None], to_fixed_point([step]) | 1)
    u = (np.arange(4000) / 4000 + step * np.arange(30)[:, None] - exit_set[0]) % 1 + exit_set[0]
    free = ~np.logical_or.accumulate((u < exit_set[1]) | ((exit_set[2] < u) & (u < exit_set[3])))
    expected = (width / TURN * np.maximum(steps - np.arange(1, 31), 0)).sum(axis=0)
    assert free.mean(axis=1) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("kind", [kind for kind in Table.shapes().values() if kind().rooms])
@settings(max_examples=10)
@given(data=st.data())
def test_any_table_has_a_falling_p_hat_that_ends_near_its_c_hat(kind, data):
    table = data.draw(tables_of(kind))
    if "smooth curve" in table.features and not table.rooms:
        return
    times, search = np.array([0, 10, 1e3, 1e5, 1e7]), engine.search_mupos(table)
    staying, c_hat = engine.hat_survival(table, times), engine.theory_of(table).c_hat
    assert (np.diff(staying) <= 0).all() and 0 <= staying[-1] <= staying[0] <= 1
    assert 0.95 * c_hat - 1e-4 <= 1e7 * staying[-1] <= 1.05 * (c_hat + 1.5 * search.c_rest) + 1e-3


@pytest.mark.parametrize(
    ("rho", "height", "kind"),
    [
        ("0.6", 0.8, "mupo-free"),
        ("sqrt(1-0.7^2)", 0.7, "mupo-free"),
        ("0.815", math.sqrt(0.335775), "mupo-free"),
        ("1", 0.5, "mupo-free"),
        ("0.60000000000000001", 0.8, "undecided"),
        ("0.599999999999", 0.8, "undecided"),
    ],
)
def test_only_a_proof_makes_an_ellipse_mupo_free(rho, height, kind):
    found = engine.verdict(table := Mushroom(rho, height=height))
    assert found.kind == kind and not engine.find_mupos(table)
    assert ("none up to q" in found.reasons[0]) == (kind == "undecided")
    assert ("Bunimovich" in engine.theory_of(table).note) == (rho != "1")


def test_the_honey_mushroom_has_the_exact_verdict_hat_by_hat():
    free = "cos((5+sqrt(2))*pi/23)"
    for rhos, kind in (([free, "1"], "mupo-free"), ([free, "0.5"], "finite"), (["0.35", "0.815"], "infinite")):
        found = engine.verdict(Honey([(2, rho) for rho in rhos]))
        assert [each.kind for each in found.rooms] == [engine.verdict(Mushroom(rho)).kind for rho in rhos]
        assert (found.kind, found.other_orbits) == (kind, ("bouncing balls",))


@pytest.mark.parametrize(("offset", "grows"), [(0.5, True), (0.3, False)])
def test_a_crowd_towards_the_diameters_makes_the_tail_grow_like_a_logarithm(offset, grows):
    table, times = Mushroom("0.2", offset=offset), np.array([1e3, 1e5, 1e7])
    rises = np.diff(times * engine.hat_survival(table, times))
    assert (rises[0] > 0.5 and rises[1] == pytest.approx(rises[0], rel=0.1)) if grows else abs(rises[1]) < 0.02
    assert ("keeps growing like ln t" in engine.findings_of(table)[0]) == grows
    assert math.isinf(engine.search_mupos(table).c_rest) == grows


@pytest.mark.parametrize("table", [Mushroom("0.001", height=0.6), Annulus(0.001, 0.5)])
def test_a_search_that_is_cut_short_estimates_the_rest(table):
    search = engine.search_mupos(table)
    late = 1e7 * engine.hat_survival(table, 1e7)
    assert search.max_q < 1000 and search.c_rest == pytest.approx(late - engine.theory_of(table).c_hat, rel=0.3)


def test_bad_rooms_and_foreign_mupos_are_refused():
    with pytest.raises(InputError, match="room must be from 1 to 3, not 4"):
        engine.room_intervals(Honey(), (0, 1), room=4)
    with pytest.raises(InputError, match=r"span must overlap 0\.001 to 0\.5"):
        engine.room_intervals(Annulus(), (0.6, 1))
    with pytest.raises(InputError, match=r"span must overlap 0\.001 to 0\.999999"):
        engine.room_intervals(Honey(), (2, 3))
    with pytest.raises(InputError, match="belongs to another table"):
        engine.mupo_path(Annulus(), engine.find_mupos(Honey())[0])
    with pytest.raises(InputError, match="phi must be on the room's arc"):
        engine.start_from_phase(Stadium(), 4.5, 0.1)


def test_a_concentric_annulus_has_intervals_up_to_its_largest_radius():
    assert engine.room_intervals(Annulus(0.25, 0), (0, 1), limit=20).symbol == "r"
