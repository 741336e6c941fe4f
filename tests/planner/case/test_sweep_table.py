import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.case import Case
from planner.case.sweep import Span, values_of
from planner.errors import InputError


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2.5,6_000", (1, 2.5, 6000)),
        ("0.1:0.3:0.1", (0.1, 0.2, 0.3)),
        ("0:1:0.4", (0, 0.4, 0.8)),
        ("30:10:-10", (30, 20, 10)),
        ("1e3:2e3:500", (1000, 1500, 2000)),
        ("0.5:2", Span(0.5, 2)),
        ("true,false", (True, False)),
        ("battery-first,cycle-charging", ("battery-first", "cycle-charging")),
        ("[0, 5],[0,10]", ([0, 5], [0, 10])),
        ("\"a,b.csv\",'c,d.csv',o'hare.csv,d'arc.csv", ("a,b.csv", "c,d.csv", "o'hare.csv", "d'arc.csv")),
        ("+01:00", ("+01:00",)),
    ],
)
def test_values_are_read_as_written(text, values):
    assert repr(values_of(text)) == repr(values)


@given(st.integers(-999, 999), st.integers(1, 99), st.integers(1, 50))
def test_a_range_of_decimals_reaches_its_stop_exactly(start, step, steps):
    values = values_of(f"{start / 100}:{(start + steps * step) / 100}:{step / 100}")
    assert values == tuple((start + i * step) / 100 for i in range(steps + 1))


def test_keys_need_no_quotes_and_linked_ones_share_an_axis():
    vary = {"wind": {"scale": [1, 2]}, "seed": "1:3:1", "pv": {"a.b": {"capital": [3, 4]}}}
    case = Case.from_tables({"sweep": {"vary": vary, "link": ["wind.scale", 'pv."a.b".capital']}})
    assert case.sweep.axes == [{"wind.scale": (1, 2), 'pv."a.b".capital': (3, 4)}, {"seed": (1, 2, 3)}]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"vary": {}}, "varies nothing"),
        ({"vary": {"seed": []}}, "seed has no values"),
        ({"vary": {"seed": "1,,2"}}, "seed has an empty value"),
        ({"vary": {"seed": "1:5:0"}}, "cannot get from 1 to 5 in steps of 0"),
        ({"vary": {"seed": "5:1:1"}}, "cannot get from 5 to 1"),
        ({"vary": {"seed": "1:2:5"}}, "in steps of 5"),
        ({"vary": {"seed": "0:1e12:1"}}, "Take longer steps"),
        ({"vary": {"seed": "1:5"}}, "seed has no step"),
        ({"vary": {"seed": "5:1"}, "sampling": "sobol"}, "lower number first"),
        ({"vary": {"seed": [1, 5]}, "sampling": "sobol"}, "no key has one. Write low:high"),
        ({"vary": {"seed": [1]}, "samples": 8}, "samples has no effect on grid"),
        ({"vary": {"seed": [1]}, "sampling": "random"}, "sweep.sampling: must be"),
        ({"vary": {"sweep.samples": [1]}}, "belongs to the sweep itself"),
        ({"vary": {"a.b": [1], "a": {"b": [2]}}}, "has a.b twice"),
        ({"vary": {"a.b": [1], '"a".b': [2]}}, "set the same key"),
        ({"vary": {"seed": [1], "name": ["a"]}, "link": ["sead", "name"]}, 'Did you mean "seed"?'),
        ({"vary": {"a": [1], "b": [1, 2]}, "link": ["a", "b"]}, "a has 1, b has 2"),
        ({"vary": {"a": [1]}, "link": ["a"]}, "two keys or more"),
        ({"vary": {"a": [1], "b": [1], "c": [1]}, "link": [["a", "b"], ["b", "c"]]}, "b is linked twice"),
    ],
)
def test_a_bad_table_is_refused(table, message):
    with pytest.raises(InputError) as caught:
        Case.from_tables({"sweep": table})
    assert message in str(caught.value)
