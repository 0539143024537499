import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Mushroom, Stadium, Table
from explorer import State
from explorer.model import link, settings
from tests.tables import tables, tables_of

EVERYTHING = (
    "rho=cos(0.3484*pi)&alpha=1/3&length=2&stem=rectangular&hole=0.1,0.2&hole=0.5,0.75&method=uniform&seed=3"
    "&t-max=1000&running=0&particles=500&start=1,0.25&mupo=1,2&max-q=99&unfold=1&ensemble=1&phase=birkhoff&collisions=7"
    "&vertical=distance&dashes=0&zoom=0,1,-3,-2&map-zoom=0,1,0,0.5&mupos-as=list&rho-zoom=0.1,0.2&measure=all"
    "&semilog=1&inset=1&ripple=1&terms=%5B0%3B2,3%5D&landscape-zoom=0.3,0.4&stem-zoom=0,1&stem-time=9&tab=stem"
    "&enlarge=table&views=returns,all&controls=rho,hole&theme=dark&present=1&drawer=files"
)


def test_every_parameter_reads_back_as_written():
    state = link.read(EVERYTHING)
    assert state.notices == [] and link.write(state) == EVERYTHING


@given(tables())
def test_any_table_survives_a_link(table):
    assert link.read(link.write(link.State(table=table))).table == table


@pytest.mark.parametrize(
    "query",
    ["cos((5+sqrt(2))*pi/23)", "cos((5%2Bsqrt(2))*pi/23)", "cos((5%20%2B%20sqrt(2))*pi/23)", "cos((5+%2B+√2)π/23)"],
)
def test_a_plus_sign_arrives(query):
    state = link.read(f"rho={query}")
    assert state.notices == [] and float(state.table.rho) == pytest.approx(0.640133, abs=1e-6)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("rho=9**9**9**9", "rho"),
        ("rho=1e999999999", "rho"),
        ("rho=sqrt(-1)", "sqrt(-1)"),
        ("rho=" + "(" * 5000, "200"),
        ("length=1000", "100"),
        ("hole=0.5,9", "overruns"),
        ("hole=0.5", "start, end"),
        ("t-max=1e8", "1e+07"),
        ("max-q=1e13", "1e+12"),
        ("start=99,0", "perimeter"),
        ("zoom=1,0,0,1", "rising"),
        ("method=fast", "tail or uniform"),
        ("semilgo=1", "did you mean semilog"),
        ("enlarge=survivl", "survival"),
        ("views=table,survivl", "survival"),
        ("controls=hol", "hole"),
        ("pin=nonsense", "pin"),
    ],
)
def test_one_bad_value_gives_one_notice_and_keeps_the_rest(bad, cause):
    state = link.read(f"alpha=0.4&{bad}&collisions=9")
    assert len(state.notices) == 1 and cause in state.notices[0] and len(state.notices[0]) < 400
    assert (state.table, state.collisions) == (Mushroom(alpha="0.4"), 9)


@given(
    st.sampled_from([*settings.SETTINGS, *settings.OF_THE_TABLE, "pin"]), st.text("0123456789,.-e%+&=x", max_size=12)
)
def test_no_text_breaks_a_link(name, text):
    written = link.write(link.read(f"{name}={text}"))
    assert link.write(link.read(written)) == written


@pytest.mark.parametrize("kind", Table.shapes().values())
@given(data=st.data())
def test_any_shape_comes_back_from_its_link_whatever_the_server_opens_with(kind, data):
    table, base = data.draw(tables_of(kind)), data.draw(st.sampled_from([*Table.shapes().values()]).flatmap(tables_of))
    state = link.read(link.write(State(table=table)), base)
    assert (state.table, state.notices) == (table, [])


def test_a_parameter_of_another_shape_is_left_out_by_name():
    state = link.read("rho=0.6&length=0.3&shape=stadium&radius=0.8")
    assert state.table == Stadium(0.8, 0.3)
    assert [notice for notice in state.notices if "the stadium table has no 'rho'" in notice] == state.notices != []


@pytest.mark.parametrize(
    ("query", "views"),
    [
        ("", ("sticky", "intervals")),
        ("shape=stadium", ("escapes", "families")),
        ("shape=annulus&offset=0", ("escapes", "families")),
        ("shape=honey", ("sticky", "families")),
        ("rho=1&stem=rectangular", ("escapes", "families")),
        ("shape=stadium&enlarge=sticky", ("sticky", "intervals")),
        ("shape=custom&enlarge=birkhoff", ("birkhoff", "intervals")),
        ("views=families,escapes", ("escapes", "families")),
        ("views=families&mupos-as=intervals", ("sticky", "intervals")),
        ("shape=stadium&phase=sticky", ("sticky", "families")),
        ("shape=stadium&enlarge=sticky&phase=escapes", ("escapes", "intervals")),
    ],
)
def test_a_table_opens_on_its_own_cause_unless_its_link_is_about_other_views(query, views):
    state = link.read(query)
    again = link.read(link.write(state))
    assert (state.phase, state.mupos_as) == (again.phase, again.mupos_as) == views


def test_a_new_shape_turns_to_its_own_views_but_a_slider_and_a_choice_leave_them():
    state = link.read("phase=birkhoff")
    state.reshape(shape="stadium")
    assert (state.phase, state.mupos_as) == ("birkhoff", "families")
    state.undo()
    state.reshape(rho="1")
    assert link.read(link.write(state)).mupos_as == state.mupos_as == "intervals"
