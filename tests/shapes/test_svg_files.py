"""Whole SVG files: what is read, what is passed over, and what is refused."""

import gzip
import math
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Outline, OutlineError, limits

TRIANGLE = '<path d="M0 0H4L0 3Z"/>'
DISC = '<circle cx="5" cy="5" r="1"/>'
SQUARE = '<rect width="10" height="10"/>'


def svg(body, root='viewBox="0 0 10 10"', before=""):
    return f'{before}<svg xmlns="http://www.w3.org/2000/svg" {root}>{body}</svg>'


def read(body, **options):
    return Outline.from_svg(svg(body), holes=[], **options)


def box_of(table):
    points = table.path(0, table.perimeter)
    return [np.nanmin(points.real), np.nanmin(points.imag), np.nanmax(points.real), np.nanmax(points.imag)]


def test_a_table_stands_as_it_was_drawn_in_the_files_own_units():
    assert read(TRIANGLE).outline.text == "M0 10 H4 L0 7 Z"
    from_cad = svg(f'<g transform="scale(1,-1)">{TRIANGLE}</g>', 'width="40mm" height="30mm" viewBox="0 -3 4 3"')
    assert Outline.from_svg(from_cad).outline.text == "M0 0 H4 L0 3 Z"
    in_micrometres = svg('<path d="M0 0H40000L0-30000Z"/>', 'viewBox="0 -30000 40000 30000"')
    assert Outline.from_svg(in_micrometres).outline.text == "M0 0 H4 L0 3 Z"
    stretched = svg(DISC, 'width="20" height="60" viewBox="0 0 10 10" preserveAspectRatio="none"')
    assert Outline.from_svg(stretched).area == pytest.approx(3 * math.pi)


@pytest.mark.parametrize(
    ("body", "area", "box"),
    [
        ('<rect x="1" y="2" width="50%" height="3" rx="1"/>', 11 + math.pi, [1, 5, 6, 8]),
        ('<rect width="4" height="2" rx="9" ry="9"/>', 2 * math.pi, [0, 8, 4, 10]),
        ('<ellipse cx="5" cy="5" rx="3" ry="1" transform="rotate(90 5 5)"/>', 3 * math.pi, [4, 2, 6, 8]),
        ('<circle r="1" transform="skewX(45)"/>', math.pi, [-(2**0.5), 9, 2**0.5, 11]),
        ('<circle r="0.75pt" style="transform: translate(2px, 0)"/>', math.pi, [1, 9, 3, 11]),
        ('<polygon points="0,0 4,0 0-3"/>', 6, [0, 10, 4, 13]),
        ('<polyline points="0 0 4 0 0 3"/>', 6, [0, 7, 4, 10]),
        ('<path d="M0 0q3 6 6 0a1 1 0 0 0 0 0z"/>', 12, [0, 7, 6, 10]),
        (f'<g transform="translate(1)"><a><g transform="scale(2 1)">{TRIANGLE}</g></a></g>', 12, [1, 7, 9, 10]),
        (f'<use xlink:href="#t" x="1" transform="scale(2)"/><defs><g id="t">{TRIANGLE}</g></defs>', 24, [2, 4, 10, 10]),
        (
            f'<symbol id="s" viewBox="0 0 4 3">{TRIANGLE}</symbol><use href="#s" width="8" height="8"/>',
            24,
            [0, 3, 8, 9],
        ),
        (f'<svg x="1" y="1">{TRIANGLE}</svg>', 6, [1, 6, 5, 9]),
        (f'<switch><g requiredExtensions="x">{SQUARE}</g>{TRIANGLE}{DISC}</switch>', 6, [0, 7, 4, 10]),
        (SQUARE + DISC, 100 - math.pi, [0, 0, 10, 10]),
        (DISC + '<g fill="#fff">' + SQUARE + "</g>", math.pi, [4, 4, 6, 6]),
        (DISC + '<g fill="#fff" stroke="white">' + SQUARE + "</g>", math.pi, [4, 4, 6, 6]),
        (DISC + '<circle cx="5" cy="5" r=".9" fill="none" stroke="red" stroke-width=".2"/>', math.pi, [4, 4, 6, 6]),
        (
            DISC + '<circle cx="5" cy="5" r=".5" fill="none" stroke="red" stroke-width=".6"/>',
            0.75 * math.pi,
            [4, 4, 6, 6],
        ),
        (SQUARE + '<rect x="-.5" y="-.5" width="11" height="11" fill="none" stroke="red"/>', 100, [0, 0, 10, 10]),
        (f'<g style="transform: rotate(180deg); transform-origin: center">{TRIANGLE}</g>', 6, [6, 0, 10, 3]),
        (f'<g transform="scale(2)" transform-origin="top 4px">{TRIANGLE}</g>', 24, [-4, 4, 4, 10]),
        (DISC + '<path d="M5 4a1 1 0 0 1 0 2a1 1 0 0 1 0-2" fill="none" stroke="red"/>', math.pi, [4, 4, 6, 6]),
    ],
)
def test_each_kind_of_element_is_read_where_it_is_drawn(body, area, box):
    table = read(body)
    assert table.area == pytest.approx(area) and box_of(table) == pytest.approx(box, abs=2e-3)


@pytest.mark.parametrize(
    "other",
    [
        *(f"<{tag}>{DISC}</{tag}>" for tag in ("defs", "mask", "clipPath", "marker", "symbol", "metadata", "x:g")),
        *(
            f"<g {how}>{DISC}</g>"
            for how in ('display="none"', 'style="visibility:hidden"', 'opacity="0"', 'fill="none"')
        ),
        f'<g class="a b">{DISC}</g><style>@font-face{{src:url(x)}} .c, g.b > circle {{ display: none }}</style>',
        f'<style><![CDATA[#a {{ display: none !important }}]]></style><g id="a" style="display:inline">{DISC}</g>',
        '<text x="1">a&nbsp;<tspan>b</tspan></text><image href="a.png"/><script>alert(1)</script>',
        '<use href="other.svg#a"/><use href="#missing"/><path d=""/><circle r="0"/><rect width="1"/>',
        '<path d="M0 0v1e-160"/>',
        '<line x1="0" y1="0" x2="9" y2="9" stroke="black"/>',
    ],
)
def test_what_is_not_seen_or_bounds_nothing_is_passed_over(other):
    assert read(other + TRIANGLE) == read(TRIANGLE)


@given(st.integers(0, 10**6))
def test_separate_edges_are_joined_in_any_order_and_sense(seed):
    random = Random(seed)
    forward = ["M0 0L4 0", "M4 0A1 2 0 0 1 4 4", "M4 4.00001C3 6 1 4.5 0 4", "M0 4L0 0", "M1 1H2V2", "M2 2L1 1"]
    backward = ["M4 0L0 0", "M4 4A1 2 0 0 0 4 0", "M0 4C1 4.5 3 6 4 4", "M0 0L0 4", "M2 2V1H1", "M1 1L2 2"]
    edges = [random.choice(pair) for pair in zip(forward, backward, strict=True)]
    random.shuffle(edges)
    whole = Outline("M0 0H4A1 2 0 0 1 4 4C3 6 1 4.5 0 4Z M1 1H2V2Z")
    elements = "".join(f'<path d="{edge}" fill="none" stroke="#000"/>' for edge in ["M0 0L-1-1", *edges])
    for table in (Outline(" ".join(edges)), read(elements)):
        assert (table.area, table.perimeter) == pytest.approx((whole.area, whole.perimeter), rel=1e-5)


@pytest.mark.parametrize(
    ("others", "areas"),
    [
        (["M4 0H0", "M4 2A1 1 0 0 0 4 0"], [8 + math.pi]),
        (["M0 0L4 2"], [8 + math.pi, *[4 + math.pi / 2] * 2]),
        (["M0 0V2", "M4 0V2"], [8 + math.pi, *[8 + math.pi / 2] * 2, 8, *[math.pi / 2] * 2]),
        (["M0 0V2", "M1 .5H2V1.5", "M1 .5V1.5H2", "M1 .5L2 1.5"], [7 + math.pi, 7 + math.pi / 2, math.pi / 2]),
    ],
)
def test_lines_that_branch_or_are_drawn_twice_give_the_same_shapes_in_any_order(others, areas):
    edges = ["M0 0H4", "M0 2H4", "M4 0A1 1 0 0 1 4 2", "M0 0A1 1 0 0 0 0 2", *others]
    for seed in range(4):
        Random(seed).shuffle(edges)
        body = "".join(f'<path d="{edge}" fill="none" stroke="#000"/>' for edge in edges)
        assert [read(body, pick=number + 1).area for number in range(len(areas))] == pytest.approx(areas)
        if len(areas) > 1:
            with pytest.raises(OutlineError, match=f"has {len(areas)} tables"):
                read(body)


def test_several_tables_are_listed_and_one_is_picked():
    body = f'{TRIANGLE}<g transform="translate(20)"><rect id="plate" width="10" height="10"/>{DISC}</g>'
    with pytest.raises(
        OutlineError, match=r"2 tables.*1 is rect 'plate', 10 by 10 at \(25, 5\) with 1 obstacle; 2 is path"
    ):
        read(body)
    assert [read(body, pick=number).area for number in (1, "2", 3)] == pytest.approx([100 - math.pi, 6, math.pi])
    with pytest.raises(OutlineError, match="pick must be from 1 to 3 for this SVG file, not 4"):
        read(body, pick=4)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "shift_jis"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_other_encodings_and_line_ends_give_the_same_table(encoding, line_end):
    before = f'<?xml version="1.0" encoding="{encoding}"?>\n<!DOCTYPE svg [<!ENTITY ink "fill:red">]>\n'
    text = svg('<path id="§" style="&ink;"\nd="M0 0H4\nL0 3Z"/>', before=before).replace("\n", line_end)
    for source in (text, text.encode(encoding), gzip.compress(text.encode(encoding))):
        assert Outline.from_svg(source, holes=[]) == read(TRIANGLE)


def copies(levels, leaf="<g/>"):
    groups = "".join(f'<g id="n{level + 1}">' + f'<use href="#n{level}"/>' * 9 + "</g>" for level in range(levels))
    return svg(f'<defs><g id="n0">{leaf}</g>{groups}</defs><use href="#n{levels}"/>')


REFUSALS = {
    "no closed shape.*1 'text' element": svg("<text>A</text>"),
    r"ends don't meet: path from \(0, 10\) to \(4, 7\)": svg('<path d="M0 0H4V3" fill="none" stroke="red"/>'),
    "path 'bow', the outline crosses itself": svg('<path id="bow" d="M0 0L2 2V0L0 2Z"/>'),
    "path, the outline has '#' at character 7": svg('<path d="M0 0H4#V3Z"/>'),
    "circle, its r must be a length.*'big'": svg('<circle r="big"/>'),
    "g, its transform must be.*'spin": svg(f'<g transform="spin(3)">{TRIANGLE}</g>'),
    "its transform must be.*1e999": svg(f'<g transform="rotate(3 5 1e999)">{TRIANGLE}</g>'),
    "transform-box must be": svg(f'<g style="transform: scale(2); transform-box: fill-box">{TRIANGLE}</g>'),
    "lines branch into": svg(
        f'<path d="M0 0{" h1" * 900}"/>' + "".join(f'<path d="M0 0V{n}L900 0"/>' for n in range(1, 9))
    ),
    "goes too far": svg(f'<g transform="scale(1e200) scale(1e200)">{TRIANGLE}</g>'),
    "damaged at line 2": svg("\n<g>"),
    "first element is 'svg'.*'html'": "<html/>",
    "starts with <svg": b"\x89PNG\r\n",
    "text or its bytes, not None": None,
    "'e' stands for another file": svg("&e;", before='<!DOCTYPE svg [<!ENTITY e SYSTEM "file:///none">]>'),
    "'b' is made of other entities": svg("&b;", before='<!DOCTYPE svg [<!ENTITY a "a"><!ENTITY b "&a;&a;">]>'),
    "entities expand": svg("&a;" * 10**4, before=f'<!DOCTYPE svg [<!ENTITY a "{"a" * 10**4}">]>'),
    "5,000,000 bytes": gzip.compress(bytes(limits.SVG_FILE_MAX + 1)),
    "nest at most 64": svg("<g>" * 64 + "</g>" * 64),
    "g 'a' holds a 'use' of itself": svg('<g id="a"><use href="#a"/></g>'),
    "10,000 elements, counting each copy": copies(9),
    "500,000 characters, counting each copy": copies(3, f'<path d="M0 0{" h1" * 500}"/>'),
    "5000 edges": copies(1, f'<path d="M0 0{" h1" * 900}"/>'),
    "too intricate": svg("<style>g g g g g g g x{display:none}</style>" + "<g>" * 30 + "</g>" * 30),
}


@pytest.mark.parametrize("words", REFUSALS)
def test_a_file_that_gives_no_table_is_refused_with_its_reason(words):
    with pytest.raises(OutlineError, match=words):
        Outline.from_svg(REFUSALS[words])
