"""`mushrooms theory` and `mushrooms mupos`: what is known without simulating."""

from dataclasses import asdict, fields
from typing import Annotated, Any

import engine
from explorer.cli.flags import Json, TableFlags, flag, parse_times
from explorer.cli.output import describe, number, print_facts, print_json, print_rows

_MEASURES = {
    "perimeter": "perimeter |∂Q|",
    "island_measure": "share of regular starts A",
    "sea_area": "area of the chaotic sea V",
    "mean_free_path": "mean free path",
    "mean_return_time": "mean recurrence time",
    "escape_rate": "escape rate γ (small-hole limit)",
}
_MUPO_KEYS = ("p", "q", "s", "j", "rho_min", "rho_max", "on_border", "c", "theta", "width")
_ROWS_MAX = 500
_NEEDS_A_HAT = "is known only for a round hat on a centred stem, which this table doesn't have."


def theory(
    flags: TableFlags,
    times: Annotated[str | None, flag("T1,T2,...", "Also give the hat's exact survival at these times.")] = None,
    json: Json = False,
) -> None:
    """Measures, escape rate and tail constants, from theory."""
    table = flags.table()
    known, has_hat = engine.theory_of(table), "round hat" in table.features
    curve: dict[str, Any] = {}
    if times is not None:
        curve["times"] = parse_times(times)
        curve["hat_survival"] = engine.hat_survival(table, curve["times"]).tolist() if has_hat else None
    if json:
        print_json({"table": table.to_dict()} | known.to_dict() | curve)
        return
    print(describe(table))
    facts = [(words, number(getattr(known, name), 9)) for name, words in _MEASURES.items()]
    print_facts([*facts, *_tail_facts(known)])
    if known.note:
        print(f"\n{known.note}")
    if curve and not has_hat:
        print(f"\nP_hat {_NEEDS_A_HAT}")
    elif curve:
        print_rows(["t", "P_hat(t)"], ([number(t), number(share)] for t, share in zip(*curve.values(), strict=True)))
        print("\nP_hat is the share that stays out of the stem: a lower bound on P_e, up to a relative O(1/t).")


def mupos(
    flags: TableFlags,
    max_q: Annotated[str, flag("N", "List the orbits up to this q, at most 1e12. Default 1e6.")] = "1e6",
    json: Json = False,
) -> None:
    """The hat's marginally unstable periodic orbits, and whether there are none, some or infinitely many."""
    table, largest = flags.table(), engine.parse_count(max_q, "max-q")
    if "round hat" not in table.features:
        if json:
            unknown = dict.fromkeys(["verdict", *(field.name for field in fields(engine.Verdict)[1:]), "mupos"])
            print_json({"table": table.to_dict(), "max_q": largest} | unknown)
        else:
            print(f"{describe(table)}\n\nThe theory of MUPOs {_NEEDS_A_HAT}")
        return
    orbits, verdict = engine.find_mupos(table, max_q=largest), engine.verdict(table)
    if json:
        details = asdict(verdict)
        head = {"table": table.to_dict(), "verdict": details.pop("kind")} | details
        print_json(head | {"max_q": largest, "mupos": [_mupo_to_dict(orbit) for orbit in orbits]})
        return
    print(describe(table))
    _print_verdict(verdict)
    print(f"\n{len(orbits)} MUPO{'s' * (len(orbits) != 1)} with q ≤ {largest:,}")
    if orbits:
        names = ["(s, j)"] * (orbits[0].s is not None)
        header = [*names, "p", "q", "ρ from", "ρ below", "θ", "term of C_hat", ""]
        print_rows(header, (_mupo_row(orbit) for orbit in orbits[:_ROWS_MAX]))
    if len(orbits) > _ROWS_MAX:
        print(f"\nThese are the first {_ROWS_MAX}. --json lists them all.")


def _tail_facts(known: engine.Theory) -> list[tuple[str, str]]:
    if known.total is None:
        return []
    total = (
        number(known.total, 9, is_lower_bound=known.c_is_lower_bound) + " (only a lower bound)" * known.c_is_lower_bound
    )
    parts = {"C_hat": known.c_hat, "C_stem": known.c_stem}
    return [*((name, number(c, 9)) for name, c in parts.items() if c is not None), ("tail constant C", total)]


def _print_verdict(verdict: engine.Verdict) -> None:
    facts = [
        ("verdict", verdict.kind),
        *(("" if index else "because", reason) for index, reason in enumerate(verdict.reasons)),
        ("caveat", "" if verdict.caveat in verdict.reasons else verdict.caveat),
        ("ξ = arccos(ρ)/(απ)", verdict.continued_fraction),
        ("limit of K", verdict.k_limit and number(verdict.k_limit)),
        ("K(Q, Q)", verdict.k_bound and number(verdict.k_bound)),
        ("checked directly to q", verdict.checked_to and f"{verdict.checked_to:,}"),
    ]
    print_facts((name, str(value)) for name, value in facts if value)


def _mupo_to_dict(orbit: engine.Mupo) -> dict[str, Any]:
    return {key: getattr(orbit, key) for key in _MUPO_KEYS if orbit.s is not None or key not in ("s", "j")}


def _mupo_row(orbit: engine.Mupo) -> list[str]:
    names = [orbit.label] * (orbit.s is not None)
    numbers = [number(orbit.rho_min, 12), number(orbit.rho_max, 12), number(orbit.theta), number(orbit.c, 4)]
    return [*names, str(orbit.p), str(orbit.q), *numbers, "on the border" * orbit.on_border]
