"""Least squares, overall and by direction sector."""

import numpy as np
from pydantic import Field

from scenarios.mcp.method import Method
from scenarios.mcp.pairing import Pair
from scenarios.mcp.relations import Line, Relation, SectorCount, learn_by_sector, least_squares


class Linear(Method):
    """One least-squares line. It keeps the site's mean, but only r² of its variance."""

    def learn(self, pair: Pair, rng: np.random.Generator) -> Line:
        return least_squares(pair.speed[pair.overlap], pair.site_speed[pair.overlap])


class SectorLinear(Method):
    """A least-squares line for each sector of the reference's direction (Velázquez et al., scenario B)."""

    sectors: SectorCount = 12
    min_sector_hours: float = Field(50, ge=0)

    def learn(self, pair: Pair, rng: np.random.Generator) -> Relation:
        def line(rows: np.ndarray) -> Line:
            return least_squares(pair.speed[rows], pair.site_speed[rows])

        return learn_by_sector(pair, line, count=self.sectors, min_hours=self.min_sector_hours)
