"""The name of every sizing method. A method's module loads when it is asked for."""

from importlib import import_module

from planner.results.plan import Failure, Plan
from planner.sizing.problem import GaveUpError, NoDesignError, Problem

_METHODS = {
    "ga": "ga.size",
    "exact": "exact.size",
    "stochastic": "stochastic.size_on_years",
    "stochastic-days": "stochastic.size_on_days",
}


def size(problem: Problem, method: str) -> Plan:
    """Return the plan that `method` finds. Raises `NoDesignError` or `GaveUpError` if there is none."""
    module, _, function = _METHODS[method].partition(".")
    return getattr(import_module(f"planner.sizing.{module}"), function)(problem)


def attempt(problem: Problem, method: str) -> Plan | Failure:
    """Return the plan that `method` finds, or why it finds none."""
    who = {"wind_model": problem.wind_model, "method": method}
    try:
        return size(problem, method)
    except NoDesignError as error:
        return Failure(**who, status="infeasible", reason=str(error), nearest=error.nearest)
    except GaveUpError as error:
        return Failure(**who, status="gave-up", reason=str(error))


def cheapest(problem: Problem) -> Plan | Failure:
    """Return the cheapest plan by proof, if the study asks for proofs and one is had, else by the GA."""
    if "exact" in problem.case.study.methods and not gave_up(outcome := attempt(problem, "exact")):
        return outcome
    return attempt(problem, "ga")


def gave_up(outcome: Plan | Failure) -> bool:
    return isinstance(outcome, Failure) and outcome.status == "gave-up"
