"""`mushrooms theory` and `mushrooms mupos`: what is known without simulating."""

from dataclasses import asdict
from typing import Annotated, Any

import engine
from explorer.cli.flags import Json, TableFlags, flag, parse_times
from explorer.cli.output import describe, number, print_facts, print_json, print_rows

_MEASURES = {
    "perimeter": "perimeter |∂Q|",
    "island_measure": "share of regular starts A",
    "sea_area": "area of the chaotic sea V",
    "mean_free_path": "mean free path",
    "mean_return_time": "mean time between entries into the stem",
    "escape_rate": "escape rate γ (small-hole limit)",
}
_MUPO_KEYS = ("p", "q", "s", "j", "rho_min", "rho_max", "on_border", "c", "theta", "width")
_ROWS_MAX = 500


def theory(
    flags: TableFlags,
    times: Annotated[str | None, flag("T1,T2,...", "Also give the hat's exact survival at these times.")] = None,
    json: Json = False,
) -> None:
    """Measures, escape rate and tail constants, from theory."""
    table = flags.table()
    curve: dict[str, list[float]] = {}
    if times is not None:
        curve["times"] = parse_times(times)
        curve["hat_survival"] = engine.hat_survival(table, curve["times"]).tolist()
    sizes, tail = engine.measures(table), engine.tail_constants(table)
    if json:
        constants = {name: getattr(tail, name) for name in ("c_hat", "c_stem", "c_is_lower_bound", "note")}
        print_json({"table": table.to_dict()} | asdict(sizes) | constants | {"c_total": tail.total} | curve)
        return
    print(describe(table))
    facts = [(words, number(getattr(sizes, name), 9)) for name, words in _MEASURES.items()]
    print_facts([*facts, *_tail_facts(tail)])
    if tail.note:
        print(f"\n{tail.note}")
    if curve:
        print_rows(["t", "P_hat(t)"], ([number(t), number(share)] for t, share in zip(*curve.values(), strict=True)))
        print("\nP_hat is the share that stays out of the stem: a lower bound on P_e, up to a relative O(1/t).")


def mupos(
    flags: TableFlags,
    max_q: Annotated[str, flag("N", "List the orbits up to this q, at most 1e12. Default 1e6.")] = "1e6",
    json: Json = False,
) -> None:
    """The hat's marginally unstable periodic orbits, and whether there are none, some or infinitely many."""
    table, largest = flags.table(), engine.parse_count(max_q, "max-q")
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


def _tail_facts(tail: Any) -> list[tuple[str, str]]:
    if tail.total is None:
        return [("tail constant C", "undefined without a hole")]
    bound = " (only a lower bound)" * tail.c_is_lower_bound
    total = number(tail.total, 9, is_lower_bound=tail.c_is_lower_bound) + bound
    return [("C_hat", number(tail.c_hat, 9)), ("C_stem", number(tail.c_stem, 9)), ("tail constant C", total)]


def _print_verdict(verdict: Any) -> None:
    facts = [
        ("verdict", verdict.kind),
        *(("" if index else "because", reason) for index, reason in enumerate(verdict.reasons)),
        ("caveat", "" if verdict.caveat in verdict.reasons else verdict.caveat),
        ("ξ = arccos(ρ)/(απ)", verdict.continued_fraction),
        ("limit of K", verdict.k_limit and number(verdict.k_limit)),
        ("K(Q, Q)", verdict.k_bound and number(verdict.k_bound)),
        ("checked directly to q", verdict.checked_to and f"{verdict.checked_to:,}"),
    ]
    print_facts((name, value) for name, value in facts if value)


def _mupo_to_dict(orbit: Any) -> dict[str, Any]:
    return {key: getattr(orbit, key) for key in _MUPO_KEYS if orbit.s is not None or key not in ("s", "j")}


def _mupo_row(orbit: Any) -> list[str]:
    names = [orbit.label] * (orbit.s is not None)
    numbers = [number(orbit.rho_min, 12), number(orbit.rho_max, 12), number(orbit.theta), number(orbit.c, 4)]
    return [*names, str(orbit.p), str(orbit.q), *numbers, "on the border" * orbit.on_border]
