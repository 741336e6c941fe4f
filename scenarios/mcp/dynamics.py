"""Whether site and reference move alike, beyond correlation (Salehi Borujeni et al. 2021, section 2.3).

The evidence is the cross recurrence of their delay embeddings (Eqs. 1–3), and the cycles in their spectra.
Gaps are NaN.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from scenarios.mcp.pairing import Pair, correlation_by_shift, delayed
from scenarios.record import DAY, HOUR, step_of

# The choice of delay and dimension.
LONGEST_DELAY_HOURS = 48
LARGEST_DIMENSION = 12
MUTUAL_INFORMATION_BINS = 16
FEWEST_STATES = 100
MOST_STATES = 9000
MOST_QUERIES = 1000
FEW_FALSE_NEIGHBOURS = 0.01
FALSE_NEIGHBOUR_RATIO = 15  # Kennel, Brown and Abarbanel's R_tol
FALSE_NEIGHBOUR_STD = 2  # and their A_tol

# The spectrum and its peaks.
BACKGROUND_LINES = 101
FALSE_PEAK_CHANCE = 0.001
MOST_PEAKS = 3
SIDE_BAND_WIDTH = 0.15  # of a peak's period
SPECTRUM_BANDS = 150


@dataclass(frozen=True, kw_only=True)
class Embedding:
    """A state is `dimension` speeds, each `delay` steps before the last."""

    delay: int
    dimension: int

    def states(self, speed: np.ndarray) -> np.ndarray:
        return np.column_stack([delayed(speed, k * self.delay) for k in range(self.dimension)])


def mutual_information(speed: np.ndarray, delay: int) -> float:
    """Return, in nats, what a speed tells of the one `delay` steps later, from a 16 × 16 histogram."""
    pairs = _without_gaps(Embedding(delay=delay, dimension=2).states(speed))
    if not len(pairs):
        return 0.0
    joint = np.histogram2d(pairs[:, 0], pairs[:, 1], bins=MUTUAL_INFORMATION_BINS)[0] / len(pairs)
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


def _false_neighbours(speed: np.ndarray, embedding: Embedding) -> float:
    """Return the share of nearest neighbours that one more dimension pulls apart (Kennel's two tests)."""
    from scipy.spatial import KDTree

    states = _without_gaps(Embedding(delay=embedding.delay, dimension=embedding.dimension + 1).states(speed))
    states = states[:: len(states) // MOST_STATES + 1]
    if len(states) < FEWEST_STATES:
        return 1.0
    queries = states[:: len(states) // MOST_QUERIES + 1]
    distance, neighbour = KDTree(states[:, :-1]).query(queries[:, :-1], k=[2])
    near, further = distance[:, 0], abs(queries[:, -1] - states[neighbour[:, 0], -1])
    stretched = further > FALSE_NEIGHBOUR_RATIO * near
    return float(np.mean(stretched | (np.hypot(near, further) > FALSE_NEIGHBOUR_STD * np.nanstd(speed))))


def embedding_dimension(speed: np.ndarray, *, delay: int) -> int:
    """Return the first dimension with under 1 % of false neighbours, or else the one with fewest."""
    # Rounded speeds tie at distance 0, which makes every neighbour false: spread them over their step.
    steps = np.diff(np.unique(speed[np.isfinite(speed)]))
    spread = np.median(steps) if len(steps) else 0.0
    speed = speed + spread * np.random.default_rng(0).uniform(-0.5, 0.5, len(speed))
    shares = []
    for dimension in range(1, LARGEST_DIMENSION + 1):
        shares.append(_false_neighbours(speed, Embedding(delay=delay, dimension=dimension)))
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


def shared_embedding(pair: Pair) -> Embedding:
    """Return one phase space for site and reference: the larger delay and the larger dimension."""
    found = [find_embedding(pair, speed) for speed in (pair.site_speed, pair.speed)]
    return Embedding(delay=max(one.delay for one in found), dimension=max(one.dimension for one in found))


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
    return np.linalg.norm(x - y, axis=1) / (_largest_distance(_without_gaps(x), _without_gaps(y)) or 1)


def mean_recurrence(diagonal: np.ndarray) -> float | None:
    """Return L_m, or None if gaps leave no whole state."""
    return float(np.nanmean(diagonal)) if np.isfinite(diagonal).any() else None


def _largest_distance(first: np.ndarray, second: np.ndarray) -> float:
    """Return the greatest distance from a row of `first` to one of `second`, without the whole matrix."""
    from scipy.spatial.distance import cdist

    first = first[np.argsort(-np.linalg.norm(first, axis=1))]
    lengths, largest = np.linalg.norm(second, axis=1), 0.0
    for start in range(0, len(first), 64):
        # ‖x − y‖ ≤ ‖x‖ + ‖y‖, so only long rows can beat the best so far.
        candidates = second[lengths + np.linalg.norm(first[start]) > largest]
        if not len(candidates):
            break
        largest = max(largest, float(cdist(first[start : start + 64], candidates).max()))
    return largest


def _without_gaps(states: np.ndarray) -> np.ndarray:
    return states[np.isfinite(states).all(axis=1)]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`density` is variance per unit of frequency, in (m/s)² h, against the period in hours.

    `peak_periods_hours` are the cycles that stand out from the background, the strongest first.
    """

    density: pd.Series
    peak_periods_hours: tuple[float, ...]


def spectrum(speed: pd.Series) -> Spectrum:
    """Return the periodogram of an evenly spaced series, in logarithmic bands. Gaps count as its mean.

    Around a smooth background a periodogram's lines are exponential, so one of N lines exceeds the local
    median by ln(N / α) / ln 2 with a chance of α. Lines that do are peaks.
    """
    speed = _whole_cycles(speed.loc[speed.first_valid_index() : speed.last_valid_index()])
    step_hours = step_of(speed) / HOUR
    lines = abs(np.fft.rfft((speed - speed.mean()).fillna(0)))[1:] ** 2 * 2 * step_hours / speed.count()
    periods = len(speed) * step_hours / np.arange(1, len(lines) + 1)
    background = pd.Series(lines).rolling(BACKGROUND_LINES, center=True, min_periods=1).median().to_numpy()
    significant = np.flatnonzero(lines > background * np.log2(len(lines) / FALSE_PEAK_CHANCE))
    peaks: list[float] = []
    for period in periods[significant[np.argsort(-lines[significant])]]:
        # A daily cycle that changes with the season has side bands, which are no cycles of their own.
        if len(peaks) < MOST_PEAKS and all(abs(period / peak - 1) > SIDE_BAND_WIDTH for peak in peaks):
            peaks.append(float(period))
    band = np.round(SPECTRUM_BANDS * np.log(periods) / np.log(periods[0]))
    banded = pd.DataFrame({"period_hours": periods, "density": lines}).groupby(band).mean()
    return Spectrum(banded.set_index("period_hours")["density"], tuple(peaks))


def _whole_cycles(speed: pd.Series) -> pd.Series:
    """Cut the series to whole years, or else whole days, so that those cycles fall on a line."""
    days = len(speed) * step_of(speed) // DAY
    if days >= 365:
        days = min(days, round(days // 365 * 365.25))
    return speed.iloc[: days * DAY // step_of(speed)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Dynamics:
    """The evidence beside a verdict. `recurrence` is the cross-recurrence diagonal, and `l_m` its mean."""

    r_by_shift: pd.Series
    site_spectrum: Spectrum
    reference_spectrum: Spectrum
    embedding: Embedding
    delay_hours: float
    recurrence: pd.Series
    l_m: float | None


def compare_dynamics(pair: Pair) -> Dynamics:
    """Compare the two records over their overlap; the reference's spectrum is of its whole length."""
    embedding, span = shared_embedding(pair), pair.span
    diagonal = recurrence_diagonal(pair.site_speed[span], pair.speed[span], embedding)
    return Dynamics(
        r_by_shift=correlation_by_shift(pair),
        site_spectrum=spectrum(pd.Series(pair.site_speed, pair.times)),
        reference_spectrum=spectrum(pd.Series(pair.speed, pair.times)),
        embedding=embedding,
        delay_hours=embedding.delay * pair.step / HOUR,
        recurrence=pd.Series(diagonal, pair.times[span], name="distance"),
        l_m=mean_recurrence(diagonal),
    )
