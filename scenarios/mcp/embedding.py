"""Delay embedding and cross recurrence (Salehi Borujeni et al. 2021, Eqs. 1–3). Gaps are NaN."""

from dataclasses import dataclass

import numpy as np

from scenarios.mcp.pairing import Pair, delayed

LONGEST_DELAY_HOURS = 48
LARGEST_DIMENSION = 12
HISTOGRAM_BINS = 16
FEWEST_STATES = 100
MOST_STATES = 9000
MOST_QUERIES = 1000
FEW_FALSE_NEIGHBOURS = 0.01
FALSE_STRETCH = 15  # Kennel, Brown and Abarbanel's R_tol
FALSE_DISTANCE_STD = 2  # and their A_tol


@dataclass(frozen=True, kw_only=True)
class Embedding:
    """A state is `dimension` speeds, each `delay` steps before the last."""

    delay: int
    dimension: int

    def states(self, speed: np.ndarray) -> np.ndarray:
        return np.column_stack([delayed(speed, k * self.delay) for k in range(self.dimension)])


def mutual_information(speed: np.ndarray, delay: int) -> float:
    """Return, in nats, what a speed tells of the one `delay` steps later, from a 16 × 16 histogram."""
    pairs = _whole(Embedding(delay=delay, dimension=2).states(speed))
    if not len(pairs):
        return 0.0
    joint = np.histogram2d(pairs[:, 0], pairs[:, 1], bins=HISTOGRAM_BINS)[0] / len(pairs)
    apart = np.outer(joint.sum(axis=1), joint.sum(axis=0))
    seen = joint > 0
    return float(np.sum(joint[seen] * np.log(joint[seen] / apart[seen])))


def embedding_delay(speed: np.ndarray, *, steps_per_hour: int = 1) -> int:
    """Return the delay, in steps, at the first minimum of mutual information over whole hours."""
    # A state may span a quarter of the record at most, or too few states would be left.
    longest = np.clip(len(speed) // (4 * LARGEST_DIMENSION * steps_per_hour), 1, LONGEST_DELAY_HOURS)
    delays = steps_per_hour * np.arange(1, longest + 1)
    information = [mutual_information(speed, int(delay)) for delay in delays]
    rises = np.flatnonzero(np.diff(information) > 0)
    return int(delays[rises[0] if len(rises) else -1])


def false_neighbours(speed: np.ndarray, embedding: Embedding) -> float:
    """Return the share of nearest neighbours that one more dimension pulls apart (Kennel's two tests)."""
    from scipy.spatial import KDTree

    states = _whole(Embedding(delay=embedding.delay, dimension=embedding.dimension + 1).states(speed))
    states = states[:: len(states) // MOST_STATES + 1]
    if len(states) < FEWEST_STATES:
        return 1.0
    asked = states[:: len(states) // MOST_QUERIES + 1]
    distance, neighbour = KDTree(states[:, :-1]).query(asked[:, :-1], k=[2])
    near, further = distance[:, 0], abs(asked[:, -1] - states[neighbour[:, 0], -1])
    stretched = further > FALSE_STRETCH * near
    return float(np.mean(stretched | (np.hypot(near, further) > FALSE_DISTANCE_STD * np.nanstd(speed))))


def embedding_dimension(speed: np.ndarray, *, delay: int) -> int:
    """Return the first dimension with under 1 % of false neighbours, or else the one with fewest."""
    # Rounded speeds tie at distance 0, which makes every neighbour false: spread them over their step.
    steps = np.diff(np.unique(speed[np.isfinite(speed)]))
    spread = np.median(steps) if len(steps) else 0.0
    speed = speed + spread * np.random.default_rng(0).uniform(-0.5, 0.5, len(speed))
    shares = []
    for dimension in range(1, LARGEST_DIMENSION + 1):
        shares.append(false_neighbours(speed, Embedding(delay=delay, dimension=dimension)))
        if shares[-1] < FEW_FALSE_NEIGHBOURS:
            break
    return int(np.argmin(shares)) + 1


def find_embedding(
    pair: Pair, speed: np.ndarray, *, delay_hours: float | None = None, dimension: int | None = None
) -> Embedding:
    """Return the embedding of one of the pair's speeds over the overlap, finding what is not given."""
    speed = speed[pair.span]
    if delay_hours is None:
        delay = embedding_delay(speed, steps_per_hour=max(pair.steps(1), 1))
    else:
        delay = max(pair.steps(delay_hours), 1)
    return Embedding(delay=delay, dimension=dimension or embedding_dimension(speed, delay=delay))


def recurrence_diagonal(first: np.ndarray, second: np.ndarray, embedding: Embedding) -> np.ndarray:
    """Return the main diagonal of R_ij = ‖x_i − y_j‖ over the largest R_ij; its mean is L_m.

    x and y are the states of the two series, each standardised. The result runs from 0 (alike) to 1,
    and is NaN where a state reaches into a gap.
    """
    both = np.isfinite(first) & np.isfinite(second)
    x, y = (
        embedding.states((np.where(both, speed, np.nan) - speed[both].mean()) / (speed[both].std() or 1))
        for speed in (first, second)
    )
    return np.linalg.norm(x - y, axis=1) / (largest_distance(_whole(x), _whole(y)) or 1)


def mean_recurrence(diagonal: np.ndarray) -> float | None:
    """Return L_m, or None if gaps leave no whole state."""
    return float(np.nanmean(diagonal)) if np.isfinite(diagonal).any() else None


def largest_distance(first: np.ndarray, second: np.ndarray) -> float:
    """Return the greatest distance from a row of `first` to one of `second`, without the whole matrix."""
    from scipy.spatial.distance import cdist

    first = first[np.argsort(-np.linalg.norm(first, axis=1))]
    lengths, largest = np.linalg.norm(second, axis=1), 0.0
    for start in range(0, len(first), 64):
        # ‖x − y‖ ≤ ‖x‖ + ‖y‖, so only long rows can beat the best so far.
        rivals = second[lengths + np.linalg.norm(first[start]) > largest]
        if not len(rivals):
            break
        largest = max(largest, float(cdist(first[start : start + 64], rivals).max()))
    return largest


def _whole(states: np.ndarray) -> np.ndarray:
    return states[np.isfinite(states).all(axis=1)]
