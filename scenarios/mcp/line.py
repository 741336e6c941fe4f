"""A straight line from the reference's speed to the site's."""

from dataclasses import dataclass

import numpy as np

from scenarios.mcp.pairing import Pair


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
