"""Turn a sizing problem's prices and requirements into a program's linear terms."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from models.costs import fuel_price_factors, unit_cost
from models.operation import ratio
from models.system import Generator
from models.timeline import Floats
from planner.report.numbers import percent
from planner.sizing.problem import Problem
from planner.sizing.requirements import Requirement
from planner.sizing.stochastic.program import (
    EXPORTED,
    GENERATED,
    GRID_COST,
    IMPORTED,
    UNSERVED,
    Limit,
    Measure,
    Program,
)
from planner.sizing.stochastic.scenario_set import Scenarios


def formulate(problem: Problem, scenarios: Scenarios) -> Program:
    """Return the program of a problem on these scenarios."""
    system, finance = problem.system, problem.finance
    running, link = _running_cost(problem, scenarios), scenarios.hours.link
    most_sold = scenarios.sums(link.export_limit_kw * link.export_price).max() if link else 0
    standing_charge = system.grid.fixed_per_year * finance.annuity_factor if system.grid else 0
    return Program(
        space=problem.space,
        scenarios=scenarios,
        unit_cost=np.array([unit_cost(part, finance) for part in system.components], float),
        fixed_cost=standing_charge - sum(part.capital * part.existing for part in system.components),
        running=_with_cvar(problem, running) if cvar_subject(problem) == "cost" else running,
        least_running=-most_sold * finance.annuity_factor,
        limits=tuple(_limits(problem, scenarios)),
        max_capital=problem.case.limits.max_capital,
    )


def has_running_costs(problem: Problem) -> bool:
    """Return whether the cost of a design can differ from one scenario to another."""
    system = problem.system
    generators = zip(system.generators, problem.space.high[system.columns(Generator)], strict=True)
    burns = any(most and (_fuel_per_kwh(unit) or _upkeep_per_kwh(unit)) for unit, most in generators)
    return bool(burns or system.grid or problem.finance.unserved_price)


def cvar_subject(problem: Problem) -> Literal["cost", "unserved"] | None:
    """Return what CVaR guards. With no running costs, only unserved energy has a tail."""
    options = problem.case.stochastic
    if not options.cvar_weight:
        return None
    return options.cvar_of or ("cost" if has_running_costs(problem) else "unserved")


def wears_by_the_kwh(generator: Generator) -> bool:
    """Return whether running hours alone end a generator's life, so that each kWh can bear a share."""
    return math.isinf(generator.life_years)


def unserved_share(scenarios: Scenarios) -> Measure:
    """Return the share of all scenarios' load together that goes unserved."""
    load_kwh = scenarios.frequency @ scenarios.load_kwh
    return _mean(scenarios, size=1, unserved=1 / load_kwh if load_kwh else 1)


def yearly_unserved_share(scenarios: Scenarios, probability: Floats) -> Measure:
    """Return the mean of each whole scenario's own unserved share."""
    rates = _rates(scenarios, unserved=ratio(np.ones(len(scenarios)), scenarios.load_kwh))
    probability = probability * scenarios.whole
    return Measure(rates=rates, probability=probability / probability.sum(), size=1)


def _fuel_per_kwh(generator: Generator) -> float:
    return generator.fuel_price * generator.least_fuel_l_per_kwh


def _upkeep_per_kwh(generator: Generator) -> float:
    wear_per_hour = generator.replacement / generator.life_hours if wears_by_the_kwh(generator) else 0
    return (generator.om_per_hour + wear_per_hour) / generator.rated_kw


def _rates(
    scenarios: Scenarios,
    *,
    unserved: Floats | float = 0,
    imported: float = 0,
    exported: float = 0,
    grid_cost: float = 0,
    generated: Floats | float = 0,
) -> Floats:
    rates = np.empty((len(scenarios), GENERATED + len(scenarios.system.generators)))
    rates[:, UNSERVED], rates[:, GENERATED:] = unserved, generated
    rates[:, [IMPORTED, EXPORTED, GRID_COST]] = imported, exported, grid_cost
    return rates


def _mean(scenarios: Scenarios, *, size: float, **rates: Floats | float) -> Measure:
    return Measure(rates=_rates(scenarios, **rates), probability=scenarios.frequency, size=size)  # type: ignore[arg-type]


def _with_cvar(problem: Problem, measure: Measure) -> Measure:
    options = problem.case.stochastic
    return replace(measure, weight=options.cvar_weight, tail=1 - options.cvar_level)


def _running_cost(problem: Problem, scenarios: Scenarios) -> Measure:
    """Return the present cost of running, where a scenario's outcome is that of a project of such years.

    If the project's years differ, discounting makes the scenarios of later ones count for less.
    """
    system, finance = problem.system, problem.finance
    fuel_factors = fuel_price_factors(system, finance)
    if scenarios.project_years == 1:
        probability = scenarios.frequency
        fuel_factor = np.full(len(scenarios), finance.present_value(fuel_factors) / finance.annuity_factor)
    else:
        probability = scenarios.frequency * finance.year_ends[scenarios.year]
        fuel_factor = fuel_factors[scenarios.year]
    fuel = np.outer(fuel_factor, [_fuel_per_kwh(unit) for unit in system.generators])
    rates = finance.annuity_factor * _rates(
        scenarios,
        unserved=finance.unserved_price * system.inverter_efficiency,
        grid_cost=1 if system.grid else 0,
        generated=fuel + [_upkeep_per_kwh(unit) for unit in system.generators],
    )
    size = max(rates.max() * scenarios.load_kwh.max(), 1)
    return Measure(rates=rates, probability=probability / probability.sum(), size=size)


def _limits(problem: Problem, scenarios: Scenarios) -> Iterator[Limit]:
    stated = {requirement.key: requirement for requirement in problem.requirements}
    overall = stated["reliability.max_unserved_fraction"]
    if overall.limit < 1:
        yield _limit(unserved_share(scenarios), overall)
        if yearly := stated.get("reliability.years_meeting_target"):
            yield _in_single_years(scenarios, yearly, problem.case.reliability.years_meeting_target)
        if cvar_subject(problem) == "unserved":
            measure = _with_cvar(problem, yearly_unserved_share(scenarios, scenarios.frequency))
            what = (
                f"unserved energy, with a weight of {measure.weight:g} on the worst {percent(measure.tail)},"
            )
            yield _limit(measure, replace(overall, what=what))
    if co2 := stated.get("limits.max_co2_kg_per_year"):
        system = problem.system
        per_kwh = np.array([unit.co2_kg_per_l * unit.least_fuel_l_per_kwh for unit in system.generators])
        imported = system.grid.co2_kg_per_kwh if system.grid else 0
        size = max(scenarios.load_kwh.max(), 1)
        yield _limit(_mean(scenarios, size=size, generated=per_kwh, imported=imported), co2)
    if (renewable := stated.get("limits.min_renewable_fraction")) and renewable.limit:
        yield _renewable_share(scenarios, renewable)


def _limit(measure: Measure, requirement: Requirement) -> Limit:
    return Limit(measure=measure, most=requirement.limit, requirement=requirement, reached=measure)


def _in_single_years(scenarios: Scenarios, requirement: Requirement, share_of_years: float) -> Limit:
    """Where k − 1 years may fail, hold the mean of the worst k to the limit: safe, and exact if k is 1."""
    years = int(scenarios.whole.sum())
    worst = years - max(math.ceil(share_of_years * years - 1e-9), 1) + 1
    measure = replace(yearly_unserved_share(scenarios, np.ones(len(scenarios))), weight=1, tail=worst / years)
    where = "the worst scenario" if worst == 1 else f"the worst {worst} scenarios, on average,"
    return _limit(measure, replace(requirement, what=f"unserved energy in {where}"))


def _renewable_share(scenarios: Scenarios, requirement: Requirement) -> Limit:
    """Return generated + imported ≤ (1 − share) × (load − unserved + exported)."""
    allowed, load_kwh = 1 - requirement.limit, float(scenarios.frequency @ scenarios.load_kwh)

    def reached(totals: Floats) -> float:
        mean = scenarios.frequency @ totals
        used_kwh = load_kwh - mean[UNSERVED] + mean[EXPORTED]
        return max(1 - (mean[GENERATED:].sum() + mean[IMPORTED]) / used_kwh, 0) if used_kwh > 0 else 0

    measure = _mean(
        scenarios, size=max(load_kwh, 1), generated=1, imported=1, unserved=allowed, exported=-allowed
    )
    return Limit(measure=measure, most=allowed * load_kwh, requirement=requirement, reached=reached)
