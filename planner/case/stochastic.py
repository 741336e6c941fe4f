"""The table of the stochastic program."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from planner.case.table import Fraction, Positive, Table


def _check_probabilities(probabilities: tuple[float, ...]) -> tuple[float, ...]:
    if min(probabilities, default=0) < 0:
        raise ValueError(f"must not be negative, and one is {min(probabilities):g}")
    if abs(math.fsum(probabilities) - 1) > 1e-6:
        raise ValueError(f"must sum to 1, and sum to {math.fsum(probabilities):.7g}")
    return probabilities


class Stochastic(Table):
    """The methods `stochastic` and `stochastic-days`."""

    solver: Literal["l-shaped", "extensive"] = "l-shaped"
    """Whether to decompose the program, or to hand it whole to HiGHS, which is far slower."""
    gap: Annotated[float, Field(ge=1e-8, lt=1)] = 1e-4
    """How far the objective may lie above its bound, as a share of it, for a design to count as proven."""
    time_limit_s: Positive | None = None
    """The seconds after which each program stops, with the best design so far."""
    probabilities: Annotated[tuple[float, ...], AfterValidator(_check_probabilities)] | None = None
    """The probability of each year of weather. Default: in proportion to its hours."""
    cvar_weight: Fraction = 0
    """The weight of the worst scenarios' mean (CVaR), against the mean of them all."""
    cvar_level: Annotated[float, Field(ge=0, lt=1)] = 0.9
    """Where the worst scenarios begin: 0.9 for the worst tenth."""
    cvar_of: Literal["cost", "unserved"] | None = None
    """What CVaR guards. Default: cost if running the microgrid costs anything, or else unserved energy."""
    value_of_information: bool = False
    """Whether to work out the value of the stochastic solution, and of perfect information."""
    days: Annotated[int, Field(ge=1, le=1000)] = 10
    """How many days `stochastic-days` reduces the weather to."""
    reduction: Literal["forward", "backward", "k-medoids", "fuzzy-c-means"] = "forward"
    """How those days are chosen."""
    storage: Literal["linked", "daily"] = "linked"
    """Whether charge passes along the real sequence of those days, or each day ends as it began."""

    @model_validator(mode="after")
    def _weighs_its_cvar(self) -> Self:
        idle = sorted(self.model_fields_set & {"cvar_level", "cvar_of"})
        if idle and "cvar_weight" not in self.model_fields_set:
            raise ValueError(f"{idle[0]} has no effect without cvar_weight. Add one, such as 0.5")
        return self
