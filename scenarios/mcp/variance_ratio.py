"""The line that keeps the site's variance as well as its mean."""

import numpy as np
from pydantic import Field

from scenarios.mcp.method import Method
from scenarios.mcp.pairing import Pair
from scenarios.mcp.relations import Line, Relation, SectorCount, learn_by_sector


class VarianceRatio(Method):
    """v = μ_site + (σ_site / σ_ref)(u − μ_ref), floored at zero (Salehi Borujeni et al. 2021, Eq. 10)."""

    sectors: SectorCount = 1
    min_sector_hours: float = Field(50, ge=0)

    def learn(self, pair: Pair, rng: np.random.Generator) -> Relation:
        def line(rows: np.ndarray) -> Line:
            reference, site = pair.speed[rows], pair.site_speed[rows]
            slope = float(site.std() / reference.std())
            return Line(slope=slope, offset_m_s=float(site.mean() - slope * reference.mean()))

        return learn_by_sector(pair, line, count=self.sectors, min_hours=self.min_sector_hours)
