"""One level of granules: from the reference's granule to a cloud at the site, and to a drop of it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scenarios.mcp.granular.clouds import Clouds, forward_cloud
from scenarios.mcp.granular.granules import Granules
from scenarios.mcp.inputs import Regressor, Scale
from scenarios.mcp.line import least_squares
from scenarios.mcp.pairing import Pair

Train = Callable[[np.ndarray, np.ndarray], Regressor]


@dataclass(frozen=True, eq=False, kw_only=True)
class Level:
    """The reference's `granules`, and for each the site's cloud that it leads to.

    The forward generator draws from `seed`, so a fit always gives the same series for the same rows.
    A speed beyond `top_m_s` has no granule: its excess is added at the least-squares `slope`.
    """

    granules: Granules
    site_clouds: Clouds
    top_m_s: float
    slope: float
    seed: int

    def predict(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        speed = np.minimum(pair.speed[rows], self.top_m_s)
        granule, certainty = self.granules.locate(speed)
        drops = forward_cloud(
            self.site_clouds.at(granule),
            certainty=certainty,
            side=np.sign(speed - self.granules.clouds.ex[granule]),
            rng=np.random.default_rng(self.seed),
        )
        return drops + self.slope * (pair.speed[rows] - speed)

    def __str__(self) -> str:
        return f"{len(self.granules.centres)} granules"


def learn_level(
    *,
    reference: np.ndarray,
    site: np.ndarray,
    granulate: Callable[[np.ndarray], Granules],
    train: Train,
    rng: np.random.Generator,
) -> Level:
    """Granulate each record's speeds (m/s), and regress the site's expectations Ex on the reference's."""
    granules, site_granules = granulate(reference), granulate(site)
    x, y = Scale.of(reference), Scale.of(site)
    regressor = train(
        x.standard(granules.expectation(reference))[:, None], y.standard(site_granules.expectation(site))
    )
    expected = y.speed(regressor.predict(x.standard(granules.clouds.ex)[:, None]))
    return Level(
        granules=granules,
        site_clouds=site_granules.clouds.around(expected),
        top_m_s=float(reference.max()),
        slope=max(least_squares(reference, site).slope, 0),
        seed=int(rng.integers(2**63)),
    )
