"""Least squares, overall and by direction sector."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from scenarios.mcp.method import Method, Relation
from scenarios.mcp.pairing import Pair
from scenarios.mcp.sectors import SectorCount, learn_by_sector


@dataclass(frozen=True, kw_only=True)
class Line:
    """Site speed = `slope` × reference speed + `offset_m_s`."""

    slope: float
    offset_m_s: float

    def __call__(self, speed: np.ndarray) -> np.ndarray:
        return self.slope * speed + self.offset_m_s

    def predict(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        return self(pair.speed[rows])

    def __str__(self) -> str:
        return f"slope {self.slope:.3f}, offset {self.offset_m_s:+.3f} m/s"


def least_squares(reference: np.ndarray, site: np.ndarray) -> Line:
    """Return the line with the least squared error in `site`: slope = cov(x, y) / var(x)."""
    covariance = np.mean((reference - reference.mean()) * (site - site.mean()))
    slope = float(covariance / reference.var()) if np.ptp(reference) else 0.0
    return Line(slope=slope, offset_m_s=float(site.mean() - slope * reference.mean()))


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
