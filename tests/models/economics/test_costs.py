from dataclasses import fields, replace

import numpy as np
import pytest

from models.economics.costs import COST_KINDS, AtYearEnds, CostKind, net_present_costs, payments, unit_cost
from models.economics.finance import Finance, capital_recovery_factor, real_rate
from models.operation.simulator import Simulator
from models.system import Component, Design, Designs, Generator, GridLink, Source, System
from models.timeline import GridHours, Timeline
from tests.models.random_systems import random_microgrid

HOMER = Finance(years=25, discount_rate=0.06)
TURBINE = Source(name="t", kind="wind", capital=165_000, replacement=95_000, life_years=20, om_per_year=5_000)


def costs_of(system, counts, finance, *, load_kw=1.0, project_years=1):
    timeline = Timeline(load_kw=np.array([load_kw]), output_kw={"t": np.ones(1)}, year_edges=np.array([0, 1]))
    operation = Simulator(system, timeline, project_years=project_years).run(
        Designs.of([Design(tuple(counts))])
    )
    return net_present_costs(operation, finance)


def test_homers_turbine():
    assert costs_of(System(sources=(TURBINE,)), [1], HOMER).npc[0] == pytest.approx(241_938, abs=1)
    assert unit_cost(TURBINE, HOMER) == pytest.approx(241_938, abs=1)


def test_homers_generator():
    running = {"life_hours": 3.52 * 8760, "om_per_hour": 2_471 / 8760, "fuel_l_per_kwh": 34_969 / 8760}
    generator = Generator(name="g", rated_kw=1, capital=96_000, replacement=48_000, fuel_price=1, **running)
    assert costs_of(System(generators=(generator,)), [1], HOMER).npc[0] == pytest.approx(725_240, abs=10)


def test_homers_real_rate_and_recovery_factor():
    assert real_rate(nominal_rate=0.08, inflation=0.035) == pytest.approx(0.0435, abs=5e-5)
    assert 1 / Finance(years=5, discount_rate=0.07).annuity_factor == pytest.approx(0.2439, abs=5e-5)


@pytest.mark.parametrize("rate", [0, 1e-13])
def test_a_zero_rate_gives_plain_sums(rate):
    costs = costs_of(System(sources=(TURBINE,)), [2], Finance(years=25, discount_rate=rate))
    npc = 2 * (165_000 + 95_000 + 25 * 5_000 - 0.75 * 95_000)
    assert costs.npc[0] == pytest.approx(npc)
    assert costs.lcoe[0] == pytest.approx(npc / (25 * 8760))


@pytest.mark.parametrize(("life_years", "replacements"), [(25, 0), (12.5, 1), (25 / 3, 2), (25 / 49, 48)])
def test_a_life_that_ends_with_the_project_is_neither_replaced_nor_salvaged(life_years, replacements):
    parts = costs_of(
        System(sources=(replace(TURBINE, life_years=life_years),)), [1], replace(HOMER, discount_rate=0)
    ).parts
    assert parts["replacement"].sum() == replacements * 95_000
    assert parts["salvage"].sum() == pytest.approx(0, abs=1e-6)


def test_salvage_can_be_dropped_and_existing_units_need_no_capital():
    parts = costs_of(
        System(sources=(replace(TURBINE, existing=2),)), [3], replace(HOMER, salvage=False)
    ).parts
    assert (parts["capital"].sum(), parts["salvage"].sum()) == (165_000, 0)
    assert parts["replacement"].sum() == pytest.approx(3 * 95_000 / 1.06**20)


def test_fuel_escalates_and_load_grows_year_by_year():
    generator = Generator(name="g", rated_kw=9, fuel_l_per_kwh=0.5, fuel_price=2, life_years=2)
    system = System(generators=(generator,), load_growth_per_year=0.1, fuel_escalation_per_year=0.2)
    costs = costs_of(system, [1], Finance(years=2, discount_rate=0.25), project_years=2)
    assert costs.npc[0] == pytest.approx(8760 * (1 / 1.25 + 1.1 * 1.2 / 1.25**2))
    assert costs.lcoe[0] == pytest.approx(costs.npc[0] / (8760 * (1 / 1.25 + 1.1 / 1.25**2)))


def test_unserved_energy_is_priced_and_nothing_served_has_no_lcoe():
    costs = costs_of(System(sources=(TURBINE,)), [0], Finance(years=2, discount_rate=0, unserved_price=3))
    assert costs.npc[0] == 2 * 8760 * 3
    assert np.isnan(costs.lcoe[0])


@pytest.mark.parametrize("seed", range(40))
def test_payments_discounted_one_by_one_sum_to_the_npc(seed):
    system, timeline, designs = random_microgrid(seed, ageing=True)
    finance = Finance(
        years=7, discount_rate=(0, 0.09)[seed % 2], salvage=seed % 3 > 0, unserved_price=seed % 5
    )
    operation = Simulator(system, timeline, project_years=7 if system.ages else 1).run(designs.select([0]))
    costs, paid = net_present_costs(operation, finance), payments(operation, finance)
    for kind, part in costs.parts.items():
        by_hand = sum(p.amount / (1 + finance.discount_rate) ** p.year for p in paid if p.kind == kind)
        assert part.sum() == pytest.approx(by_hand, abs=1e-6)
    assert sum(part.sum() for part in costs.parts.values()) == pytest.approx(costs.npc[0])


def test_the_recovery_factor_by_hand():
    assert capital_recovery_factor(rate=0.25, years=2) == pytest.approx(1 / (0.8 + 0.64))
    assert capital_recovery_factor(rate=0, years=8) == 0.125
    assert real_rate(nominal_rate=0.32, inflation=0.1) == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("life_years", "replacements", "factor", "left"),
    [
        (np.inf, 0, 0, 1),
        (8, 0, 0, 0.75),
        (2, 0, 0, 0),
        (1.5, 1, 1 / 8, 2 / 3),
        (0.5, 3, 1 / 2 + 1 / 4 + 1 / 8, 0),
        (2 - 1e-6, 1, 1 / 16, 1),
    ],
)
def test_replacements_and_salvage_by_hand(life_years, replacements, factor, left):
    finance, life = Finance(years=2, discount_rate=3), np.array(life_years)  # a year discounts to a quarter
    assert finance.replacements(life) == replacements
    assert finance.replacement_factor(life) == pytest.approx(factor, abs=1e-6)
    assert finance.life_left(life) == pytest.approx(left, abs=1e-5)


def test_a_row_in_the_table_of_kinds_reaches_both_the_npc_and_the_cash_flow(monkeypatch):
    lease = CostKind("lease", "Lease", lambda operation, _: AtYearEnds(100.0 * operation.counts[..., None]))
    timeline = Timeline(load_kw=np.ones(1), output_kw={"t": np.ones(1)}, year_edges=np.array([0, 1]))
    operation = Simulator(System(sources=(TURBINE,)), timeline).run(Designs.of([Design((2,))]))
    before = net_present_costs(operation, HOMER).npc[0]
    monkeypatch.setattr("models.economics.costs.COST_KINDS", (*COST_KINDS, lease))
    assert net_present_costs(operation, HOMER).npc[0] - before == pytest.approx(200 * (1 - 1.06**-25) / 0.06)
    paid = [(each.year, each.amount) for each in payments(operation, HOMER) if each.kind == "lease"]
    assert paid == [(year, 200) for year in range(1, 26)]


def test_the_unit_cost_is_the_npc_of_an_idle_unit_whatever_its_prices():
    rng = np.random.default_rng(0)
    prices = {field.name: rng.uniform(1, 30) for field in fields(Component) if field.type is float}
    part = Source(name="t", kind="wind", **prices)
    assert costs_of(System(sources=(part,)), [1], HOMER, load_kw=0.0).npc[0] == pytest.approx(
        unit_cost(part, HOMER)
    )


def test_only_the_generator_that_a_design_has_burns_fuel():
    cheap, costly = (
        Generator(name=name, rated_kw=9, fuel_l_per_kwh=0.5, fuel_price=price, life_years=1)
        for name, price in (("cheap", 1), ("costly", 3))
    )
    costs = costs_of(System(generators=(cheap, costly)), [1, 0], Finance(years=1, discount_rate=0))
    assert costs.parts["fuel"].tolist() == [[4380, 0]]


def test_the_grids_fixed_charge_is_paid_each_year_beside_the_energy():
    prices = GridHours(available=np.ones(1), import_price=np.full(1, 0.1), export_price=np.zeros(1))
    timeline = Timeline(load_kw=np.ones(1), output_kw={"t": np.ones(1)}, year_edges=np.arange(2), grid=prices)
    system = System(sources=(TURBINE,), grid=GridLink(import_limit_kw=5, fixed_per_year=124))
    operation = Simulator(system, timeline).run(Designs.of([Design((0,))]))
    assert net_present_costs(operation, Finance(years=2, discount_rate=0.25)).npc[0] == pytest.approx(1440)
