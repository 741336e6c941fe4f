"""The hybrid model: a radial basis network whose size a GA chooses (Salehi Borujeni et al. 2021)."""

import warnings
from functools import cache

import numpy as np
from pydantic import Field
from threadpoolctl import threadpool_limits

from scenarios.mcp.dynamics import find_embedding
from scenarios.mcp.genetic import evolve
from scenarios.mcp.learning import (
    Gaussians,
    InputSet,
    Learned,
    Predictors,
    Scale,
    choose_predictors,
    learn_from,
    thinned,
)
from scenarios.mcp.method import Method
from scenarios.mcp.pairing import Pair
from scenarios.mcp.validation import block_split, percentage_error

OVERLAP_RANGE = (0.5, 10.0)  # of ε
RIDGE = 1e-8  # wide kernels are nearly collinear
MOST_ROWS = 10_000
CLUSTERED_ROWS = 3000


def _kmeans_centres(x: np.ndarray, count: int, *, seed: int) -> np.ndarray:
    """Return up to `count` distinct k-means centres of the rows of `x`."""
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # a rounded record may have too few distinct rows
        centres = KMeans(min(count, len(x)), max_iter=30, random_state=seed).fit(x).cluster_centers_
    return np.unique(centres.round(4), axis=0)


def kernel_widths(centres: np.ndarray, overlap: float) -> np.ndarray:
    """Return σ_i = ε × the distance from centre i to the nearest other one (Eq. 14)."""
    distances = np.linalg.norm(centres[:, None] - centres, axis=2)
    np.fill_diagonal(distances, np.inf)
    return overlap * distances.min(axis=1)


def hidden_layer(x: np.ndarray, centres: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Return each neuron's output (Eq. 11), and last a column of ones for the bias."""
    return np.column_stack([np.exp(_squared_distances(x, centres) / -(widths**2)), np.ones(len(x))])


def _squared_distances(x: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Return ‖x − c‖² for each row of `x` (down) and each centre (across)."""
    distances = x @ (-2 * centres.T)
    distances += (x**2).sum(axis=1)[:, None]
    distances += (centres**2).sum(axis=1)
    return distances


def held_out_estimates(hidden: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return each of five blocks of `y` as the least-squares weights of the other four estimate it."""
    parts = [(hidden[rows], y[rows]) for rows in block_split(len(y))]
    grams, moments = np.array([h.T @ h for h, _ in parts]), np.array([h.T @ part for h, part in parts])
    others = zip(parts, grams.sum(axis=0) - grams, moments.sum(axis=0) - moments, strict=True)
    return np.concatenate([h @ _weights(gram, moment) for (h, _), gram, moment in others])


def _weights(gram: np.ndarray, moment: np.ndarray) -> np.ndarray:
    """Solve the normal equations (Eq. 15). The bias's diagonal entry, the last, counts the rows."""
    return np.linalg.solve(gram + RIDGE * gram[-1, -1] * np.eye(len(gram)), moment)


class Rbf(Method):
    """Gaussian neurons at k-means centres, on the reference's delay embedding (Eqs. 11–16).

    A GA chooses the number of neurons and their overlap ε for the least five-fold percentage error.
    `delay_hours` and `dimension` are found from the reference unless they are given.
    """

    inputs: InputSet = "published"
    delay_hours: float | None = Field(None, gt=0, le=168)
    dimension: int | None = Field(None, ge=1, le=24)
    max_neurons: int = Field(80, ge=2, le=500)
    individuals: int = Field(40, ge=2, le=100_000)
    generations: int = Field(10, ge=0, le=1_000_000)

    def learn(self, pair: Pair, rng: np.random.Generator) -> Learned:
        import sklearn.cluster  # noqa: F401  # the thread limit reaches only libraries that are loaded

        site = Scale.of(pair.site_speed[pair.overlap])
        with threadpool_limits(1):
            return learn_from(pair, self._inputs(pair), lambda x, y: self._train(x, y, site, rng))

    def _inputs(self, pair: Pair) -> Predictors:
        if self.inputs == "extended":
            return choose_predictors(pair, "extended")
        found = find_embedding(pair, pair.speed, delay_hours=self.delay_hours, dimension=self.dimension)
        return Predictors(speed_steps=tuple(-k * found.delay for k in range(found.dimension)))

    def _train(self, x: np.ndarray, y: np.ndarray, site: Scale, rng: np.random.Generator) -> Gaussians:
        tried = thinned(len(y), at_most=MOST_ROWS, rng=rng)
        clustered, seed = x[thinned(len(y), at_most=CLUSTERED_ROWS, rng=rng)], int(rng.integers(2**32))

        @cache
        def centres_for(neurons: int) -> np.ndarray:
            return _kmeans_centres(clustered, neurons, seed=seed)

        def decode(genes: np.ndarray) -> tuple[np.ndarray, float]:
            neurons = round(np.interp(genes[0], (0, 1), (2, self.max_neurons)))
            return centres_for(neurons), float(np.interp(genes[1], (0, 1), OVERLAP_RANGE))

        def error(genes: np.ndarray) -> float:
            centres, overlap = decode(genes)
            hidden = hidden_layer(x[tried], centres, kernel_widths(centres, overlap))
            return percentage_error(site.speed(held_out_estimates(hidden, y[tried])), site.speed(y[tried]))

        best = evolve(error, genes=2, individuals=self.individuals, generations=self.generations, rng=rng)
        centres, overlap = decode(best)
        widths = kernel_widths(centres, overlap)
        hidden = hidden_layer(x, centres, widths)
        weights = _weights(hidden.T @ hidden, hidden.T @ y)
        return Gaussians(
            centres=centres,
            widths=widths,
            weights=weights[:-1],
            bias=float(weights[-1]),
            description=f"{len(centres)} neurons on {x.shape[1]} inputs, ε {overlap:.1f}",
        )
