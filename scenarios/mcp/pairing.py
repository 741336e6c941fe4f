"""A site's record and a reference on one grid of instants: how closely they agree, and at what delay."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from scenarios.protocol import WindDataError
from scenarios.record import DAY, HOUR, checked_speed, fixed_zone, step_of

YEAR = 365 * DAY
SHORTEST_OVERLAP_DAYS = 14
LONGEST_SHIFT_HOURS = 14  # no time zone is further from UTC


@dataclass(frozen=True, eq=False)
class Pair:
    """A reference over all its dates, and beside it what the site measured. Gaps are NaN."""

    times: pd.DatetimeIndex
    site_speed: np.ndarray
    speed: np.ndarray
    direction: np.ndarray

    @property
    def step(self) -> pd.Timedelta:
        return self.times[1] - self.times[0]

    @property
    def overlap(self) -> np.ndarray:
        """The rows in which both speeds are known."""
        return np.flatnonzero(np.isfinite(self.site_speed) & np.isfinite(self.speed))

    @property
    def span(self) -> slice:
        """The rows from the first of the overlap to its last."""
        return slice(self.overlap[0], self.overlap[-1] + 1)

    @property
    def known(self) -> np.ndarray:
        """The rows in which the reference's speed is known."""
        return np.flatnonzero(np.isfinite(self.speed))

    def steps(self, hours: float) -> int:
        """Return the whole number of steps nearest to `hours`."""
        return round(hours * (HOUR / self.step))

    def shifted(self, hours: float) -> "Pair":
        """Return the pair with the reference moved `hours` later."""
        steps = self.steps(hours)
        return replace(self, speed=delayed(self.speed, steps), direction=delayed(self.direction, steps))

    def hiding(self, rows: np.ndarray) -> "Pair":
        """Return the pair as if the site had measured nothing in `rows`."""
        site_speed = self.site_speed.copy()
        site_speed[rows] = np.nan
        return replace(self, site_speed=site_speed)


def delayed(values: np.ndarray, steps: int) -> np.ndarray:
    """Return `values` moved `steps` later, or earlier if negative, with NaN in the rows left empty."""
    return pd.Series(values).shift(steps).to_numpy()


def pair_records(site: pd.DataFrame, reference: pd.DataFrame) -> Pair:
    """Pair two records by instant, on the site's clock and at the coarser of their steps."""
    for name, record in (("site's record", site), ("reference", reference)):
        try:
            checked_speed(record, model="MCP", min_days=0, varying=False)
        except WindDataError as error:
            raise WindDataError(f"In the {name}: {error}") from None
    if (site.index.tz is None) != (reference.index.tz is None):
        raise WindDataError("Of site and reference, only one has a time zone. Give one to both.")
    step = max(step_of(site), step_of(reference))
    times = grid_over(reference, like=site, step=step)
    on_grid = resampled(reference, times, step)
    pair = Pair(
        times=times,
        site_speed=resampled(site[["wind_speed"]], times, step)["wind_speed"].to_numpy(),
        speed=on_grid["wind_speed"].to_numpy(),
        direction=on_grid["wind_direction"].to_numpy(),
    )
    days = len(pair.overlap) * step / DAY
    if days < SHORTEST_OVERLAP_DAYS:
        shared = f"only {days:.1f} days" if days else "no time"
        raise WindDataError(
            f"The site's record ({_period(site)}) and the reference ({_period(reference)}) have {shared} "
            f"with wind in both. They need {SHORTEST_OVERLAP_DAYS} days at the least, and a year is best: "
            "use a reference that covers the site's dates, or widen the periods."
        )
    require_variation(pair)
    return pair


def require_variation(pair: Pair) -> None:
    """Refuse a pair in which either speed is constant: nothing can be correlated with it."""
    for name, speed in (("site", pair.site_speed), ("reference", pair.speed)):
        if len(np.unique(speed[pair.overlap].round(6))) < 2:
            raise WindDataError(
                f"The {name}'s wind speed does not vary in the time that site and reference share. "
                "Check for a stuck sensor or a wrong column."
            )


def grid_over(record: pd.DataFrame, *, like: pd.DataFrame, step: pd.Timedelta) -> pd.DatetimeIndex:
    """Return the intervals of `step`, on the clock of `like`, whose middles lie within `record`."""
    origin = like.index[0].tz_convert(fixed_zone(like.index[0])) if like.index.tz else like.index[0]
    origin = origin.floor(step) + (origin - origin.floor(step_of(like)))
    first = int(np.ceil((record.index[0] - origin) / step - 0.5))
    end = int(np.ceil((record.index[-1] + step_of(record) - origin) / step - 0.5))
    return pd.date_range(origin + first * step, periods=max(end - first, 2), freq=step, name="time")


def resampled(record: pd.DataFrame, times: pd.DatetimeIndex, step: pd.Timedelta) -> pd.DataFrame:
    """Return the record's mean speed and direction in the intervals of `step` that start at `times`.

    Each value weighs by the time that it shares with an interval, and directions average as unit
    vectors. An interval of which less than half is known is NaN.
    """
    record = record.reindex(columns=["wind_speed", "wind_direction"]).astype(float)
    start, width = (times[0] - record.index[0]) / step_of(record), step / step_of(record)
    if width == 1 and start.is_integer():
        return record.reset_index(drop=True).reindex(int(start) + np.arange(len(times))).set_axis(times)
    edges = start + width * np.arange(len(times) + 1)
    angle = np.radians(record["wind_direction"].to_numpy())
    east, north = _interval_means(np.sin(angle), edges), _interval_means(np.cos(angle), edges)
    direction = np.where(np.hypot(east, north) > 1e-6, np.degrees(np.arctan2(east, north)), np.nan)
    speed = _interval_means(record["wind_speed"].to_numpy(), edges)
    # Differences of long sums carry rounding noise, which must not turn a calm into -1e-10 m/s.
    columns = {"wind_speed": abs(speed.round(6)), "wind_direction": direction.round(6) % 360}
    return pd.DataFrame(columns, index=times)


def _interval_means(values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Return the means between `edges`, which count steps from the start of `values`."""

    def integral(heights: np.ndarray) -> np.ndarray:
        return np.diff(np.interp(edges, np.arange(len(heights) + 1), np.r_[0, np.cumsum(heights)]))

    known = integral(np.isfinite(values))
    return integral(np.nan_to_num(values)) / np.where(known >= 0.499 * np.diff(edges), known, np.nan)


def _period(record: pd.DataFrame) -> str:
    speed = record["wind_speed"]
    return f"{speed.first_valid_index():%Y-%m-%d} to {speed.last_valid_index():%Y-%m-%d}"


def correlation(first: np.ndarray, second: np.ndarray) -> float:
    """Return Pearson's r over the rows where both are known, and 0 if either does not vary."""
    both = np.isfinite(first) & np.isfinite(second)
    first, second = first[both], second[both]
    if not both.any() or np.ptp(first) == 0 or np.ptp(second) == 0:
        return 0.0
    covariance = np.mean((first - first.mean()) * (second - second.mean()))
    return float(np.clip(covariance / (first.std() * second.std()), -1, 1))


def correlation_by_shift(pair: Pair) -> pd.Series:
    """Return r against the hours by which the reference is moved later."""
    reach = pair.steps(LONGEST_SHIFT_HOURS)
    shifts = np.arange(-reach, reach + 1)
    rows = np.flatnonzero(np.isfinite(pair.site_speed))
    site, padded = pair.site_speed[rows], np.pad(pair.speed, reach, constant_values=np.nan)
    r = [correlation(site, padded[rows + reach - shift]) for shift in shifts]
    return pd.Series(r, index=pd.Index(shifts * (pair.step / HOUR), name="shift_hours"), name="r")


def best_shift_hours(pair: Pair) -> float:
    """Return the hours by which the reference must move later to correlate best with the site."""
    return float(correlation_by_shift(pair).idxmax())
