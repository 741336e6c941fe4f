"""Each branch of the advice's sentences, on figures that are set by hand."""

from dataclasses import replace

import pytest

from planner import run
from planner.results.advice import CheaperDispatch, Interval, MeasuredYear, Optimum, Range, Replay
from planner.results.plan import Failure
from planner.studies.run.sentences import AdviceFacts, TrustedWind, explain, explain_none
from tests.planner.studies.run.flat_load import BATTERY, DIESEL, flat

CASE = flat(
    batteries={"lfp": BATTERY}, generators={"diesel": DIESEL}, reliability={"max_unserved_fraction": 0.00125}
)
FACTS = AdviceFacts(
    case=CASE,
    trusted=TrustedWind(label="mine", reason="modelled"),
    listed=True,
    years=20,
    incomplete_years=0,
    basis="",
    typical_year=False,
)
OPTIMUM = Optimum(design={}, storage_kwh=0, npc=0)
TARGET = "more than 0.125 % of the load"
ANOTHER = "a requirement other than the overall limit on unserved energy"


def replayed(unserved=0.001, *, meets=None, years=1, missed=0, weather=None):
    meets = unserved <= 0.00125 if meets is None else meets
    counts = dict(years=years, years_missed=missed, weather_years=weather)
    return Replay(unserved_fraction=unserved, npc=1, meets_requirements=meets, **counts)


@pytest.fixture(scope="module")
def advice():
    found = run(flat(generators={"diesel": DIESEL})).advice
    figures = dict(wind_model="mine", design={"lfp": 3, "diesel": 2}, storage_kwh=7.2, npc=1_923_456)
    check = found.check.model_copy(update=figures | {"under": {"mine": replayed()}})
    return found.model_copy(
        update={"plan": found.plan.model_copy(update=figures), "wind_model": "mine", "checks": (check,)}
    )


def said(advice, opening, *, case=None, facts=None, check=None, others=(), **fields):
    """Return the sentence that opens so, or None, once these parts of the advice and facts are changed."""
    checks = (advice.check.model_copy(update=check or {}), *others)
    facts = replace(FACTS, case=CASE.with_changes(case or {}), **facts or {})
    sentences = explain(advice.model_copy(update={"checks": checks} | fields), facts)
    return next((sentence for sentence in sentences if sentence.startswith(opening)), None)


def other(advice, label, unserved, *, at_home=0.001, meets=None):
    under = {label: replayed(at_home), "mine": replayed(unserved, meets=meets)}
    return advice.check.model_copy(update={"wind_model": label, "recommended": False, "under": under})


def trusting(reason, **more):
    return {"trusted": TrustedWind(label="mine", reason=reason, obstacle="No mast."), **more}


def test_what_to_build(advice):
    cost = "7.2 kWh of storage, at a net present cost of €1,923,000."
    assert said(advice, "Build") == f"Build 3 lfp, 2 diesel: {cost}"
    case = {"generators.diesel.existing": 2, "generators.diesel.count": 2}
    case["dispatch.strategy"] = ["battery-first", "cycle-charging"]
    assert said(advice, "Build", case=case) == (
        f"Build 3 lfp beside the existing 2 diesel, run as battery-first: {cost}"
    )


def test_the_order_and_what_is_left_out(advice):
    plain = explain(advice, FACTS)
    assert [sentence[:11] for sentence in plain] == ["Build 3 lfp", "It is the c", "There is no"]
    full = explain(advice, replace(FACTS, basis="On a mast.", typical_year=True))
    assert full[2] == "On a mast." and full[3].startswith("The wind file is a typical year")


@pytest.mark.parametrize(
    ("facts", "ending"),
    [
        (trusting("no-wind-speed", years=1), "the 1 year of the case's series. No wind model comes into it."),
        (trusting("long-record"), "20 years of measured wind. So long a record needs no model."),
        (
            trusting("long-record", listed=False, incomplete_years=2),
            "20 years and 2 incomplete years of measured wind, sized beside the study's own wind models. So "
            "long a record needs no model.",
        ),
        (
            trusting("asked-for", years=0, incomplete_years=1),
            '1 incomplete year of the wind of "mine", which trust.wind_model asks for.',
        ),
        (
            {},
            '20 years from the wind model "mine". That model is trusted most because it keeps long lulls and '
            "bad years, which set the size of a microgrid.",
        ),
    ],
)
def test_why_this_design(advice, facts, ending):
    opening = "It is the cheapest design found that meets the requirements over"
    assert said(advice, "It ", facts=facts) == f"{opening} {ending}"


def test_a_proof_and_a_first_estimate(advice):
    proven = advice.plan.model_copy(update={"search": advice.plan.search.model_copy(update={"proven": True})})
    assert said(advice, "It ", plan=proven).startswith("It is the cheapest design that meets")
    assert said(advice, "It ", facts=trusting("most-robust")) == (
        'It was sized on the wind of "mine", and of this study\'s designs it meets the requirements '
        "under the "
        "most wind models. Take it as a first estimate. No mast."
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"dispatch.backup_soc": 0.3}, "dispatch.backup_soc = 0.3, and build 1 lfp, run as cycle-charging"),
        ({"dispatch.strategy": "load-following"}, 'dispatch.strategy = "load-following", and build 1 lfp'),
    ],
)
def test_another_dispatch_names_its_strategy_if_there_is_still_a_choice(advice, settings, words):
    figures = dict(design={"lfp": 1, "diesel": 0}, storage_kwh=2.4, npc=1_000_049, saving=923_407)
    cheaper = CheaperDispatch(settings=settings, strategy="cycle-charging", **figures)
    case = {"dispatch.strategy": ["battery-first", "cycle-charging"]}
    assert said(advice, "Another", case=case, cheaper_dispatch=cheaper) == (
        f"Another dispatch saves €923,400. Set {words}: 2.4 kWh of storage, at a net present cost of "
        "€1,000,000."
    )


@pytest.mark.parametrize(
    ("interval", "reason", "why"),
    [
        (False, "no-wind-speed", "trust.interval is off"),
        (True, "no-wind-speed", "that takes 5 whole years of weather, and other years may ask for more"),
        (True, "asked-for", 'the wind of "mine" cannot tell how far off it may be'),
    ],
)
def test_why_there_is_no_interval(advice, interval, reason, why):
    found = said(advice, "There", case={"trust.interval": interval}, facts=trusting(reason))
    assert found == f"There is no interval on it, as {why}."


@pytest.mark.parametrize(
    ("storage", "npc", "words"),
    [
        (
            (4.8, 1200),
            (1_876_543, 2_004_400),
            "has 4.8 to 1,200 kWh of storage and costs €1,877,000 to €2,004,000",
        ),
        ((0, 1), (1_923_400, 1_923_499), "has 0 to 1 kWh of storage and costs €1,923,000"),
        ((30, None), (1_923_456, None), "has at least 30 kWh of storage and costs at least €1,923,000"),
        ((0, 0), (1000, 2000), "costs €1,000 to €2,000"),
        (None, (1000, 2000), "costs €1,000 to €2,000"),
    ],
)
def test_the_interval(advice, storage, npc, words):
    storage, npc = (ends and Range(low=ends[0], high=ends[1]) for ends in (storage, npc))
    interval = Interval(source="climates", storage_kwh=storage, npc=npc, optima=(OPTIMUM,))
    assert said(advice, "Allowing", interval=interval) == (
        "Allowing for what the record leaves unknown, the best design for the true long-term "
        f"weather {words} "
        "(80 % intervals, which take prices, load and equipment as given)."
    )


def test_resampled_years_and_climates_without_a_design(advice):
    optima = (None, None, *[OPTIMUM] * 7)
    interval = Interval(
        source="resampled-years", storage_kwh=None, npc=Range(low=1, high=None), optima=optima
    )
    sentence = said(advice, "Allowing for the chance of which years the record has,", interval=interval)
    assert sentence.endswith(
        "given). In 2 of 9 plausible climates no design in the count ranges meets the requirements: "
        "widen them."
    )


REMEDY = ": to size for nine years in ten, set reliability.years_meeting_target = 0.9"


@pytest.mark.parametrize(
    ("chance", "case", "words"),
    [
        (0.004, {}, "<1 %"),
        (0.2, {}, "about 20 %"),
        (0.206, {}, f"about 21 %{REMEDY}"),
        (0.996, {}, f">99 %{REMEDY}"),
        (0.5, {"reliability.years_meeting_target": 0.5}, "about 50 %"),
    ],
)
def test_the_chance_of_a_bad_year(advice, chance, case, words):
    found = said(advice, "The chance", case=case, check={"miss_chance": chance})
    assert found == f"The chance that it leaves {TARGET} unserved in a given year is {words}."


def test_no_bad_year_and_a_target_of_nothing(advice):
    found = said(advice, "In no", check={"miss_chance": 0})
    assert found == f"In no simulated year does it leave {TARGET} unserved."
    found = said(
        advice, "The chance", case={"reliability.max_unserved_fraction": 0}, check={"miss_chance": 0.5}
    )
    assert found == "The chance that it leaves some load unserved in a given year is about 50 %."


def test_the_other_wind_models_designs(advice):
    def on_this_wind(*others):
        return said(advice, ("On this", "The other"), others=others)

    good, failed_at_home = other(advice, "good", 0.001), other(advice, "bad", 0.5, at_home=0.4)
    assert on_this_wind(failed_at_home) is None
    assert on_this_wind(good, failed_at_home) == (
        "The other wind models' feasible designs meet the requirements on this wind too."
    )
    assert on_this_wind(good, other(advice, "a", 0.0012504)) == (
        'On this wind the design of "a" violates the requirements, with 0.13 % of the load unserved.'
    )
    assert on_this_wind(*(other(advice, *pair) for pair in (("a", 0.02), ("b", 0.0456), ("c", 0.02)))) == (
        'On this wind the designs of "a", "b" and "c" violate the requirements, with up to 4.56 % of '
        "the load "
        "unserved."
    )
    assert on_this_wind(other(advice, "a", 0.001, meets=False)) == (
        f'On this wind the design of "a" violates {ANOTHER}, with 0.10 % of the load unserved.'
    )


def years(*, seen=0, unseen=0, parts=0):
    kinds = [(True, False)] * seen + [(True, True)] * unseen + [(False, True)] * parts
    return tuple(MeasuredYear(label="", hours=1, whole=whole, held_out=out) for whole, out in kinds)


VIOLATES = "and so violates the requirements."


@pytest.mark.parametrize(
    ("reason", "record", "replay", "words"),
    [
        ("long-record", years(seen=10, parts=1), replayed(years=10), None),
        (
            "modelled",
            years(seen=1),
            replayed(0.001249),
            "the measured wind, it leaves 0.12 % of the load unserved, and so meets the requirements.",
        ),
        (
            "modelled",
            years(seen=3, unseen=1),
            replayed(0.02, years=4, missed=3),
            "the 4 whole measured years, 1 of which played no part in choosing it, it leaves 2.00 % of "
            "the load "
            f"unserved ({TARGET} in 3 of them), {VIOLATES} So short a record may be poorer than the "
            "long term.",
        ),
        (
            "asked-for",
            years(seen=2, parts=1),
            replayed(0.02, years=3, missed=2),
            "the 2 whole measured years, and on 1 incomplete year, it leaves 2.00 % of the load unserved "
            f"({TARGET} in 2 of the 3 years simulated), {VIOLATES} The wind that it was sized on may have "
            "fewer lulls "
            "than the real one.",
        ),
        (
            "long-record",
            years(seen=3, unseen=2),
            replayed(0.001, meets=False, years=5),
            "the 5 whole measured years, 2 of which played no part in choosing it, it leaves 0.10 % of "
            "the load "
            f"unserved ({TARGET} in none of them), but violates {ANOTHER}. Remove wind.period to size on all "
            "these years.",
        ),
        (
            "modelled",
            years(seen=1),
            replayed(0.02, years=20, missed=7, weather=1),
            f"the measured wind, it leaves 2.00 % of the load unserved ({TARGET} in 7 of the 20 "
            f"years simulated), {VIOLATES} So short a record may be poorer than the long term.",
        ),
    ],
)
def test_the_replay_on_the_record(advice, reason, record, replay, words):
    found = said(
        advice, "Replayed", facts=trusting(reason), check={"measured": replay}, measured_years=record
    )
    assert found == (words and f"Replayed on {words}")


def test_why_there_is_no_design(advice):
    failure = Failure(wind_model="mine", method="ga", status="infeasible", reason="Too calm.")

    def none(*unserved, reason="modelled"):
        checks = tuple(other(advice, "a", share) for share in unserved)
        none = advice.model_copy(update={"plan": None, "checks": checks})
        return explain_none(none, failure, replace(FACTS, **trusting(reason)))

    assert none() == none(0.001, 0.3) == ('No design can be recommended for the wind of "mine".', "Too calm.")
    best = "the most reliable leaves 2.00 % of the load unserved."
    assert (
        none(0.3, 0.02)[2] == f"The designs of this study do not meet the requirements on that wind: {best}"
    )
    assert none(0.02, reason="no-wind-speed") == (
        "No design can be recommended.",
        "Too calm.",
        f"The designs of this study do not meet the requirements: {best}",
    )
