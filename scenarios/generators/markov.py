"""A first-order Markov chain over states of wind speed (Tang, Brouste and Tsui 2015)."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from scenarios.generators.seasons import season_warnings
from scenarios.marginals import as_observed, resolution_m_s
from scenarios.protocol import ModelOptions, WindDataError
from scenarios.record import SEASONS, Clock, checked_speed, season_of, steps_per_day

_MIN_DAYS = 14
_NOTABLE_MEAN_ERROR = 0.05

_SIZE_OPTION = {"quantiles": "count", "width": "width_m_s", "sigma": "width_sigmas"}


@dataclass(frozen=True, eq=False)
class States:
    """The intervals (`lower`, `upper`] of speed, in m/s, that hold a measured value, and those values."""

    lower: np.ndarray
    upper: np.ndarray
    counts: np.ndarray
    ordered_speeds: np.ndarray
    uniform: bool

    @classmethod
    def cut(cls, speeds: np.ndarray, cuts: np.ndarray, *, uniform: bool) -> Self:
        """Divide the range of the speeds at `cuts`. Tied cuts merge, and empty states are dropped."""
        ordered, rounding = np.sort(speeds), resolution_m_s(speeds)
        cuts = cuts[(cuts >= ordered[0]) & (cuts < ordered[-1])]
        # In whole m/s a 3 stands for 2.5 to 3.5: with a cut at 3, uniform draws would be 0.5 m/s too low.
        below = ordered[np.searchsorted(ordered, cuts, side="right") - 1]
        cuts = np.where(cuts - below < rounding, below + rounding / 2, cuts)
        upper = np.unique(np.r_[cuts, ordered[-1] + rounding / 2])
        counts = np.bincount(np.searchsorted(upper, ordered), minlength=len(upper))
        seen = counts > 0
        return cls(np.r_[0, upper[:-1]][seen], upper[seen], counts[seen], ordered, uniform)

    def of(self, speeds: np.ndarray) -> np.ndarray:
        """Return the state of each speed, and -1 in gaps. The top state is open upwards."""
        return np.where(np.isnan(speeds), -1, np.searchsorted(self.upper[:-1], speeds))

    def means(self) -> np.ndarray:
        """Return the mean of the speeds that are drawn in each state."""
        if self.uniform:
            return (self.lower + self.upper) / 2
        return np.add.reduceat(self.ordered_speeds, self.counts.cumsum() - self.counts) / self.counts

    def draw(self, path: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return a speed for each state of the path."""
        place = rng.random(len(path))
        if self.uniform:
            return self.lower[path] + place * (self.upper - self.lower)[path]
        first = self.counts.cumsum() - self.counts
        return self.ordered_speeds[first[path] + (place * self.counts[path]).astype(np.intp)]


@dataclass(frozen=True, eq=False)
class MarkovFit:
    """`matrices[s, i, j]` is the chance of a step from state i to j in season s; there are 1 or 4."""

    clock: Clock
    states: States
    matrices: np.ndarray
    warnings: tuple[str, ...]

    @property
    def diagnostics(self) -> dict[str, float]:
        return {"States": len(self.states.counts)}

    def sample(self, *, years: int, rng: np.random.Generator) -> list[pd.Series]:
        dates, per_day = self.clock.dates(years), self.clock.steps_per_day
        thresholds = self.matrices.cumsum(axis=2)[:, :, :-1].tolist()
        state = int(rng.choice(len(self.states.counts), p=self.states.counts / self.states.counts.sum()))
        path = np.empty((len(dates), per_day), dtype=np.int16)
        for day, season in enumerate(self._seasons(dates)):
            rows = thresholds[season]
            path[day] = [
                state := bisect_right(rows[state], chance) for chance in rng.random(per_day).tolist()
            ]
        return [self.clock.series(self.states.draw(path.ravel(), rng))]

    def forecast(self, speed: pd.Series, *, steps: int) -> pd.Series:
        """Return the expected speed (m/s) at each time, from the speed `steps` earlier: (P^τ m)[state].

        m holds the states' mean speeds. P is the matrix of the season in which the forecast is made.
        """
        if steps < 1:
            raise ValueError(f"steps must be at least 1, not {steps}.")
        if set(np.diff(speed.index.to_numpy(dtype="datetime64[us]"))) != {self.clock.step.to_timedelta64()}:
            raise WindDataError('"markov" forecasts at the step of its record. Resample, with gaps as NaN.')
        expected = np.linalg.matrix_power(self.matrices, steps) @ self.states.means()
        made = expected[self._seasons(speed.index), self.states.of(speed.to_numpy(dtype=float))]
        return pd.Series(made, index=speed.index, name="wind_speed").where(speed.notna()).shift(steps)

    def forecast_rmse(self, speed: pd.Series, *, steps: int) -> float:
        """Return the root mean square error (m/s) of `forecast`, where both speeds were measured."""
        errors = (self.forecast(speed, steps=steps) - speed).dropna()
        if errors.empty:
            raise WindDataError(f'"markov" needs measured speeds {steps} steps apart to score its forecast.')
        return float(np.sqrt((errors**2).mean()))

    def _seasons(self, times: pd.DatetimeIndex) -> np.ndarray:
        return season_of(times) % len(self.matrices)


class Markov(ModelOptions):
    """Tang's chain. The defaults are his improved method: 8 quantile states, empirical speeds."""

    pools_seasons: ClassVar[bool] = True

    states: Literal["quantiles", "width", "sigma"] = "quantiles"
    count: int = Field(8, ge=2, le=200, description='Number of states, for "quantiles".')
    width_m_s: float = Field(1.0, ge=0.05, description='Width of a state, for "width".')
    width_sigmas: float = Field(1.0, ge=0.05, description='Width in standard deviations, for "sigma".')
    within: Literal["empirical", "uniform"] = Field("empirical", description="Speeds drawn in a state.")
    seasonal: bool = Field(False, description="One transition matrix for each of four seasons.")

    @model_validator(mode="after")
    def _refuse_unused_sizes(self) -> Self:
        for states, option in _SIZE_OPTION.items():
            if states != self.states and getattr(self, option) != type(self).model_fields[option].default:
                raise ValueError(f'{option} has no effect unless states = "{states}"')
        return self

    def fit(
        self, site: pd.DataFrame, reference: pd.DataFrame | None = None, *, rng: np.random.Generator
    ) -> MarkovFit:
        speed = checked_speed(site, model="markov", min_days=_MIN_DAYS)
        speed = pd.Series(as_observed(speed.to_numpy()), speed.index)
        measured = speed.dropna()
        states = States.cut(
            measured.to_numpy(), self._cuts(measured.to_numpy()), uniform=self.within == "uniform"
        )
        if len(states.counts) < 2:
            raise WindDataError(
                f'"markov" finds all speeds in one state. Change {_SIZE_OPTION[self.states]} to get more '
                f"states, or give it at least {_MIN_DAYS} days of wind that varies more."
            )
        path = states.of(speed.to_numpy())
        periods = {"the record": np.ones(len(path), dtype=bool)}
        if self.seasonal:
            periods = {name: season_of(speed.index) == season for season, name in enumerate(SEASONS)}
        matrices = []
        for name, inside in periods.items():
            counts = _count_transitions(path, inside, size=len(states.counts))
            _check_enough(counts.sum() / steps_per_day(speed), name)
            matrices.append(_transition_matrix(counts))
        warnings = () if self.seasonal else season_warnings(measured.index, model="markov")
        warnings += _mean_warnings(np.array(matrices), states)
        return MarkovFit(Clock.of(speed), states, np.array(matrices), warnings)

    def _cuts(self, speeds: np.ndarray) -> np.ndarray:
        if self.states == "quantiles":
            return np.quantile(speeds, np.arange(1, self.count) / self.count, method="inverted_cdf")
        if self.states == "width":
            return self.width_m_s * np.arange(1, np.ceil(speeds.max() / self.width_m_s))
        width = self.width_sigmas * speeds.std()
        reach = np.ceil(np.ptp(speeds) / width)
        return speeds.mean() + width * np.arange(-reach, reach + 1)


def _count_transitions(path: np.ndarray, inside: np.ndarray, *, size: int) -> np.ndarray:
    before, after = path[:-1], path[1:]
    counted = inside[1:] & (before >= 0) & (after >= 0)  # none across a gap
    return np.bincount(before[counted] * size + after[counted], minlength=size**2).reshape(size, size)


def _check_enough(days: float, period: str) -> None:
    if days < _MIN_DAYS / 2:
        raise WindDataError(
            f'"markov" needs at least {_MIN_DAYS // 2} days of consecutive speeds in {period}, and has '
            f"{int(days)}. Give it a longer record with fewer gaps; seasonal = true needs all four seasons."
        )


def _mean_warnings(matrices: np.ndarray, states: States) -> tuple[str, ...]:
    """Warn if the chain's stationary mean is far from the record's."""
    stationary = states.counts / states.counts.sum() @ np.linalg.matrix_power(matrices, 2**20).mean(axis=0)
    chain, record = stationary @ states.means(), states.ordered_speeds.mean()
    if abs(chain / record - 1) <= _NOTABLE_MEAN_ERROR:
        return ()
    cure = 'Set within = "empirical".' if states.uniform else "Look for a trend or uneven gaps in the record."
    return (f'"markov" settles on a mean of {chain:.2f} m/s, and the record has {record:.2f}. {cure}',)


def _transition_matrix(counts: np.ndarray) -> np.ndarray:
    """Return p_ij = m_ij / Σ_j m_ij, with no absorbing state or class but the main one.

    A state seen only before a gap or at the end may have no path back to the chain's main class.
    It is given one transition to the nearest state that has.
    """
    from scipy.sparse.csgraph import connected_components, shortest_path

    _, group = connected_components(counts, connection="strong")
    main_class = np.flatnonzero(group == np.bincount(group, weights=counts.sum(axis=1)).argmax())
    steps_to_main = shortest_path(counts.T > 0, indices=main_class[0], unweighted=True)
    repaired = counts.astype(float)
    for state in np.flatnonzero(np.isinf(steps_to_main)):
        repaired[state, main_class[np.abs(main_class - state).argmin()]] += 1
    return repaired / repaired.sum(axis=1, keepdims=True)
