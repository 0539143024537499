"""The number theory tab."""

import io
import math
from urllib.parse import quote

import mpmath
import numpy as np
import pandas as pd
import pytest

from engine import parse_number
from tests.tables import REFERENCE

FREE = "cos((5+sqrt(2))*pi/23)"


def words(tab, slug):
    return " ".join(tab.view(slug).inner_text().split())


def rho_of(tab):
    return parse_number(tab.page.locator("input[type=text][name=rho]").input_value(), "rho")


def fractions(tab, kind):
    points = tab.data(f"approximations-{kind}")
    return [[int(p), int(q)] for p, q in zip(points["p"], points["q"], strict=True)]


def test_the_verdict_its_reasons_and_its_fractions(open_tab):
    tab = open_tab(f"tab=numbers&rho={quote(FREE)}")
    badge = tab.page.locator(".controls .badge")
    assert badge.inner_text() == "MUPO-free"
    for expected in ("has no MUPOs", "0.5577577", "[0; 1, 1, 3, {1, 4}]", "0.654873", "Q = 95"):
        assert expected in words(tab, "reasons")
    assert tab.view("reasons").locator("mark").inner_text() == "{1, 4}"
    assert fractions(tab, "convergent")[:3] == [[4, 7], [24, 43], [140, 251]]
    assert fractions(tab, "mupo") == []
    rho = math.cos((5 + math.sqrt(2)) * math.pi / 23)
    (k,) = tab.data("approximations-limit")["k"]
    assert k == pytest.approx(math.pi * rho / (4 * math.sqrt(1 - rho**2)))
    for kind in ("convergent", "intermediate"):
        with mpmath.workdps(40):
            exact = [float(q * (p - q * (10 + mpmath.sqrt(8)) / 23)) for p, q in fractions(tab, kind)]
        assert tab.data(f"approximations-{kind}")["y"] == pytest.approx(exact)
        assert min(exact) > k
    saved = pd.read_csv(io.BytesIO(tab.export("reasons", "Data as CSV")))
    assert set(saved.kind) == {"mupo-free"} and set(saved.checked_to) == {95}

    tab.type("rho", "cos(0.3484*pi)")
    tab.until(lambda: "finitely many" in words(tab, "reasons") and fractions(tab, "border"))
    assert fractions(tab, "mupo") + fractions(tab, "border") == REFERENCE["fig10-left"]["mupos_pq_to_q_1e6"]
    assert badge.inner_text() == "finitely many MUPOs"

    tab.type("rho", "0.64013")
    tab.choose("stem", "rectangular")
    tab.until(lambda: "Undecided" in (text := words(tab, "reasons")) and "bouncing balls" in text)
    tab.until(lambda: badge.inner_text() == "MUPOs, of undecided number, plus bouncing balls")

    tab.type("rho", "1")
    tab.press("Use ρ = 0.815")
    tab.until(lambda: "infinitely many" in words(tab, "reasons") and fractions(tab, "mupo"))
    assert fractions(tab, "mupo") == REFERENCE["fig5"]["mupos_pq_to_q_1e6"]


def test_a_hat_is_designed_or_moved_to_a_mupo_free_one(open_tab):
    tab = open_tab("tab=numbers&enlarge=design")
    for expected in (FREE, "0.390683", "0.707107", "0.786439"):
        assert expected in words(tab, "design")
    tab.page.locator("button[name=jump]").click()
    tab.until(lambda: "(4, 1) is a MUPO for every ρ from 1/√2" in words(tab, "design"))
    assert rho_of(tab) == 0.815

    tab.type("terms", "[0; <b>2</b>]")
    tab.until(lambda: "in whole numbers" in words(tab, "design"))
    assert "<b>2</b>" in words(tab, "design")
    assert tab.page.locator("button[name=take]").is_disabled()

    tab.type("terms", "[0; {1}]")
    tab.until(lambda: "sqrt(5)" in words(tab, "design"))
    tab.page.locator("button[name=take]").click()
    tab.until(lambda: rho_of(tab) == pytest.approx(math.cos(math.pi * (math.sqrt(5) - 1) / 4), abs=1e-15))

    tab.type("rho", "0.6401")
    tab.until(lambda: tab.link()["rho"] == ["0.6401"])
    tab.page.locator("button[name=jump]").click()
    tab.until(lambda: "moved by" in words(tab, "design") and rho_of(tab) != 0.6401)
    assert rho_of(tab) == pytest.approx(0.6401, abs=2e-4)
    tab.until(lambda: tab.page.locator(".controls .badge").inner_text() == "MUPO-free")
    # Eq. 6, tried for every q.
    q, rho = np.arange(2, 100_000), rho_of(tab)
    psi = np.pi / 2 * np.ceil(q * math.acos(rho) * 2 / np.pi) / q
    assert not np.any(rho * np.cos(np.pi / 2 / q) < np.cos(psi))


def test_the_landscape_is_refined_on_zoom_and_sets_rho(open_tab):
    tab = open_tab("tab=numbers&enlarge=landscape&no-hole=1")
    assert "C is undefined" in words(tab, "landscape")
    tab.view("landscape").get_by_role("button", name="Add a hole").click()
    tab.until(lambda: len(tab.data("landscape-here")["rho"]))
    c_hat = REFERENCE["fig5"]["theory"]["c_hat"]
    assert tab.data("landscape-here")["c_hat"] == pytest.approx([c_hat], rel=1e-6)
    assert tab.data("landscape-rho")["x"] == [0.815]
    whole = tab.data("landscape-curves")
    assert np.interp(0.815, whole["rho"], whole["c_hat"]) == pytest.approx(c_hat, rel=0.05)
    before, after = np.interp(math.sqrt(0.5) + np.array([-1e-12, 1e-12]), whole["rho"], whole["c_hat"])
    assert before < 0.01 and after > 0.5  # the square orbit becomes a MUPO

    for width in (1 / 2, 1 / 4, 1 / 8):
        tab.press("Zoom in")
        tab.until(lambda width=width: np.ptp(tab.window("landscape")[:2]) == pytest.approx(width))
    low, high = map(float, tab.link()["landscape-zoom"][0].split(","))
    close = tab.until(lambda: np.ptp((curves := tab.data("landscape-curves"))["rho"]) < 0.13 and curves)
    assert len(close["rho"]) > 4 * np.count_nonzero((whole["rho"] > low) & (whole["rho"] < high))
    tab.click("landscape", 0.75, np.mean(tab.window("landscape")[2:]))
    tab.until(lambda: rho_of(tab) == pytest.approx(0.75, abs=5e-4))

    tab.press("Show all")
    tab.choose("stem", "rectangular")
    for name, text in {"alpha": "0.3", "hole-end:0": "0.9", "hole-start:0": "0.2"}.items():
        tab.type(name, text)
    tab.until(lambda: tab.link()["hole"] == ["0.2,0.9"])
    curves = tab.settle().data("landscape-curves")
    c_stem = REFERENCE["narrow-hat-box"]["theory"]["c_stem"]
    assert np.interp(0.7, curves["rho"], curves["c_stem"]) == pytest.approx(c_stem, rel=1e-3)
    saved = pd.read_csv(io.BytesIO(tab.export("landscape", "Data as CSV")))
    assert saved.c_stem.to_numpy() == pytest.approx(curves["c_stem"]) and saved.c_is_lower_bound.all()
    assert tab.view("landscape").locator(".key .entry").all_inner_texts() == ["C hat", "C stem, lower bound"]
