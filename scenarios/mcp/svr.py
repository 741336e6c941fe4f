"""Support vector regression with a Gaussian kernel (Liu et al. 2017, section 4.5)."""

from dataclasses import dataclass
from itertools import product
from typing import Annotated

import numpy as np
from pydantic import Field

from scenarios.mcp.learning import Gaussians, InputSet, Learned, choose_predictors, learn_from, thinned
from scenarios.mcp.method import Method
from scenarios.mcp.pairing import Pair
from scenarios.mcp.validation import block_split

Candidates = Annotated[tuple[Annotated[float, Field(gt=0, le=1000)], ...], Field(min_length=1)]
C_CANDIDATES = (0.5, 2.0, 8.0)
GAMMA_TIMES_INPUTS = (0.3, 1.0, 3.0)  # squared distances grow with the number of inputs
TUBE_STD = 0.3  # errors below this share of the site's deviation cost nothing
TUNING_ROWS = 2000


@dataclass(frozen=True, kw_only=True)
class Hyperparameters:
    """The penalty C, and γ of the kernel exp(−γ‖x − x'‖²) on standardised inputs."""

    c: float
    gamma: float


def train_machine(x: np.ndarray, y: np.ndarray, setting: Hyperparameters) -> Gaussians:
    """Return the ε-insensitive support vector regression of `y` on `x`."""
    from sklearn.svm import SVR

    # Rounded records repeat their rows, and one row with a weight poses the same problem.
    rows, counts = np.unique(np.column_stack([x, y]), axis=0, return_counts=True)
    machine = SVR(C=setting.c, gamma=setting.gamma, epsilon=TUBE_STD)
    machine.fit(rows[:, :-1], rows[:, -1], sample_weight=counts)
    return Gaussians(
        centres=machine.support_vectors_,
        widths=np.full(len(machine.support_), setting.gamma**-0.5),
        weights=machine.dual_coef_[0],
        bias=float(machine.intercept_[0]),
        description=f"C {setting.c:g}, γ {setting.gamma:.2g}, {len(machine.support_)} support vectors",
    )


def tune_machine(
    x: np.ndarray,
    y: np.ndarray,
    *,
    c: tuple[float, ...] = C_CANDIDATES,
    gamma: tuple[float, ...] | None = None,
    rng: np.random.Generator,
) -> Hyperparameters:
    """Return the C and γ with the least squared error in five-fold blocked validation."""
    rows = thinned(len(y), at_most=TUNING_ROWS, rng=rng)
    x, y = x[rows], y[rows]
    gamma = gamma or tuple(value / x.shape[1] for value in GAMMA_TIMES_INPUTS)

    def error(setting: Hyperparameters) -> float:
        total = 0.0
        for test in block_split(len(y)):
            machine = train_machine(np.delete(x, test, axis=0), np.delete(y, test), setting)
            total += np.sum((machine.predict(x[test]) - y[test]) ** 2)
        return total

    settings = [Hyperparameters(c=penalty, gamma=width) for penalty, width in product(c, gamma)]
    return min(settings, key=error) if len(settings) > 1 else settings[0]


class Svr(Method):
    """Support vector regression, with C and γ chosen from the candidates by five-fold validation.

    Training time grows with the square of the rows, so no more than `max_rows` are drawn.
    """

    c: Candidates = C_CANDIDATES
    gamma: Candidates | None = None
    max_rows: int = Field(10_000, ge=100)
    inputs: InputSet = "extended"

    def learn(self, pair: Pair, rng: np.random.Generator) -> Learned:
        def train(x: np.ndarray, y: np.ndarray) -> Gaussians:
            setting = tune_machine(x, y, c=self.c, gamma=self.gamma, rng=rng)
            rows = thinned(len(y), at_most=self.max_rows, rng=rng)
            return train_machine(x[rows], y[rows], setting)

        return learn_from(pair, choose_predictors(pair, self.inputs), train)
