"""The tables that say what a study does."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from planner.case.table import Fraction, Table

MAX_YEARS = 2000

Method = Literal["ga", "exact", "stochastic", "stochastic-days"]


def _check_list(names: tuple[str, ...]) -> tuple[str, ...]:
    if not names:
        raise ValueError("must name at least one")
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f'names "{name}" twice')
    return names


_DISTINCT = AfterValidator(_check_list)
_ONE_OR_MORE = BeforeValidator(lambda value: (value,) if isinstance(value, str) else value)


class Study(Table):
    """Which wind models and sizing methods `run` compares."""

    wind_models: Annotated[tuple[str, ...], _ONE_OR_MORE, _DISTINCT] | None = None
    """Default: `measured`, then `recommended` where the case has `[wind]`."""
    methods: Annotated[tuple[Method, ...], _ONE_OR_MORE, _DISTINCT] = ("ga",)
    """Any of `ga`, `exact`, `stochastic` and `stochastic-days`."""
    years: Annotated[int, Field(ge=1, le=MAX_YEARS)] = 20
    """How many years each wind model is asked for."""
    architectures: bool = False
    """Whether to find the best design of each combination of wind, PV, battery and generator too."""
    front: Literal["unserved", "co2"] | None = None
    """What to trade cost against, if a front of best compromises is wanted."""


class Ga(Table):
    """The genetic algorithm, and the NSGA-II search for a front."""

    population: Annotated[int, Field(ge=8, le=10_000)] = 64
    """The designs in a generation."""
    generations: Annotated[int, Field(ge=1, le=100_000)] = 300
    """The most generations to breed."""
    patience: Annotated[int, Field(ge=1)] = 20
    """The generations without improvement after which the search stops."""
    crossover: Fraction = 0.7
    """The chance that a child has two parents."""
    mutation: Fraction = 0.4
    """The chance that a child is mutated."""


class Exact(Table):
    """The search for the proven cheapest design."""

    max_design_years: Annotated[int, Field(ge=1)] = 2_000_000
    """The simulation after which it gives up, in designs × years."""
