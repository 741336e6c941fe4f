"""Scaling the reference's Weibull distribution to the site (Salehi Borujeni et al. 2021, Eqs. 7–9)."""

from dataclasses import dataclass, replace

import numpy as np

from scenarios.mcp.method import Method
from scenarios.mcp.pairing import Pair
from scenarios.weibull import WeibullDistribution, fit_weibull


@dataclass(frozen=True, kw_only=True)
class QuantileMap:
    """Gives each speed of the `reference` the speed that is exceeded as often at the `site`."""

    reference: WeibullDistribution
    site: WeibullDistribution

    def predict(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        reference, site, speed = self.reference, self.site, pair.speed[rows]
        # Logarithms of the share of time above a speed, which keep their digits in a storm.
        # A calm stands in the middle of the calms.
        calms_below = np.where(speed > 0, reference.calm_share, reference.calm_share / 2)
        rarity = (speed / reference.scale_m_s) ** reference.shape - np.log1p(-calms_below)
        return site.scale_m_s * np.maximum(rarity + np.log1p(-site.calm_share), 0) ** (1 / site.shape)

    def __str__(self) -> str:
        return f"long-term k {self.site.shape:.2f}, c {self.site.scale_m_s:.2f} m/s"


class WeibullScale(Method):
    """The site's k and c, each times the reference's long-term value over its value in the overlap.

    The paper stops at the parameters; the series comes from mapping quantiles.
    """

    def learn(self, pair: Pair, rng: np.random.Generator) -> QuantileMap:
        site = fit_weibull(pair.site_speed[pair.overlap])
        short, long = fit_weibull(pair.speed[pair.overlap]), fit_weibull(pair.speed[pair.known])
        scaled = replace(
            site,
            shape=site.shape * long.shape / short.shape,
            scale_m_s=site.scale_m_s * long.scale_m_s / short.scale_m_s,
        )
        return QuantileMap(reference=long, site=scaled)
