import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath.ctx_mp import MPContext

from engine import InputError, parse_count, parse_number
from engine.exact import parse_exact

HALVES = [
    *["0,5", " .5 ", "5E-1", "2^-1", "Cos(Pi/3)", "cos(π/3)", "1−0.5", "1/2", "½", "2⁻¹", "cos(60°)", "+0.50", "00.5"],
    *["sqrt(2)^2/4", "sin(pi/6)", "arccos(0)/pi", "exp(-ln(2))", "０．５", "\u200b0.5\u00a0", "1÷2", "0.25×2", "[1/2]"],
    *["(1/4)(2)", "2(1/4)", "0.25^0.5", "(sqrt(5)+1)(sqrt(5)-1)/8", "tan(pi/4)/2", "0.5\n", "2**-1", "1-2^-1^2"],
]
EXPLOSIVE = [
    *["9**9**9**9", "1e999999999", "1e-999999999", "exp(exp(exp(9)))", "2^-9^9", "0.5^1e99", "1.0001^99999"],
    *["(" * 99 + "1" + ")" * 99, "(" * 10**6, "pi^pi^pi^pi^pi", "cosh(1e300)", "(1+1e-299)^1e299", "exp(-5000)"],
]
REFUSED = {
    "divides by zero": ["1/0", "0^-1", "1/cos(pi/2)", "1/(sqrt(2)^2-2)", "0^-pi"],
    "no real value": ["sqrt(-1)", "acos(2)", "log(0)", "(-8)^(1/3)", "asin(1+1e-250)"],
    "finite": ["nan", "-inf", "Infinity", math.nan, math.inf],
    "ambiguous": ["1,000", "1/2pi", "2^2π", "1½", "1/2√2"],
    "operator is missing": ["5 sqrt(2)", "1 2", "0.5.5", "1,2,3", "2e", "pi2"],
    "did you mean 'sqrt'": ["sqr(2)"],
    "needs brackets": ["cos 1", "√-1"],
    "not allowed": ["__import__('os')", "1;2", "5%", "1 # 2", "2@3", "2₂", "①", "\0", "\ud800", "1<2"],
    "bracket": ["(1", "1)", ")("],
    "write a number": ["", " ", "1+", "1//2", "2* *3", "cos()", "()", "cos", "cos(*2)", "cos(**2)"],
    "in size": ["tan(pi/2)", "1e301"],
    "must be a number": [None, True, [0.5], b"0.5", 1j, np.True_],
    "200 characters": ["0." + "1" * 199, 10**5000],
}


def context(bits):
    ctx = MPContext()
    ctx.prec = bits
    return ctx


@pytest.mark.parametrize("value", [*HALVES, 0.5, Fraction(1, 2), Decimal("0.5"), np.float64(0.5), np.float32(0.5)])
def test_ways_to_write_a_half(value):
    assert parse_exact(value, "x").fraction == Fraction(1, 2)


@pytest.mark.parametrize(
    ("typed", "plain"),
    [("√2/2", "sqrt(2)/2"), ("cos(0.3484π)", "cos(871/2500*pi)"), ("2√3", "2*sqrt(3)"), ("cos(π/5)²", "cos(pi/5)**2")],
)
def test_typography_gives_the_same_tree(typed, plain):
    assert parse_exact(typed, "x") == parse_exact(plain, "x")
    assert parse_exact(typed, "x").text == typed


def test_a_decimal_is_exact_and_a_float_means_what_it_prints():
    assert parse_exact(0.815, "x").fraction == Fraction(163, 200)
    assert parse_exact("0.1+0.2", "x").fraction == Fraction(3, 10)
    assert parse_exact("0.5" + "0" * 150 + "1", "x").fraction == Fraction(1, 2) + Fraction(1, 10**152)


@pytest.mark.parametrize("text", ["1/2+1e-290*pi", "cos(1e-300)", "cos(pi/3+1e-200)", "cos(0.3484*pi)"])
def test_a_near_miss_is_not_taken_for_a_fraction(text):
    assert parse_exact(text, "x").fraction is None


def test_a_part_taken_for_a_fraction_is_remembered():
    matches = parse_exact("cos(pi/3)*pi/4+sqrt(1/4)/2", "x").tree.matches
    assert [(part.op, fraction) for part, fraction in matches] == [("cos", 0.5), ("sqrt", 0.5)]
    assert not parse_exact("(1/3)^2+pi", "x").tree.matches


@pytest.mark.parametrize("bits", [53, 400, 6000])
def test_evaluation_survives_cancellation(bits):
    ctx = context(bits)
    value = parse_exact("((1e150+sqrt(2))-1e150)*(1-cos(1e-100))/sin(0.5e-100)^2", "x").evaluate(ctx)
    assert abs(value / ctx.sqrt(8) - 1) <= 2 * ctx.eps
    assert ctx.prec == bits


@pytest.mark.parametrize(
    "text", ["cos(1e300)", "log(1+2^-500)", "sin(1e99+1)", "atan(1/sin(acos(1-1e-299)))", "log(1+pi*1e-299)^1e-300"]
)
def test_no_part_is_rounded_away_at_low_precision(text):
    exact = parse_exact(text, "x")
    assert float(exact.evaluate(context(53))) == pytest.approx(float(exact.evaluate(context(3000))), rel=1e-15, abs=0)


def test_threads_do_not_share_precision():
    exact = parse_exact("cos((5+sqrt(2))*pi/23)", "x")

    def is_right(bits):
        ctx, finer = context(bits), context(bits + 50)
        return abs(exact.evaluate(ctx) - finer.cos((5 + finer.sqrt(2)) * finer.pi / 23)) <= ctx.eps

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(is_right, [53, 900] * 10))
    assert mpmath.mp.prec == 53


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_is_one_line_with_the_name_and_the_cause(cause):
    for value in REFUSED[cause]:
        with pytest.raises(InputError, match=f"^size .*{cause}") as refusal:
            parse_number(value, "size")
        assert str(refusal.value).isprintable()
        assert len(str(refusal.value)) < 250


@pytest.mark.skipif(sys.platform != "linux", reason="needs resource limits")
def test_explosive_input_is_refused_under_caps_on_memory_and_time():
    script = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (300 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
from engine import InputError, parse_number
for line in sys.stdin:
    try:
        print(parse_number(line, "x"))
    except InputError:
        print("refused")
"""
    done = subprocess.run(
        [sys.executable, "-c", script],
        input="\n".join(EXPLOSIVE),
        text=True,
        capture_output=True,
        env={"OPENBLAS_NUM_THREADS": "1"},
    )
    assert done.stdout.split() == ["refused"] * len(EXPLOSIVE), done.stderr


@pytest.mark.parametrize(
    "value", ["1e6", "10^6", "1,000,000", "1 000 000", "1_000_000", "1'000'000", 1e6, 10**6, "10⁶"]
)
def test_ways_to_write_a_count(value):
    assert parse_count(value, "n") == 10**6


@pytest.mark.parametrize("value", ["1.5", "-1", "pi", "100.000", "100,000", True, "1e-3"])
def test_what_is_not_plainly_a_count_is_refused(value):
    with pytest.raises(InputError, match=r"^n "):
        parse_count(value, "n")


def combined(parts):
    def binary(a, b, sign):
        return f"({a[0]}{sign}{b[0]})", {"+": a[1] + b[1], "*": a[1] * b[1], "/": a[1] / b[1]}[sign]

    def call(a, name):
        return f"{name}({a[0]})", getattr(math, name)(a[1])

    calls = st.builds(call, parts, st.sampled_from(["sqrt", "atan"]))
    return st.builds(binary, parts, parts, st.sampled_from("+*/")) | calls


@given(st.recursive(st.integers(1, 999).map(lambda n: (f"{n / 100}", n / 100)), combined, max_leaves=8))
def test_expressions_agree_with_floating_point(case):
    assert parse_number(case[0], "x") == pytest.approx(case[1], rel=1e-13)


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"0129.,e+-*/^()π√²½° ", "cos(", "log(", "acos(", "exp(", "e300"]), max_size=12))
def test_any_text_gives_a_number_or_a_refusal(pieces):
    try:
        assert math.isfinite(parse_number("".join(pieces), "x"))
    except InputError as refusal:
        assert str(refusal).isprintable()


def test_a_refusal_stays_short_when_every_character_needs_an_escape():
    with pytest.raises(InputError) as refusal:
        parse_exact("\ud800" * 200, "rho")
    assert len(str(refusal.value)) < 200
