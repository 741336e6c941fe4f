import pickle
import re
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner import Case, InputError, load_case
from planner.case.keys import parse_settings
from planner.sizing.catalogue import finance_of, system_of
from tests.planner.sizing.small_problems import battery, diesel
from tests.planner.village import CASE

VILLAGE = Case.from_tables(tomllib.loads(CASE))


def test_all_errors_are_listed_at_once_by_key():
    wrong = {"wind.heigth_m": 3, "economics.discount_rate": 8, "batteries.store.capital": None}
    wrong |= {"study.wind_models": ["markof"], "wind_models.arma.odrer": [1, 1]}
    with pytest.raises(InputError) as error:
        VILLAGE.with_changes(wrong)
    assert str(error.value).splitlines() == [
        "The case has 5 errors:",
        '  wind.heigth_m: unknown key. Did you mean "height_m"?',
        "  economics.discount_rate: must be below 1, and is 8. For 8 %, write 0.08.",
        "  batteries.store.capital: is missing.",
        '  wind_models.arma.odrer: unknown key. Did you mean "order"?',
        '  study.wind_models: there is no model "markof". Did you mean "markov"?',
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"battery": {}}, 'battery: unknown key. Did you mean "batteries"?'),
        ({"format": 2}, "format: is 2, but this version of microplan reads format 1"),
        ({"turbines.mill.count": True}, "turbines.mill.count: must be a whole number"),
        ({"turbines.mill.count": [9, 2]}, "runs backwards: write [2, 9]"),
        ({"turbines.mill.count": [0, 10**12]}, "must lie between 0 and 10,000,000"),
        ({"turbines.mill.capital": "60000"}, 'turbines.mill.capital: must be a number, and is "60000"'),
        ({"turbines.mill.capital": float("nan")}, "must be a finite number"),
        ({"turbines.mill.existing": 2}, "existing = 2 is more than count"),
        ({"study.years": 10**6}, "study.years: must be at most 2000"),
        ({"study.methods": ["ga", "ga"]}, 'names "ga" twice'),
        ({"wind.period": ["2019-01-01", "soon"]}, "wind.period.1: must be a date such as 2016-12-31"),
        ({"pv.rated_kw": 5}, "Give each component a name, as in [pv.NAME]"),
        ({"wind_models.mine.states": 3}, 'add model = "NAME"'),
        ({"wind_models.arma.model": "markov"}, '"arma" is another model'),
        ({"batteries.mill": battery(count=1)}, "turbines.mill and batteries.mill have the same name"),
        ({"batteries.npc": battery(count=0)}, '"npc" cannot name a component'),
        (
            {"batteries.store.min_soc": 0.3, "batteries.store.initial_soc": 0.1},
            "initial_soc = 0.1 is below min_soc",
        ),
        ({"economics.nominal_rate": 0.08}, "discount_rate is already real, and contradicts nominal_rate"),
        ({"inverter.capital": 5}, "inverter: capital is per unit, so it needs rated_kw"),
        ({"generators.d": diesel(life_hours=None)}, "generators.d: needs life_hours or life_years"),
        ({"dispatch.strategy": "cycle charging"}, 'Did you mean "cycle-charging"?'),
        (
            {"dispatch.strategy": "load-following"},
            'dispatch.strategy has "load-following", but generators is empty',
        ),
        ({"dispatch.backup_soc": 0.5}, "it needs grid and batteries"),
        ({"reserve.load_fraction": 0.1}, "reserve has no effect"),
        ({"study.front": "co2"}, "nothing emits any"),
        (
            {"generators.d": diesel(), "dispatch.set_point_soc": 0.2, "batteries.store.min_soc": 0.3},
            "dispatch.set_point_soc = 0.2 is below batteries.store.min_soc = 0.3",
        ),
        (
            {"generators.a": diesel(count=1), "generators.b": diesel(count=1)},
            "generators.a.count and generators.b.count each ask for one unit",
        ),
        ({"name.first": 1}, "not a table"),
        ({"turbines.mill.count.2": 1}, "not a place in a list of 2"),
    ],
)
def test_bad_input_is_refused_by_key(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        VILLAGE.with_changes(changes)


@pytest.mark.parametrize(
    ("setting", "key", "value"),
    [
        ("a.b=0.5", "a.b", 0.5),
        ("a = [1, 2]", "a", [1, 2]),
        ("a=markov", "a", "markov"),
        ("a=[measured, markov]", "a", ["measured", "markov"]),
        ("a=+01:00", "a", "+01:00"),
        ("a=C:\\new\\wind.csv", "a", "C:\\new\\wind.csv"),
        ("a=12 # Main Street", "a", "12 # Main Street"),
        ("a=1\nb=2", "a", "1\nb=2"),
        ('pv."=x".tilt=3', 'pv."=x".tilt', 3),
    ],
)
def test_settings_are_toml_values_or_bare_words(setting, key, value):
    assert parse_settings([setting]) == {key: value}


def test_changes_leave_the_case_as_it_was():
    case = VILLAGE.with_changes({"turbines.mill.count.1": np.int64(5), 'batteries."a.b"': battery(count=0)})
    assert (case.turbines["mill"].count, VILLAGE.turbines["mill"].count) == ((0, 5), (0, 12))
    assert list(case.batteries) == ["store", "a.b"]
    assert pickle.loads(pickle.dumps(case)).with_changes({"seed": 3}) == case


def test_defaults():
    case = VILLAGE.with_changes({"study": None})
    assert case.wind_model_labels == ("measured", "recommended")
    assert case.with_changes({"wind": None}).wind_model_labels == ("measured",)
    (store,) = system_of(case).batteries
    assert (store.replacement, store.max_charge_kw, store.initial_soc) == (8000, 20, None)


def test_a_nominal_rate_with_inflation_gives_the_real_one():
    rates = {"economics.discount_rate": None, "economics.nominal_rate": 0.08, "economics.inflation": 0.035}
    assert finance_of(VILLAGE.with_changes(rates)).discount_rate == pytest.approx(0.045 / 1.035)


def test_a_label_names_a_variant_of_a_model():
    case = VILLAGE.with_changes({"wind_models.short": {"model": "arma", "order": [1, 0]}})
    assert (case.wind_model("short").order, case.wind_model("arma").order) == ((1, 0), (4, 3))
    assert case.resolved()["wind_models"]["short"]["order"] == [1, 0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_the_file_reads_the_same_however_it_is_saved(tmp_path, encoding, newline):
    (tmp_path / "case.toml").write_bytes(f"# 52° north\n{CASE}".replace("\n", newline).encode(encoding))
    assert load_case(tmp_path).model_dump() == VILLAGE.model_dump()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"wind.csv"', b'"C:\\Users\\me\\wind.csv"', "line 10: .* Write a Windows path with /"),
        (b'"wind.csv"', b'"data\\new.csv"', "wind.file is .* Write a Windows path with /"),
        (b"0.06", b"0,06", "line 18: .* Write decimals with a point"),
        (b'"Village"', b"Village", "line 1: .* Text needs quotes"),
        (b"Village", "Île".encode("cp1252"), "line 1: the text is not UTF-8"),
    ],
)
def test_a_file_that_cannot_be_read_names_the_line_and_the_cure(tmp_path, old, new, message):
    (tmp_path / "case.toml").write_bytes(CASE.encode().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_case(tmp_path / "case.toml")


def dotted_keys(table, prefix=""):
    for key, value in table.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from dotted_keys(value, f"{prefix}{key}.")


VALUES = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text(max_size=4) | st.dates(),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["model", "file", "x"]), inner)
    ),
    max_leaves=4,
)


@settings(max_examples=400)
@given(st.sampled_from(list(dotted_keys(VILLAGE.resolved()))), VALUES)
def test_any_value_under_any_key_is_taken_or_refused_without_a_crash(key, value):
    try:
        case = VILLAGE.with_changes({key: value})
    except InputError as error:
        assert key.split(".")[0] in str(error) or "model" in str(error)
    else:
        assert case.resolved()["format"] == 1
