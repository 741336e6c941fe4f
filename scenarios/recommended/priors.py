"""What long records say of each kind of climate. `benchmarks/fit_priors.py` writes `priors.json`."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Self

import numpy as np

from scenarios.recommended.waves import WEIGHTS, Estimate, covariance_of


@dataclass(frozen=True, eq=False, kw_only=True)
class Kind:
    """A kind of climate: its `share` of all sites, and the priors on its seasons and its traits.

    `drift` is the standard deviation of the changes between years that the days' weather does not explain,
    as a share of the mean.
    """

    name: str
    share: float
    seasons: Estimate
    traits: Estimate
    drift: float

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> Self:
        by_harmonic = [np.array(block) for block in table["harmonics"]]
        return cls(
            name=table["name"],
            share=table["share"],
            seasons=Estimate(mean=np.zeros(WEIGHTS), covariance=covariance_of(by_harmonic)),
            traits=Estimate(mean=np.array(table["traits"]), covariance=np.array(table["trait_covariance"])),
            drift=table["drift"],
        )


@cache
def learnt_kinds() -> tuple[Kind, ...]:
    """Return the kinds of climate that microplan ships."""
    tables = json.loads(files(__package__).joinpath("priors.json").read_text(encoding="utf-8"))
    return tuple(map(Kind.from_table, tables))
