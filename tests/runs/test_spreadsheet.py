import csv
import io

import numpy as np
import pandas as pd
import pytest

from engine import InputError, Mushroom, csv_text


def test_pandas_reads_numbers_gaps_and_the_table_with_no_options():
    columns = {"t": np.array([0.1 + 0.2, np.nan]), "n": np.array([2**60, 1]), "x": np.float32([0.1, -2])}
    text = csv_text(columns, table=Mushroom("cos(pi/5)"), label='ρ, "large"')
    frame = pd.read_csv(io.BytesIO(text.encode()))
    np.testing.assert_array_equal(frame.t, columns["t"])
    assert frame.n.tolist() == [2**60, 1]
    assert frame.x.tolist() == [0.1, -2]
    assert frame.rho[0] == pytest.approx(np.cos(np.pi / 5), rel=1e-15)
    assert set(frame.exact) == {"rho=cos(pi/5) alpha=1/2"}
    assert set(frame.label) == {'ρ, "large"'}


def test_numpys_print_options_cost_no_digit():
    with np.printoptions(legacy="1.13", precision=2):
        lines = csv_text({"t": np.array([0.1 + 0.2, np.inf])}).splitlines()
    assert [line.partition(",")[0] for line in lines] == ["t", "0.30000000000000004", "inf"]


@pytest.mark.parametrize("label", ["=1+1", "+1", "-1+2", "@SUM(A1)", "  =1", "\t=1", '"=1', "a;=1", "a\r=1", "＝1"])
@pytest.mark.parametrize("separator", ",;")
def test_text_never_starts_a_formula(label, separator):
    text = csv_text({label: [label]}, label=label).lstrip("\ufeff")
    cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) for cell in row]
    assert "1" in "".join(cells)
    assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@＝"))]


@pytest.mark.parametrize("columns", [None, {}, {"a": 1}, {"a": [1], "b": [1, 2]}])
def test_what_is_not_a_table_is_refused(columns):
    with pytest.raises(InputError, match="column"):
        csv_text(columns)
