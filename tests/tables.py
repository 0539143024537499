"""Tables that many tests share: the reference ones, and a strategy for any valid one."""

import json
import random
from pathlib import Path

import pytest
from hypothesis import reject
from hypothesis import strategies as st

from engine import InputError, Mushroom, Table
from tests.outlines import path_of, wobbly_loops

REFERENCE = {row["name"]: row for row in json.loads((Path(__file__).parent / "data/reference.json").read_text())}
each_reference = pytest.mark.parametrize("name", REFERENCE)


def reference_table(name):
    row = REFERENCE[name]
    return Mushroom(row["rho"], row["alpha"], row["length"], row["stem"], [row["hole"]])


@st.composite
def tables(draw, min_holes=0):
    """Any table inside the limits."""
    rho = draw(st.integers(1_000, 1_000_000).map(lambda n: f"{n}/1000000"))
    alpha = draw(st.just("1/2") | st.integers(20, 980).map(lambda n: f"{n}/1000"))
    length = draw(st.floats(-2, 2).map(lambda power: min(max(10**power, 0.01), 100)))
    closed = Mushroom(rho, alpha, length, draw(st.sampled_from(["triangular", "rectangular"])), [])
    count = draw(st.integers(min_holes, 3))
    cuts = sorted(draw(st.lists(st.integers(0, 100), min_size=2 * count, max_size=2 * count, unique=True)))
    ends = [closed.wall_length * (cut / 100) for cut in cuts]
    return closed.replace(holes=list(zip(ends[::2], ends[1::2], strict=True)))


def tables_of(kind):
    """Any table of a shape, from the limits that its parameters state."""

    def values(parameter):
        if parameter.kind == "choice":
            return st.sampled_from(parameter.options)
        if parameter.kind == "outline":
            return st.integers(0, 999).map(lambda seed: path_of(wobbly_loops(random.Random(seed))))
        if parameter.kind == "rows":
            row = st.tuples(*map(values, parameter.columns.values()))
            return st.lists(row, min_size=parameter.fewest, max_size=parameter.most)
        low, high = float(parameter.low), float(parameter.high)
        spread = (
            (lambda n: low + (high - low) * n / 100) if parameter.step else (lambda n: low * (high / low) ** (n / 100))
        )
        return st.integers(0, 100).map(lambda n: min(float(f"{spread(n):.6g}"), high))

    def built(values):
        try:
            return kind(**values)
        except InputError:
            reject()

    # Some values go only with the defaults of others.
    return st.fixed_dictionaries({}, optional={name: values(each) for name, each in kind.parameters.items()}).map(built)


ROWS = {row["name"]: row for row in json.loads((Path(__file__).parent / "data/tables.json").read_text())}


def table_of(row):
    values = dict(row["table"])
    return Table.from_dict({"holes": [values.pop("hole")], **values})


PLANE_TABLES = {name: table_of(row) for name, row in ROWS.items() if "plane" in table_of(row).features}
