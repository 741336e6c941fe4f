"""Each figure of a plan's money, against a value worked out by hand."""

import pytest

from tests.planner.sizing.flat_problems import ARRAY, FUEL, GENERATOR, GRID, flat, plan_of
from tests.planner.sizing.small_problems import battery

BIG = GENERATOR | {"rated_kw": 10, "count": 1, "capital": 500_000}


def returns(*, sun=5, array=None, generator=None, store=None, **tables):
    """Five arrays cost 43,800 and spare 10,950 of fuel a year: a payback of 4 years."""
    tables |= {"pv": {"sun": ARRAY | (array or {})}, "generators": {"diesel": BIG | (generator or {})}}
    return plan_of(flat(batteries={"store": store} if store else {}, **tables), sun=sun).baseline


@pytest.fixture(scope="module")
def plan():
    """Two years at 25 %, so that 1 is worth 0.8 and then 0.64.

    The grid is down half the time. The load is 10 then 12 kW, the arrays give 2 then 1.8, and the one
    generator 4. So 8 then 10.2 kW are imported, and in an outage 4 then 6.2 go unserved.
    """
    array = {"count": 2, "existing": 1, "capital": 900, "replacement": 800, "life_years": 8}
    running = {"om_per_hour": 0.5, "idle_fuel_l_per_hour": 1, "fuel_price": 2, "life_hours": 6570}
    problem = flat(
        economics={"years": 2, "discount_rate": 0.25, "fuel_escalation_per_year": 0.5},
        load={"typical_day_kw": [1] * 24, "growth_per_year": 0.2},
        pv={"sun": ARRAY | array | {"om_per_year": 30, "degradation_per_year": 0.1}},
        generators={"diesel": GENERATOR | running | {"count": 1, "replacement": 600, "om_per_year": 10}},
        grid=GRID | {"fixed_per_year": 100},
        available=(1, 0),
        reliability={"max_unserved_fraction": 1, "unserved_price": 3},
    )
    return plan_of(problem)


PAID = [
    (0, {"capital": 900 + 1000}),
    (1, {"om": 60 + 10 + 2190, "fuel": 8760 * 2, "grid": 4380 * 8 * 0.2 + 100, "unserved": 4380 * 4 * 3}),
    (1.5, {"replacement": 600}),
    (
        2,
        {"om": 2260, "fuel": 8760 * 3, "grid": 4380 * 10.2 * 0.2 + 100, "unserved": 4380 * 6.2 * 3}
        | {"salvage": -(2 * 800 * 6 / 8 + 600 * 2 / 3)},
    ),
]


def test_the_cash_flow(plan):
    assert [row.year for row in plan.payments] == [year for year, _ in PAID]
    for row, (year, paid) in zip(plan.payments, PAID, strict=True):
        assert {kind: amount for kind, amount in row.costs if amount} == pytest.approx(paid)
        assert row.discount_factor == pytest.approx(0.8**year)
    assert plan.cash_flow["total"].tolist() == pytest.approx([sum(paid.values()) for _, paid in PAID])


def test_the_npc_its_parts_and_the_lcoe(plan):
    for kind, amount in plan.costs:
        assert amount == pytest.approx(sum(paid.get(kind, 0) * 0.8**year for year, paid in PAID)), kind
    npc = sum(sum(paid.values()) * 0.8**year for year, paid in PAID)
    assert plan.npc == pytest.approx(npc)
    assert plan.lcoe == pytest.approx(npc / (8760 * (0.8 * (10 - 2) + 0.64 * (12 - 3.1))))
    assert plan.costs_by_component["sun"].total == pytest.approx(900 + 60 * 1.44 - 1200 * 0.64)
    assert plan.costs_by_component["diesel"].fuel == plan.costs.fuel


def test_the_lives_and_the_operating_year(plan):
    assert plan.life_years == pytest.approx({"sun": 8, "diesel": 1.5})
    assert plan.unserved_by_year == pytest.approx((2 / 10, 3.1 / 12))
    assert plan.unserved_fraction == pytest.approx(5.1 / 22)
    assert plan.renewable_fraction == pytest.approx(3.8 / 16.9)
    year = plan.operation
    assert (year.pv_kwh, year.wind_kwh, year.load_kwh) == pytest.approx((1.9 * 8760, 0, 11 * 8760))
    assert (year.fuel_l, year.co2_kg, year.generator_unit_hours) == pytest.approx((8760, 8760 * 2.68, 4380))


def test_autonomy_storage_and_a_life_by_cycles():
    store = battery(count=5, min_soc=0.25, charge_efficiency=1, discharge_efficiency=0.8, life_cycles=2190)
    problem = flat(batteries={"store": store}, inverter={"efficiency": 0.5}, sun=(10, 0))
    plan = plan_of(problem, sun=10)
    assert (plan.storage_kwh, plan.autonomy_hours) == pytest.approx((40, 40 * 0.75 * 0.8 * 0.5 / 10))
    cycles = 4380 * (25 + 20) / (2 * 40)
    assert plan.operation.battery_cycles == pytest.approx(cycles)
    assert plan.life_years == pytest.approx({"sun": 10, "store": 2190 / cycles})
    idle = plan_of(flat(batteries={"store": store}, load_kw=(0, 0)))
    assert (idle.autonomy_hours, idle.lcoe, idle.life_years["sun"]) == (0, None, None)


def test_payback_and_irr():
    base = returns()
    assert base.payback_years == pytest.approx(4)
    assert (1 - (1 + base.irr) ** -10) / base.irr == pytest.approx(4)
    assert base.irr_roots == (base.irr,)


@pytest.mark.parametrize("life", [{"life_years": 3.9}, {"life_years": 4}, {"life_hours": 34_000}])
def test_a_replacement_that_both_make_leaves_payback_and_irr_alone(life):
    base = returns(generator=life, array={"capital": 8000})
    assert base.payback_years == pytest.approx(40_000 / 10_950)
    assert base.irr == pytest.approx(returns(array={"capital": 8000}).irr)


@pytest.mark.parametrize("salvage", [True, False])
def test_a_replacement_that_only_shifts_leaves_the_payback_alone(salvage):
    """Three generators run in the baseline and two with the arrays, so they last 2 years and then 3."""
    shared = {"rated_kw": 4, "count": 3, "life_hours": 2 * 8760}
    economics = {"years": 10, "discount_rate": 0, "salvage": salvage}
    assert returns(generator=shared, economics=economics).payback_years == pytest.approx(4)


def test_one_type_of_generator_stands_in_for_another():
    types = {
        "early": BIG | {"count": [0, 1], "life_years": 5},
        "late": BIG | {"count": [0, 1], "life_years": 6},
    }
    economics = {"years": 10, "discount_rate": 0.1, "salvage": False}
    base = plan_of(flat(generators=types, economics=economics), sun=5, early=1).baseline
    assert (base.design["late"], base.payback_years) == (1, pytest.approx(4))


def test_a_replacement_that_is_spared_counts_at_its_date():
    """With ten arrays the generator never runs, and 87,600 are repaid by the replacement at 2.5 years."""
    assert returns(sun=10, generator={"life_hours": 2.5 * 8760}).payback_years == pytest.approx(2.5)


def test_of_two_unequal_replacements_the_difference_counts():
    """The baseline replaces three generators at 2.5 years, and the design two: 1000 less, as in capital."""
    problem = flat(generators={"diesel": GENERATOR | {"count": [0, 5], "life_years": 2.5}})
    assert plan_of(problem, sun=5, diesel=2).baseline.payback_years == pytest.approx(41_800 / 10_950)


@pytest.mark.parametrize(
    ("store", "years"),
    [
        ({"life_years": 5, "replacement": 21_900}, 6),  # ahead from year 4, and behind again at 5
        ({"life_years": 5, "replacement": 5000}, 4),
        ({"life_years": 10 - 1e-6, "replacement": 1e6}, 4),  # its salvage refunds it at once
        ({"life_years": 8, "replacement": 4 * 54_750}, 9),  # a quarter of its life is used
        ({"life_years": 5, "replacement": 70_000}, None),
    ],
)
def test_the_designs_own_replacements_count(store, years):
    base = returns(store=battery(count=1, capital=0, **store))
    assert base.payback_years == (years and pytest.approx(years))


def test_salvage_repays_only_when_the_project_ends():
    lasting = {"capital": 30_000, "life_years": 20}
    assert returns(array=lasting).payback_years == 10
    never = returns(array=lasting, economics={"years": 10, "discount_rate": 0, "salvage": False})
    assert never.payback_years is None
    assert (1 - (1 + never.irr) ** -10) / never.irr == pytest.approx(150_000 / 10_950)


def test_salvage_that_the_design_forgoes_counts_against_it():
    """The arrays cost 500 more than the generators, and spare 21,900 of fuel, but not 22,500 of salvage."""
    generators = {"diesel": BIG | {"count": [0, 1], "capital": 25_000}}
    economics = {"years": 1, "discount_rate": 0}
    array = ARRAY | {"capital": 2550, "life_years": 1}
    problem = flat(generators=generators, economics=economics, pv={"sun": array})
    assert plan_of(problem, sun=10).baseline.payback_years is None


def test_escalation_shortens_the_payback():
    economics = {"years": 10, "discount_rate": 0.3, "fuel_escalation_per_year": 0.5}
    assert returns(economics=economics).payback_years == pytest.approx(2 + 1.5 / 2.25)


def test_without_extra_capital_there_is_no_return():
    for base in (returns(sun=0), returns(array={"capital": 0})):
        assert (base.payback_years, base.irr, base.irr_roots) == (None, None, ())


def test_two_rates_of_return_are_not_given_as_one():
    """The savings are −100, 230 and −132, times 219, which are worth nothing at 10 % and at 20 %."""
    generators = {"diesel": BIG | {"count": [0, 1], "capital": 0, "fuel_price": 2.3, "life_years": 4}}
    generators["diesel"]["replacement"] = 2 * 219 * (230 + 132)
    array = ARRAY | {"capital": FUEL / 10, "life_years": 2}
    problem = flat(generators=generators, pv={"sun": array}, economics={"years": 2, "discount_rate": 0})
    base = plan_of(problem, sun=10).baseline
    assert (base.irr, base.irr_roots) == (None, pytest.approx((0.1, 0.2)))
