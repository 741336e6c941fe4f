"""Relations from the reference's wind to the site's: a straight line, and one for each direction sector."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Protocol

import numpy as np
from pydantic import Field

from scenarios.mcp.pairing import Pair

SectorCount = Annotated[int, Field(ge=1, le=36)]
NO_SECTOR = -1
FEWEST_SECTOR_SPEEDS = 3  # distinct ones, in site and reference: with two, any line fits perfectly


class Relation(Protocol):
    """What a method has learnt of how the site follows the reference. `str` describes it in a line."""

    def predict(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        """Return the site's speed (m/s) in `rows`, from the reference alone."""
        ...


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


def sector_of(direction: np.ndarray, count: int) -> np.ndarray:
    """Return each direction's sector, clockwise from the one centred on north, or NO_SECTOR if unknown."""
    sector = np.floor(direction * count / 360 + 0.5) % count
    return np.nan_to_num(sector, nan=NO_SECTOR).astype(int)


@dataclass(frozen=True)
class BySector:
    """The relations of the sectors with enough data, and the overall one for every other row."""

    overall: Relation
    by_sector: Mapping[int, Relation]
    count: int

    def predict(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        sectors = sector_of(pair.direction[rows], self.count)
        speed = np.empty(len(rows))
        for sector in np.unique(sectors):
            here = sectors == sector
            speed[here] = self.by_sector.get(sector, self.overall).predict(pair, rows[here])
        return speed

    def __str__(self) -> str:
        return f"{len(self.by_sector)} of {self.count} sectors fitted; overall {self.overall}"


def learn_by_sector(
    pair: Pair, learn: Callable[[np.ndarray], Relation], *, count: int, min_hours: float
) -> Relation:
    """Call `learn` with the rows of the whole overlap, then with those of each sector with enough data."""
    rows = pair.overlap
    overall = learn(rows)
    if count == 1:
        return overall
    sectors = sector_of(pair.direction[rows], count)
    by_sector = {}
    for sector in range(count):
        here = rows[sectors == sector]
        speeds = min(len(np.unique(pair.speed[here])), len(np.unique(pair.site_speed[here])))
        if len(here) >= pair.steps(min_hours) and speeds >= FEWEST_SECTOR_SPEEDS:
            by_sector[sector] = learn(here)
    return BySector(overall, by_sector, count)
