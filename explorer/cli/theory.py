"""`mushrooms theory` and `mushrooms mupos`: what is known without simulating."""

import math
from dataclasses import fields
from typing import Annotated, Any

import engine
from explorer.cli.flags import Json, TableFlags, flag, parse_times
from explorer.cli.output import counted, describe, number, print_facts, print_json, print_rows

_MEASURES = {
    "perimeter": "perimeter |∂Q|",
    "island_measure": "share of regular starts A",
    "sea_area": "area of the chaotic sea V",
    "mean_free_path": "mean free path",
    "mean_return_time": "mean recurrence time",
    "escape_rate": "escape rate γ (small-hole limit)",
}
_IN_SPACE = {"perimeter": "surface S", "sea_area": "volume of the chaotic sea V"}
_DIGITS_MAX = 15
_MUPO_KEYS = (
    "p",
    "q",
    "s",
    "j",
    "rho_min",
    "rho_max",
    "on_border",
    "c",
    "theta",
    "width",
    "invariant",
    "room",
    "between_foci",
)
_ROWS_MAX = 500
_CORRIDOR_ROWS_MAX = 40
_WALLS_MAX = 4  # that a row names
_FURTHER_ISLANDS = "Theory knows only the islands of rooms, and this table may have others, which it counts as sea."
_WHOLE_TABLE = "V and the mean free path are those of the whole table, with its islands. --starts sea leaves those out."
_AS_MEANT = "(of the walls as meant, and not as drawn)"
_P_HAT = "P_hat is the share that stays in the room where it began"
_NEEDS_A_ROOM = "needs a room, such as a hat, which this table doesn't have."


def theory(
    flags: TableFlags,
    times: Annotated[str | None, flag("T1,T2,...", "Also give the share still in its hat at these times.")] = None,
    starts: Annotated[
        str | None, flag("NAME", "sea gives a custom table's V and mean free path without its islands. Default all.")
    ] = None,
    json: Json = False,
) -> None:
    """Measures, escape rate and tail constants, from theory."""
    table = flags.table()
    known, has_room = engine.theory_of(table, starts=starts), "room" in table.features
    curve: dict[str, Any] = {}
    if times is not None:
        curve["times"] = parse_times(times)
        curve["hat_survival"] = engine.hat_survival(table, curve["times"]).tolist() if has_room else None
    if json:
        print_json({"table": table.to_dict()} | known.to_dict() | curve)
        return
    print(describe(table))
    names = _MEASURES | (_IN_SPACE if table.solid else {})
    texts = {name: number(getattr(known, name), 9) for name in names}
    if known.island_is_lower_bound:
        texts["island_measure"] = f"at least {texts['island_measure']}" if known.island_measure else "unknown"
    if known.island_leaks:
        texts["island_measure"] += f" {_AS_MEANT}"
    if math.isnan(known.mean_return_time):
        texts["mean_return_time"] = f"none: the sea never meets {table.return_wall.name}"
    if known.sea_is_undrained:
        texts["escape_rate"] = "none"
    print_facts([*((words, texts[name]) for name, words in names.items()), *_tail_facts(known)])
    if known.island_is_lower_bound:
        print(f"\n{_FURTHER_ISLANDS}")
    if known.island_measure and known.sea_area == table.area:
        print(f"\n{_WHOLE_TABLE}")
    if known.note:
        print(f"\n{known.note}")
    if curve and not has_room:
        print(f"\nP_hat {_NEEDS_A_ROOM}")
    elif curve:
        print_rows(["t", "P_hat(t)"], ([number(t), number(share)] for t, share in zip(*curve.values(), strict=True)))
        if any(room.misfit for room in table.rooms):
            print(f"\n{_P_HAT} {_AS_MEANT}.")
        else:
            print(f"\n{_P_HAT}: a lower bound on P_e, up to a relative O(1/t).")


def mupos(
    flags: TableFlags,
    max_q: Annotated[str, flag("N", "List the orbits up to this q, at most 1e12. Default 1e6.")] = "1e6",
    json: Json = False,
) -> None:
    """The marginally unstable periodic orbits, whether there are none, some or infinitely many, and the corridors."""
    table, largest = flags.table(), engine.parse_count(max_q, "max-q")
    corridors = engine.search_corridors(table)
    if "room" not in table.features:
        if json:
            unknown = dict.fromkeys(
                ["verdict", *(field.name for field in fields(engine.Verdict)[1:]), "mupos", "c_rest"]
            )
            print_json({"table": table.to_dict(), "max_q": largest} | unknown | _corridors_to_dict(corridors))
        else:
            print(f"{describe(table)}\n\nThe theory of MUPOs {_NEEDS_A_ROOM}")
            _print_corridors(corridors)
        return
    search, verdict = engine.search_mupos(table, max_q=largest), engine.verdict(table)
    orbits, total = search.mupos, engine.theory_of(table).c_hat
    is_all = verdict.kind == "mupo-free" or (verdict.kind == "finite" and 0 < (verdict.checked_to or 0) <= search.max_q)
    rest = 0.0 if is_all and table.holes else search.c_rest
    if json:
        left_out = {"c_rest": None if rest == math.inf else rest, "c_rest_is_infinite": rest == math.inf}
        listed = {"max_q": search.max_q, "mupos": [_mupo_to_dict(orbit, total) for orbit in orbits]}
        print_json(
            {"table": table.to_dict()} | _verdict_to_dict(verdict) | left_out | listed | _corridors_to_dict(corridors)
        )
        return
    print(describe(table))
    _print_verdict(verdict)
    print(f"\n{counted(len(orbits), 'MUPO')} with q ≤ {search.max_q:,}")
    if orbits:
        rows = [_mupo_row(table, orbit, total) for orbit in orbits[:_ROWS_MAX]]
        header = [name for name in rows[0] if all(name in row for row in rows)]  # rooms may be of different kinds
        print_rows(header, ([row[name] for name in header] for row in rows))
    if rest == math.inf:
        print("\nThose with larger q add to C_hat without limit.")
    elif rest:
        print(f"\nThose with larger q add an estimated {number(rest, 2)} to C_hat.")
    if len(orbits) > _ROWS_MAX:
        print(f"\nThese are the first {_ROWS_MAX}. --json lists them all.")
    _print_corridors(corridors)


def _tail_facts(known: engine.Theory) -> list[tuple[str, str]]:
    constants = [
        ("C_hat", known.c_hat, known.c_hat_is_lower_bound),
        ("C_stem", known.c_stem, known.c_stem_is_lower_bound),
        ("tail constant C", known.total, known.c_is_lower_bound),
    ]
    facts = []
    for name, value, is_bound in constants:
        if value is None:
            continue
        if is_bound:
            facts.append((name, f"{number(value, 9, is_lower_bound=True)} (only a lower bound)"))
        elif value and known.c_holds_until:
            facts.append((name, f"{number(value, 9)} {_AS_MEANT}"))
        else:
            facts.append((name, number(value, 9)))
    return facts


def _print_verdict(verdict: engine.Verdict) -> None:
    facts = [
        ("verdict", verdict.kind),
        *(("" if index else "because", reason) for index, reason in enumerate(verdict.reasons)),
        ("caveat", "" if verdict.caveat in verdict.reasons else verdict.caveat),
        ("ξ = arccos(ρ)/(απ)", verdict.continued_fraction),
        ("period of t²·P_hat in ln t", verdict.ripple_period and number(verdict.ripple_period)),
        ("limit of K", verdict.k_limit and number(verdict.k_limit)),
        ("K(Q, Q)", verdict.k_bound and number(verdict.k_bound)),
        ("checked directly to q", verdict.checked_to and f"{verdict.checked_to:,}"),
    ]
    print_facts((name, str(value)) for name, value in facts if value)


def _verdict_to_dict(verdict: engine.Verdict) -> dict[str, Any]:
    details = vars(verdict) | {"rooms": [_verdict_to_dict(each) for each in verdict.rooms]}
    return {"verdict": details.pop("kind")} | details


def _mupo_to_dict(orbit: engine.Mupo, total: float | None) -> dict[str, Any]:
    values = {key: getattr(orbit, key) for key in _MUPO_KEYS if orbit.s is not None or key not in ("s", "j")}
    if math.isnan(orbit.rho_min):
        values |= {"rho_min": None, "rho_max": None}
    return values | {"share": _share(orbit, total)}


def _share(family: engine.Mupo | engine.Corridor, total: float | None) -> float | None:
    return family.c / total if family.c is not None and total else None


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{number(100 * share, 3)}%"


def _remark(orbit: engine.Mupo) -> str:
    if orbit.on_border:
        return "on the border"
    return "between the foci" if orbit.between_foci else ""


def _mupo_row(table: engine.Table, orbit: engine.Mupo, total: float | None) -> dict[str, str]:
    """One MUPO as a row of the printed list.

    A round mushroom's hat shows θ in place of the room and the caustic, which is "ρ from" there.
    """
    room, share = table.rooms[orbit.room - 1], _share(orbit, total)
    place = (
        {"θ": number(orbit.theta)}
        if "round hat" in table.features and room.is_round
        else {"room": room.name, "caustic": number(orbit.invariant, 9)}
    )
    return {
        **({} if orbit.s is None else {"(s, j)": orbit.label}),
        "p": str(orbit.p),
        "q": str(orbit.q),
        **_interval_columns(table, orbit),
        **place,
        "term of C_hat": number(orbit.c, 4),
        "share": _percent(share),
        "": _remark(orbit),
    }


def _interval_columns(table: engine.Table, orbit: engine.Mupo) -> dict[str, str]:
    """The ends of the interval in which it is a MUPO, if its room has a parameter to measure that in."""
    room = table.rooms[orbit.room - 1]
    if not (room.is_round or room.has_dial):
        return {}
    symbol, digits = ("ρ", 12) if room.is_round else (table.ranges[room.dial.name].symbol, 7)
    while digits < _DIGITS_MAX and number(orbit.rho_min, digits - 1) == number(orbit.rho_max, digits - 1):
        digits += 1
    return {f"{symbol} from": number(orbit.rho_min, digits), f"{symbol} below": number(orbit.rho_max, digits)}


def _c_stem(search: engine.CorridorSearch) -> float:
    return math.fsum(corridor.c or 0.0 for corridor in search.corridors)


def _corridors_to_dict(search: engine.CorridorSearch) -> dict[str, Any]:
    total = _c_stem(search)
    listed = [
        vars(each) | {"polygons": each.polygons.tolist(), "share": _share(each, total)} for each in search.corridors
    ]
    return {
        "corridors": listed,
        "corridors_are_complete": search.is_complete,
        "corridors_note": search.note,
        "corridors_hold_until": search.holds_until,
    }


def _print_corridors(search: engine.CorridorSearch) -> None:
    count, total = len(search.corridors), _c_stem(search)
    if count:
        print(f"\n{counted(count, 'corridor')} of parallel periodic orbits among the straight walls")
        rows = [_corridor_row(corridor, total) for corridor in search.corridors[:_CORRIDOR_ROWS_MAX]]
        print_rows(list(rows[0]), (list(row.values()) for row in rows))
    elif search.note:
        print("\nNo corridor of parallel periodic orbits was found among the straight walls.")
    if count > _CORRIDOR_ROWS_MAX:
        print(f"\nThese are the first {_CORRIDOR_ROWS_MAX} corridors. --json lists them all.")
    if search.note:
        print(f"\n{search.note}")


def _corridor_row(corridor: engine.Corridor, total: float) -> dict[str, str]:
    walls = list(corridor.walls[:_WALLS_MAX])
    if corridor.period > _WALLS_MAX:
        walls.append("…")
    return {
        "period": str(corridor.period),
        "width": number(corridor.width),
        "z": number(corridor.z),
        "sin θ": number(round(corridor.sin_theta, 9) + 0.0),
        "term of C_stem": number(corridor.c, 4, is_lower_bound=corridor.c_is_lower_bound),
        "share": _percent(_share(corridor, total)),
        "walls": ", ".join(walls),
    }
