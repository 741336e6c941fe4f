"""Three levels of granules, each learnt by sector, and the network that joins them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from pydantic import Field

from scenarios.mcp.ann import Ann, Perceptron, train_perceptron
from scenarios.mcp.granular.granules import FINEST_RESOLUTION_M_S, granulate
from scenarios.mcp.granular.level import Level, Train, learn_level
from scenarios.mcp.granular.uncertainty import Anemometer, granularities
from scenarios.mcp.inputs import InputSet, Regressor, Scale, thinned
from scenarios.mcp.method import Method, Relation
from scenarios.mcp.pairing import Pair
from scenarios.mcp.sectors import SectorCount, learn_by_sector
from scenarios.mcp.svr import Setting, Svr, train_machine, tune_machine
from scenarios.resolution import resolution_m_s

MOST_ROWS = 10_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Synthesis:
    """A network that makes one estimate of those of its `parts`, which are the levels by name.

    It learns what to add to their mean: where it has seen nothing, the levels still speak.
    """

    parts: Mapping[str, Relation]
    widths_m_s: Mapping[str, float]
    network: Perceptron
    scale: Scale

    def predict(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        estimates = _estimates(self.parts, pair, rows, self.scale)
        return self.scale.speed(estimates.mean(axis=1) + self.network.predict(estimates))

    def __str__(self) -> str:
        return "granules of " + ", ".join(f"{width:.2f}" for width in self.widths_m_s.values()) + " m/s"


class Granular(Method):
    """Granular-computing MCP (Liu, Lai and Zou 2017). The anemometer's defaults are the paper's.

    `resolution_m_s` is found from the site's record unless it is given. With `inputs = "extended"`,
    the synthesis also takes the learner's estimate from the extended inputs.
    """

    learner: Literal["svr", "ann"] = "svr"
    inputs: InputSet = "published"
    sectors: SectorCount = 16
    min_sector_hours: float = Field(100, ge=24)
    resolution_m_s: float | None = Field(None, ge=FINEST_RESOLUTION_M_S, le=5)
    anemometer_class: float = Field(7.7, ge=0, le=50)
    anemometer_range_m_s: float | None = Field(None, gt=0, le=200)
    mast_thrust: float = Field(0.42, ge=0, le=2)
    leg_to_boom: float = Field(0.25, gt=0, le=1)

    def learn(self, pair: Pair, rng: np.random.Generator) -> Synthesis:
        rows = pair.overlap
        site = pair.site_speed[rows]
        widths = granularities(
            reference=pair.speed[rows],
            site=site,
            anemometer=Anemometer(
                classification=self.anemometer_class,
                mast_thrust=self.mast_thrust,
                leg_to_boom=self.leg_to_boom,
                range_m_s=self.anemometer_range_m_s or float(site.max()),
            ),
            resolution_m_s=self.resolution_m_s or max(resolution_m_s(site), FINEST_RESOLUTION_M_S),
        )
        parts = {name: self._level(pair, width, rng) for name, width in widths.items()}
        if self.inputs == "extended":
            parts["extended inputs"] = (Svr() if self.learner == "svr" else Ann()).learn(pair, rng)
        scale = Scale.of(site)
        estimates = _estimates(parts, pair, rows, scale)
        network = train_perceptron(estimates, scale.standard(site) - estimates.mean(axis=1), rng=rng)
        return Synthesis(parts=parts, widths_m_s=widths, network=network, scale=scale)

    def _level(self, pair: Pair, width_m_s: float, rng: np.random.Generator) -> Relation:
        train: Train = _TunedOnce(rng) if self.learner == "svr" else partial(train_perceptron, rng=rng)

        def learn(rows: np.ndarray) -> Level:
            rows = rows[thinned(len(rows), at_most=MOST_ROWS, rng=rng)]
            return learn_level(
                reference=pair.speed[rows],
                site=pair.site_speed[rows],
                granulate=partial(granulate, width_m_s=width_m_s, rng=rng),
                train=train,
                rng=rng,
            )

        return learn_by_sector(pair, learn, count=self.sectors, min_hours=self.min_sector_hours)


@dataclass
class _TunedOnce:
    """Trains machines with the C and γ of the first, the overall one: a sector is too thin to tune on."""

    rng: np.random.Generator
    setting: Setting | None = None

    def __call__(self, x: np.ndarray, y: np.ndarray) -> Regressor:
        self.setting = self.setting or tune_machine(x, y, rng=self.rng)
        return train_machine(x, y, self.setting)


def _estimates(parts: Mapping[str, Relation], pair: Pair, rows: np.ndarray, scale: Scale) -> np.ndarray:
    return scale.standard(np.column_stack([part.predict(pair, rows) for part in parts.values()]))
