from datetime import date

import pytest

from planner import InputError, load_results, run, simulate
from planner.report.page import Page
from planner.report.trust import cross_check_table, trust_section
from planner.studies.common.context import StudyContext
from planner.studies.run.advice import choose
from planner.studies.run.sentences import TrustedWind
from tests.browser import visit
from tests.planner.studies.sites import DIESEL, Scaled, village, wind
from tests.planner.village import microplan

SPEED = wind("2018-01-01", "2020-12-31")
ONE_YEAR = {"wind.period": (date(2019, 1, 1), date(2019, 12, 31)), "study.years": 6, "trust.years": 3}
QUICK = {"trust.interval": False}


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return village(tmp_path_factory.mktemp("village"), SPEED, ONE_YEAR)


@pytest.fixture(scope="module")
def results(case):
    return run(case)


def page_of(results):
    return Page(results.name, "", [trust_section(results)])


def test_a_study_without_recommended_gets_its_design_on_the_side(case, results):
    advice = results.advice
    assert [plan.wind_model for plan in results.plans] == ["measured", "markov"]
    assert advice.on_the_side and "beside the study's own" in str(advice)
    listed = run(case.with_changes(QUICK), wind_models=["recommended"])
    assert advice.plan == listed.plans[0] == listed.advice.plan
    assert not listed.advice.on_the_side
    assert [check.recommended for check in advice.checks] == [False, False, True]


def test_a_wind_model_is_not_blamed_for_the_miss_of_a_method(case):
    study = case.with_changes(QUICK | {"trust.wind_model": "measured", "stochastic.days": 1})
    models = {"measured": "measured", "same": Scaled(1)}
    results = run(study, wind_models=models, methods=["exact", "stochastic-days"])
    assert [plan.feasible for plan in results.plans] == [True, False, True, False]
    assert "feasible designs meet the requirements on this wind too" in str(results.advice)


def test_the_interval_spans_the_climates_and_the_design(results):
    plan, interval = results.advice.plan, results.advice.interval
    assert len(interval.optima) == 9
    for name in ("storage_kwh", "npc"):
        values = [getattr(found, name) for found in (plan, *interval.optima)]
        ends = getattr(interval, name)
        assert (ends.low, ends.high) == (min(values), max(values))
        assert ends.low < ends.high


def test_the_cross_check_agrees_with_simulate(case, results):
    measured, markov, _ = results.advice.checks
    other = simulate(case, measured.design, wind_model="markov").plan
    found = measured.under["markov"]
    assert (found.unserved_fraction, found.npc) == pytest.approx((other.unserved_fraction, other.npc))
    assert found.meets_requirements == other.feasible
    assert found.years_missed == sum(share > 0.03 for share in other.unserved_by_year)

    whole = simulate(case.with_changes({"wind.period": None}), markov.design, wind_model="measured").plan
    assert markov.measured.unserved_fraction == pytest.approx(whole.unserved_fraction)
    assert markov.unserved_by_measured_year == pytest.approx(
        dict(zip(["2018", "2019", "2020"], whole.unserved_by_year, strict=True))
    )
    assert [year.held_out for year in results.advice.measured_years] == [True, False, True]


def test_years_outside_the_period_change_nothing_but_the_measured_check(tmp_path, results):
    calmer = SPEED.where(SPEED.index.year == 2019, 0.6 * SPEED)
    advice, before = run(village(tmp_path, calmer, ONE_YEAR)).advice, results.advice
    assert (advice.plan, advice.interval) == (before.plan, before.interval)
    assert advice.check.miss_chance == before.check.miss_chance
    assert advice.check.measured.unserved_fraction > 2 * before.check.measured.unserved_fraction
    replayed = next(sentence for sentence in advice.sentences if sentence.startswith("Replayed"))
    assert "violates the requirements" in replayed


def test_years_that_come_in_as_the_reference_are_not_called_held_out(tmp_path):
    advice = run(village(tmp_path, SPEED, ONE_YEAR | QUICK, reference=SPEED)).advice
    assert not any(year.held_out for year in advice.measured_years)


def test_sizing_for_more_of_the_years_costs_more_and_misses_less(case):
    case = case.with_changes(QUICK | {"study.years": 20, "study.wind_models": ["recommended"]})
    mean, most, worst = (
        run(case.with_changes({"reliability.years_meeting_target": share})).advice for share in (0, 0.9, 1)
    )
    assert mean.plan.npc < most.plan.npc <= worst.plan.npc
    assert mean.check.miss_chance > 0.1 >= most.check.miss_chance >= worst.check.miss_chance == 0
    assert sum(share > 0.03 for share in most.plan.unserved_by_year) / 20 == most.check.miss_chance
    assert "years_meeting_target" in str(mean) and "years_meeting_target" not in str(most)


def test_a_long_record_is_trusted_as_it_is(tmp_path):
    case = village(tmp_path, wind("2001-01-01", "2010-12-31"), {"study.wind_models": ["measured"]})
    results = run(case)
    assert results.advice.plan == results.plans[0]
    assert results.advice.interval.source == "resampled-years"
    assert results.advice.interval.npc.low < results.advice.interval.npc.high


def test_a_users_model_is_checked_and_can_be_asked_for(case):
    models = {"recommended": Scaled(1.4)}
    advice = run(case.with_changes(QUICK), wind_models=models).advice
    assert advice.wind_model == "recommended (built in)"
    assert not advice.checks[0].under[advice.wind_model].meets_requirements

    results = run(case.with_changes({"trust.wind_model": "recommended"}), wind_models=models)
    assert results.advice.plan == results.plans[0]
    assert results.advice.interval is None and "no interval" in str(results.advice)
    with pytest.raises(InputError, match=r'trust\.wind_model: .*"markof".*markov'):
        run(case.with_changes({"trust.wind_model": "markof"}))


def test_a_plan_that_misses_is_never_recommended(case):
    context = StudyContext(case, ["measured"])
    small = simulate(case, {"mill": 1, "store": 1}).plan
    chosen = choose(context, TrustedWind(label="measured", reason="asked-for"), [small], [])
    assert small.misses and chosen.feasible and chosen.npc > small.npc


def test_no_design_is_recommended_if_none_holds_on_the_trusted_wind(case):
    tight = case.with_changes({"turbines.mill.count": (0, 2), "batteries.store.count": (0, 3)})
    results = run(tight, wind_models={"steady": _Steady()})
    assert results.plans and results.advice.plan is None
    assert "No design can be recommended" in str(results.advice) and "Raise" in str(results.advice)
    assert "do not meet the requirements" in results.report().html()

    nothing = run(tight)
    assert not nothing.plans and nothing.advice.plan is None and not nothing.advice.checks


class _Steady(Scaled):
    def fit(self, site, reference=None, *, rng):
        return super().fit(site.assign(wind_speed=12.0), rng=rng)


def test_climates_without_a_design_leave_the_interval_open(case, results):
    design = results.advice.plan.design
    fixed = {"turbines.mill.count": design["mill"], "batteries.store.count": (0, design["store"])}
    advice = run(case.with_changes(fixed)).advice
    assert None in advice.interval.optima and advice.interval.npc.high is None
    assert "at least" in str(advice) and "widen" in str(advice)


def test_a_case_without_a_battery_has_an_interval_on_cost_alone(case):
    results = run(case.with_changes({"batteries": None, "generators.diesel": DIESEL}))
    interval = results.advice.interval
    assert interval.storage_kwh is None and interval.npc.low < interval.npc.high
    assert "storage" not in str(results.advice)
    assert "interval_storage_kwh" not in page_of(results).figure_names


def test_a_case_without_wind_speed_gets_its_own_plan(case):
    changes = {"turbines": None, "wind": None, "study.wind_models": None, "generators.diesel": DIESEL}
    results = run(case.with_changes(changes))
    assert results.advice.plan == results.plans[0]
    assert results.advice.check.miss_chance is None and "No wind model" in str(results.advice)
    assert page_of(results).figure_names == []


def test_without_measured_wind_the_design_that_holds_most_widely_is_a_first_estimate(case):
    models = {
        label: {"model": "weibull", "monthly_means": (mean,) * 12} for label, mean in (("hi", 9), ("lo", 6))
    }
    changes = {"wind.file": None, "wind.period": None, "study.wind_models": ("hi", "lo")}
    results = run(case.with_changes(changes | {"wind_models": models}))
    assert results.advice.plan == results.find("lo")
    assert "No wind was measured" in str(results.advice) and results.advice.check.measured is None


def test_the_advice_is_saved_and_its_sections_are_drawn_from_the_file(results, tmp_path):
    results.save(tmp_path)
    saved = load_results(tmp_path)
    assert saved.advice == results.advice
    assert page_of(saved).html() == page_of(results).html()
    assert len(results.tables()["cross_check"]) == 3 * 4
    assert {"recommended.csv", "climates.csv", "measured_years.csv"} <= {f.name for f in tmp_path.iterdir()}
    assert cross_check_table(saved.advice)[1][-2].heading == "All measured years"


def test_the_sections_show_without_faults(results, tmp_path):
    (tmp_path / "trust.html").write_text(page_of(results).html(), encoding="utf-8")
    assert visit(tmp_path / "trust.html").faults == []


def test_run_ends_with_the_advice(case, tmp_path):
    done = microplan("run", case.folder / "case.toml", "--set", "trust.interval=false", "--out", tmp_path)
    advice = load_results(tmp_path).advice
    assert done.stdout.splitlines()[-len(advice.sentences) :] == list(advice.sentences)
    assert advice.interval is None and "trust.interval is off" in done.stdout
