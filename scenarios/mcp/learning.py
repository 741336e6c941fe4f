"""What the machine-learning methods share.

These are the predictors that they take from the reference, the scaling that turns their output into a
speed, and the weighted sum of Gaussian kernels that both `svr` and `rbf` learn.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, Protocol

import numpy as np
from threadpoolctl import threadpool_limits

from scenarios.mcp.pairing import Pair
from scenarios.mcp.relations import least_squares, sector_of

InputSet = Literal["published", "extended"]
NEARBY_HOURS = (0, -1, 1, -2, 2, -3, 3, -6, 6)
NEARBY_DIRECTION_HOURS = (0, -2, 2)
ROSE_SECTORS = 8  # of the wind rose that stands in for a missing direction
ROWS_AT_ONCE = 20_000  # of a table of predictors
KERNELS_AT_ONCE = 100_000  # rows × centres: small enough for the processor's cache


class Regressor(Protocol):
    """A fitted function of a table of inputs. `str` describes it in a line."""

    def predict(self, x: np.ndarray, /) -> np.ndarray: ...


@dataclass(frozen=True, kw_only=True)
class Predictors:
    """The reference's speeds and directions at these steps from now, the first of each being 0."""

    speed_steps: tuple[int, ...] = (0,)
    direction_steps: tuple[int, ...] = ()
    time_of_day: bool = False

    def table(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        """Return the speeds first, then sines and cosines, which are 0 for an unknown direction."""
        speeds = [_nearby(pair.speed, rows, steps) for steps in self.speed_steps]
        angles = [np.radians(_nearby(pair.direction, rows, steps)) for steps in self.direction_steps]
        if self.time_of_day:
            times = pair.times[rows]
            angles.append(2 * np.pi * (times.hour + times.minute / 60).to_numpy() / 24)
        waves = [np.nan_to_num(wave(angle)) for angle in angles for wave in (np.sin, np.cos)]
        return np.column_stack(speeds + waves)


def _nearby(values: np.ndarray, rows: np.ndarray, steps: int) -> np.ndarray:
    """Return the values `steps` after `rows`; in a gap or beyond the record, those in `rows` stand in."""
    there = values[np.clip(rows + steps, 0, len(values) - 1)]
    return np.where(np.isnan(there), values[rows], there)


def choose_predictors(pair: Pair, name: InputSet) -> Predictors:
    """Return speed and direction now; if `extended`, also in the hours around, and the time of day."""
    inputs = Predictors(direction_steps=(0,))
    if name == "extended":
        inputs = Predictors(
            speed_steps=tuple(map(pair.steps, NEARBY_HOURS)),
            direction_steps=tuple(map(pair.steps, NEARBY_DIRECTION_HOURS)),
            time_of_day=True,
        )
    has_directions = np.isfinite(pair.direction[pair.overlap]).mean() >= 0.5
    return inputs if has_directions else replace(inputs, direction_steps=())


@dataclass(frozen=True, kw_only=True)
class Scale:
    """The mean and standard deviation (m/s) that turn speeds into numbers near 1."""

    mean: float
    std: float

    @classmethod
    def of(cls, speed: np.ndarray) -> "Scale":
        return cls(mean=float(speed.mean()), std=float(speed.std()) if np.ptp(speed) else 1.0)

    def standard(self, speed: np.ndarray) -> np.ndarray:
        return (speed - self.mean) / self.std

    def speed(self, standard: np.ndarray) -> np.ndarray:
        return standard * self.std + self.mean


@dataclass(frozen=True, eq=False, kw_only=True)
class Learned:
    """A fitted regressor, as a relation from the reference's wind to the site's.

    Kernels and networks do not extrapolate beyond the speeds that they saw, and may predict little wind in
    a record storm. So speeds are capped at `top_m_s`, and the excess is added at the least-squares `slope`.
    """

    inputs: Predictors
    regressor: Regressor
    reference: Scale
    site: Scale
    top_m_s: float
    slope: float
    rose: np.ndarray

    def predict(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        no_direction = np.isnan(pair.direction[rows]) & bool(self.inputs.direction_steps)
        speed = np.zeros(len(rows))
        speed[~no_direction] = self._within_range(pair, rows[~no_direction])
        if no_direction.any():  # the mean over the directions that the wind might have had
            for sector, share in enumerate(self.rose):
                guess = np.nan_to_num(pair.direction, nan=sector * 360 / len(self.rose))
                filled = replace(pair, direction=guess)
                speed[no_direction] += share * self._within_range(filled, rows[no_direction])
        return speed + self.slope * np.maximum(pair.speed[rows] - self.top_m_s, 0)

    def _within_range(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        pair = replace(pair, speed=self.reference.standard(np.minimum(pair.speed, self.top_m_s)))
        standard = np.empty(len(rows))
        for start in range(0, len(rows), ROWS_AT_ONCE):
            part = slice(start, start + ROWS_AT_ONCE)
            standard[part] = self.regressor.predict(self.inputs.table(pair, rows[part]))
        return self.site.speed(standard)

    def __str__(self) -> str:
        return str(self.regressor)


def learn_from(pair: Pair, inputs: Predictors, fit: Callable[[np.ndarray, np.ndarray], Regressor]) -> Learned:
    """Call `fit` with the overlap's inputs and site speeds, standardised and in the order of time."""
    rows = pair.overlap
    speed, site_speed = pair.speed[rows], pair.site_speed[rows]
    reference, site = Scale.of(speed), Scale.of(site_speed)
    table = inputs.table(replace(pair, speed=reference.standard(pair.speed)), rows)
    sectors = sector_of(pair.direction[rows], ROSE_SECTORS)
    counts = np.bincount(sectors[sectors >= 0], minlength=ROSE_SECTORS)
    return Learned(
        inputs=inputs,
        regressor=fit(table, site.standard(site_speed)),
        reference=reference,
        site=site,
        top_m_s=float(speed.max()),
        slope=max(least_squares(speed, site_speed).slope, 0),
        rose=counts / max(counts.sum(), 1),
    )


def thinned(count: int, *, at_most: int, rng: np.random.Generator) -> np.ndarray:
    """Return up to `at_most` of `count` rows, in order. They are random: a stride could skip some hours."""
    return np.sort(rng.permutation(count)[:at_most])


@dataclass(frozen=True, eq=False, kw_only=True)
class Gaussians:
    """y = bias + Σ w_i exp(−‖x − c_i‖² / σ_i²), with `widths` σ."""

    centres: np.ndarray
    widths: np.ndarray
    weights: np.ndarray
    bias: float
    description: str

    def predict(self, x: np.ndarray) -> np.ndarray:
        # Two more columns make the whole exponent one product, and that product is most of the work.
        x = np.column_stack([x, (x**2).sum(axis=1), np.ones(len(x))])
        squares = (self.centres**2).sum(axis=1)
        exponents = np.vstack([2 * self.centres.T, -np.ones_like(squares), -squares]) / self.widths**2
        parts = np.array_split(x, len(x) * len(self.centres) // KERNELS_AT_ONCE + 1)
        with threadpool_limits(1):  # sums split over threads round differently
            return self.bias + np.concatenate([np.exp(part @ exponents) @ self.weights for part in parts])

    def __str__(self) -> str:
        return self.description
