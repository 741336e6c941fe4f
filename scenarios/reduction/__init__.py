"""Scenario reduction: a few days or years, with probabilities, that stand for many."""

from scenarios.reduction.reduce import METHODS, Reduction, reduce_scenarios

__all__ = ["METHODS", "Reduction", "reduce_scenarios"]
