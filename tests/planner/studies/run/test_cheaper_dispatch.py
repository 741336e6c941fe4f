"""Where another strategy or backup charge is much cheaper, the advice names it with a run's own figure."""

import pytest

from planner import load_results, run
from planner.progress import CancelledError, Progress, tracking
from planner.report.comparison import failure_lines
from planner.sizing.dispatch_search import best_other_dispatch, other_backups, other_strategies
from planner.studies.common.context import StudyContext
from tests.planner.laws.figures import check_figures
from tests.planner.studies.run.flat_load import (
    ANNUITY,
    BATTERY,
    DIESEL,
    GRID,
    NIGHTLY_OUTAGE,
    expensive_grid,
    flat,
)
from tests.planner.studies.sites import Scaled, village, wind

DIESEL_NPC = 10_000 + 8760 * 3.5 * ANNUITY
# Two hours take 20 / 0.95 kWh, which is three units. They are bought twice, and charged from the grid.
BACKUP_NPC = 15_000 * (1 + 1.06**-10) + 0.1 * 365 * (220 + 20 / 0.95**2) * ANNUITY
WEARING = BATTERY | {"life_cycles": 1000}


def as_a_run_gives_it(case, **options):
    """Return the results, once a run with the settings that they name has given what they promise."""
    results = run(case, **options)
    other = results.advice.cheaper_dispatch
    again = run(case.with_changes(other.settings), **options).advice
    promised = other.model_dump(exclude={"settings", "saving"})
    assert again.plan.model_dump(include=set(promised)) == promised
    assert again.cheaper_dispatch is None
    check_figures(results)
    return results


@pytest.mark.parametrize("method", ["ga", "exact"])
def test_a_generator_that_undercuts_the_grid(method, tmp_path):
    results = as_a_run_gives_it(expensive_grid(), methods=[method])
    other = results.advice.cheaper_dispatch
    assert (other.settings, other.design) == ({"dispatch.strategy": "load-following"}, {"diesel": 1})
    assert (other.npc, other.saving) == pytest.approx((DIESEL_NPC, 87_600 * 0.6 * ANNUITY - DIESEL_NPC))
    assert results.advice.sentences[-1] == (
        'Another dispatch saves €241,200. Set dispatch.strategy = "load-following", and build 1 diesel: '
        "a net present cost of €361,700."
    )
    results.save(tmp_path)
    assert load_results(tmp_path).advice == results.advice
    assert results.tables()["recommended"]["advice.cheaper_dispatch.saving"][0] == other.saving


@pytest.mark.parametrize(("saving", "named"), [(-0.01, False), (0.049, False), (0.051, True)])
def test_a_saving_is_named_from_five_per_cent(saving, named):
    advice = run(expensive_grid(DIESEL_NPC / (1 - saving) / 87_600 / ANNUITY)).advice
    assert (advice.cheaper_dispatch is not None) == ("load-following" in str(advice)) == named


def test_a_backup_charge_that_replaces_a_generator():
    costly = {"diesel": DIESEL | {"capital": 50_000}}
    results = as_a_run_gives_it(flat(batteries={"lfp": BATTERY}, generators=costly, grid=NIGHTLY_OUTAGE))
    other = results.advice.cheaper_dispatch
    assert (other.settings, other.design) == ({"dispatch.backup_soc": 1}, {"lfp": 3, "diesel": 0})
    assert other.npc == pytest.approx(BACKUP_NPC)


def test_a_backup_charge_that_makes_a_design_feasible():
    results = as_a_run_gives_it(flat(batteries={"lfp": BATTERY}, grid=NIGHTLY_OUTAGE))
    assert results.advice.plan is None and results.advice.cheaper_dispatch.saving is None
    assert results.advice.cheaper_dispatch.npc == pytest.approx(BACKUP_NPC)
    assert failure_lines(results)[-1].endswith(
        "Another dispatch meets the requirements. Set dispatch.backup_soc = 1, and build 3 lfp: 30 kWh of "
        "storage, at a net present cost of €124,800."
    )


def test_nothing_is_named_where_no_dispatch_gives_a_design():
    advice = run(flat(batteries={"lfp": BATTERY | {"count": [0, 2]}}, grid=NIGHTLY_OUTAGE)).advice
    assert advice.plan is None and advice.cheaper_dispatch is None


def test_two_keys_where_it_takes_both():
    """A generator of 8 kW is cheaper than the grid, but leaves 12 kWh of each outage to the battery."""
    small = DIESEL | {"rated_kw": 8, "idle_fuel_l_per_hour": 0, "count": [0, 1]}
    grid = NIGHTLY_OUTAGE | {"import_price": 0.6}
    results = as_a_run_gives_it(flat(batteries={"lfp": BATTERY}, generators={"diesel": small}, grid=grid))
    other = results.advice.cheaper_dispatch
    assert list(other.settings) == ["dispatch.strategy", "dispatch.backup_soc"]
    assert '" and dispatch.backup_soc = ' in other.setting_text
    assert other.design == {"lfp": 2, "diesel": 1}


@pytest.mark.parametrize(
    ("models", "trusted"),
    [(["markov", "measured"], "measured"), (["markov"], "measured"), (["lo", "hi"], None)],
)
def test_a_costly_backup_charge_on_the_trusted_wind(tmp_path, models, trusted):
    changes = {
        "grid": GRID | {"import_price": 0.6},
        "batteries.store.capital": 2000,
        "dispatch.backup_soc": 1,
        "study.wind_models": models,
        "trust": {"interval": False} | ({"wind_model": trusted} if trusted else {}),
    }
    if trusted is None:  # without measured wind, the design that holds most widely is recommended
        means = {"lo": 6, "hi": 9}
        weibull = {label: {"model": "weibull", "monthly_means": [mean] * 12} for label, mean in means.items()}
        changes |= {"wind.file": None, "wind_models": weibull}
    results = as_a_run_gives_it(village(tmp_path, wind("2019-01-01", "2019-12-31"), changes))
    assert results.advice.cheaper_dispatch.settings == {"dispatch.backup_soc": 0}


def test_a_users_own_wind_model_is_not_fitted_again(tmp_path):
    changes = {
        "grid": GRID | {"import_price": 0.6},
        "batteries.store.capital": 2000,
        "dispatch.backup_soc": 1,
    }
    case = village(tmp_path, wind("2019-01-01", "2019-12-31"), changes | {"trust.wind_model": "mine"})
    mine = Scaled(1.1)
    assert run(case, wind_models={"mine": mine}).advice.cheaper_dispatch and len(mine.shown) == 1


def problem_of(**tables):
    return StudyContext(flat(**tables)).problem("measured")


@pytest.mark.parametrize(
    ("tables", "strategies", "backups"),
    [
        (dict(generators={"diesel": DIESEL}), [], []),
        (dict(generators={"diesel": DIESEL}, grid=NIGHTLY_OUTAGE), [], []),
        (dict(generators={"diesel": DIESEL}, grid=GRID | {"import_price": 0.26}), ["load-following"], []),
        (dict(generators={"diesel": DIESEL | {"count": 0}}, grid=GRID | {"import_price": 0.6}), [], []),
        (dict(generators={"diesel": DIESEL}, batteries={"lfp": BATTERY}), ["cycle-charging"], []),
        (
            dict(generators={"diesel": DIESEL}, batteries={"lfp": WEARING}),
            ["load-following", "cycle-charging"],
            [],
        ),
        (
            dict(
                generators={"diesel": DIESEL},
                batteries={"lfp": BATTERY},
                dispatch={"strategy": "cycle-charging"},
            ),
            ["battery-first"],
            [],
        ),
        (dict(generators={"diesel": DIESEL}, dispatch={"strategy": "load-following"}), [], []),
        (dict(batteries={"lfp": BATTERY}, grid=GRID), [], []),
        (dict(batteries={"lfp": WEARING}, grid=GRID), ["load-following"], []),
        (dict(batteries={"lfp": BATTERY}, grid=GRID, dispatch={"backup_soc": 0.5}), [], [0]),
        (dict(batteries={"lfp": BATTERY}, grid=NIGHTLY_OUTAGE), [], [1, 0.8, 0.6, 0.4, 0.2]),
        (dict(batteries={"lfp": BATTERY}, grid=GRID | {"import_limit_kw": 9.9}), [], [1, 0.8, 0.6, 0.4, 0.2]),
        (dict(batteries={"lfp": BATTERY | {"count": 0}}, grid=NIGHTLY_OUTAGE), [], []),
    ],
)
def test_only_what_can_matter_is_tried(tables, strategies, backups):
    problem = problem_of(**tables)
    assert [strategy.label for strategy in other_strategies(problem)] == strategies
    assert other_backups(problem) == backups
    if not strategies and not backups:
        assert best_other_dispatch(problem, None) is None


def test_the_search_can_be_cancelled():
    problem, progress = problem_of(batteries={"lfp": BATTERY}, grid=NIGHTLY_OUTAGE), Progress()
    with pytest.raises(CancelledError), tracking(progress):
        progress.cancel()
        best_other_dispatch(problem, None)
