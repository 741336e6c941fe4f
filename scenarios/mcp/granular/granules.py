"""Cutting speeds into granules by fuzzy c-means, from starts that a GA chooses (Liu et al. 2017, 4.3)."""

from dataclasses import dataclass

import numpy as np

from scenarios.mcp.genetic import evolve
from scenarios.mcp.granular.clouds import Clouds, backward_cloud

FINEST_RESOLUTION_M_S = 0.1
INDIVIDUALS = 10
GENERATIONS = 4
TRIAL_ITERATIONS = 3
ITERATIONS = 50


def closeness(values: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Return 1 / d² for each value (down) and centre (across); a row's shares are its memberships."""
    return 1 / ((values[:, None] - centres) ** 2 + 1e-12)


def fuzzy_c_means(
    values: np.ndarray, counts: np.ndarray, centres: np.ndarray, *, iterations: int
) -> tuple[np.ndarray, float]:
    """Return the centres and the cost Σ u² d², with fuzzifier 2, for `values` seen `counts` times each."""
    for _ in range(iterations):
        near = closeness(values, centres)
        weights = counts[:, None] * (near / near.sum(axis=1, keepdims=True)) ** 2
        centres = (weights * values[:, None]).sum(axis=0) / weights.sum(axis=0)
    return centres, float(np.sum(counts / closeness(values, centres).sum(axis=1)))


@dataclass(frozen=True, eq=False)
class Granules:
    """The rising centres of the granules of one record at one level, and the cloud of each."""

    centres: np.ndarray
    clouds: Clouds

    def locate(self, speed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the granule that each speed belongs to most, and its membership there."""
        return _locate(speed, self.centres)

    def expectation(self, speed: np.ndarray) -> np.ndarray:
        """Return the Ex (m/s) of each speed's granule."""
        return self.clouds.ex[self.locate(speed)[0]]


def granulate(speed: np.ndarray, *, width_m_s: float, rng: np.random.Generator) -> Granules:
    """Return range / `width_m_s` granules, or one for each distinct reading if those are fewer."""
    # Clustering a histogram of the readings costs the same however long the record is.
    values, counts = np.unique((speed / FINEST_RESOLUTION_M_S).round(), return_counts=True)
    values *= FINEST_RESOLUTION_M_S
    count = max(round(np.ptp(speed) / width_m_s), 2)
    centres = values if count >= len(values) else _best_centres(values, counts, count, rng)
    centres = centres[np.unique(_locate(speed, centres)[0])]  # a centre that wins no speed has no cloud
    granule, membership = _locate(speed, centres)
    clouds = [backward_cloud(speed[granule == at], membership[granule == at]) for at in range(len(centres))]
    return Granules(centres, Clouds(*np.transpose(clouds)))


def _best_centres(values: np.ndarray, counts: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    def starts(genes: np.ndarray) -> np.ndarray:
        # Each gene places a centre within its own share of the readings, so that no two coincide.
        places = (np.arange(count) + 0.05 + 0.9 * genes) / count
        return np.interp(places, np.linspace(0, 1, len(values)), values)

    def cost(genes: np.ndarray) -> float:
        return fuzzy_c_means(values, counts, starts(genes), iterations=TRIAL_ITERATIONS)[1]

    best = evolve(cost, genes=count, individuals=INDIVIDUALS, generations=GENERATIONS, rng=rng)
    return np.unique(fuzzy_c_means(values, counts, starts(best), iterations=ITERATIONS)[0])


def _locate(speed: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    granule = np.searchsorted((centres[:-1] + centres[1:]) / 2, speed)
    total = np.zeros(len(speed))
    for centre in centres[:, None]:  # one at a time: twenty years by 300 granules would not be small
        total += closeness(speed, centre)[:, 0]
    return granule, np.minimum(closeness(speed - centres[granule], np.zeros(1))[:, 0] / total, 1)
