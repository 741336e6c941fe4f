"""A multilayer perceptron on the reference's speed and direction (Velázquez, Carta and Matías)."""

import warnings
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from threadpoolctl import threadpool_limits

from scenarios.mcp.learning import InputSet, Learned, choose_predictors, learn_from
from scenarios.mcp.method import Method
from scenarios.mcp.pairing import Pair

HIDDEN_NEURONS = (15,)


@dataclass(frozen=True)
class Perceptron:
    """A trained scikit-learn network."""

    network: Any

    def predict(self, x: np.ndarray) -> np.ndarray:
        with threadpool_limits(1):  # sums split over threads round differently
            return self.network.predict(x)

    def __str__(self) -> str:
        layout = "-".join(map(str, self.network.hidden_layer_sizes))
        return f"{layout} hidden neurons, stopped after {self.network.n_iter_} epochs"


def train_perceptron(
    x: np.ndarray, y: np.ndarray, *, hidden: tuple[int, ...] = HIDDEN_NEURONS, rng: np.random.Generator
) -> Perceptron:
    """Train on four fifths of the rows, and stop when the error on the other fifth stops falling."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    network = MLPRegressor(
        hidden_layer_sizes=hidden,
        alpha=0.01,
        batch_size=max(len(y) // 20, 1),  # an epoch is as many updates on a small sector as on ten years
        learning_rate_init=0.01,
        early_stopping=True,
        validation_fraction=0.2,
        random_state=int(rng.integers(2**32)),
    )
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the best epoch is kept either way
        network.fit(x, y)
    # Stopping early leaves the last update's jitter in the bias, which would shift the long-term mean.
    network.intercepts_[-1] += np.mean(y - Perceptron(network).predict(x))
    return Perceptron(network)


class Ann(Method):
    """A perceptron with early stopping. `hidden = [6, 8, 6]` is Salehi Borujeni's layout."""

    hidden: tuple[Annotated[int, Field(ge=1, le=500)], ...] = Field(HIDDEN_NEURONS, min_length=1)
    inputs: InputSet = "extended"

    def learn(self, pair: Pair, rng: np.random.Generator) -> Learned:
        train = partial(train_perceptron, hidden=self.hidden, rng=rng)
        return learn_from(pair, choose_predictors(pair, self.inputs), train)
