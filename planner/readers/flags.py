"""Find values that cannot be true, or probably are not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.formatting import counted

# In our units, a little beyond the records. Pyranometers read slightly negative at night.
POSSIBLE: dict[str, tuple[float, float]] = {
    "wind_speed": (0, 75),
    "wind_direction": (0, 360),
    "ghi": (-50, 1800),
    "dni": (-50, 1450),
    "dhi": (-50, 1200),
    "temp_air": (-90, 60),
    "pressure": (40_000, 110_000),
    "load": (0, 1e10),
    "output_per_kw": (-0.1, 1.5),
    "price": (-1e12, 1e12),
}
_SPIKE = {"wind_speed": 20, "temp_air": 15, "pressure": 3000}
_STUCK_HOURS = {"wind_direction": 72, "ghi": 24, "dni": 24, "dhi": 24, "temp_air": 72}
_FEWEST_EXPORTS = 5
_CALM_M_S = 1.0
_ICED_M_S = 3.0  # Ice slows the cups.
_MEANINGS = {
    "impossible": "outside what is possible",
    "export": "below zero, as from a net meter that goes negative while PV or a turbine exports",
    "spike": "far from both neighbours",
    "stuck": "in a long run of one value, as from a stuck sensor",
    "iced": "in a run of one value in frost, as from an iced sensor",
    "flat": "in a long run of one value",
    "zero": "in a run of zeros of a day or more, as from an outage or a dead meter",
}


@dataclass(frozen=True)
class Flag:
    """The rows at which `quantity` is suspect. `faulty` ones are surely not measurements."""

    quantity: str
    kind: str
    rows: np.ndarray
    faulty: bool = True

    def describe(self, table: pd.DataFrame) -> str:
        """Return how many values are suspect and why, with the first."""
        first = self.rows[0]
        return (
            f"{self.quantity} has {counted(len(self.rows), 'value')} {_MEANINGS[self.kind]}, "
            f"first {table[self.quantity].iloc[first]:g} at {table.index[first]:%Y-%m-%d %H:%M}"
        )


def find_flags(table: pd.DataFrame, seconds: np.ndarray) -> list[Flag]:
    """Return the flags of `table`, whose rows last `seconds`. No value has more than one."""
    flags = []
    for quantity in table:
        values = table[quantity].to_numpy(copy=True)
        low, high = POSSIBLE[quantity]
        impossible = (values < low) | (values > high)
        values[impossible] = np.nan
        found = [("export", _exports(table["load"]), False)] if quantity == "load" else []
        found += [("impossible", impossible, True), ("spike", _spikes(quantity, values), quantity != "load")]
        found += _runs_of_one_value(quantity, values, seconds, table)
        taken = np.zeros(len(values), dtype=bool)
        for kind, mask, faulty in found:
            if (mask & ~taken).any():
                flags.append(Flag(quantity, kind, np.flatnonzero(mask & ~taken), faulty))
            taken |= mask
    return flags


def _exports(load: pd.Series) -> np.ndarray:
    """Mark a negative load that gathers at noon, or is frequent, varied and in runs, as faults are not."""
    values = load.to_numpy()
    negative = values < 0
    if negative.sum() < _FEWEST_EXPORTS or not (values > 0).any():
        return np.zeros(len(values), dtype=bool)
    from_noon_h = np.abs(load.index[negative].hour.to_numpy() - 12)
    by_day = np.mean(from_noon_h <= 4) >= 0.8
    in_runs = np.count_nonzero(negative[1:] & negative[:-1]) >= negative.sum() / 3
    frequent = negative.mean() > 0.01 and len(np.unique(values[negative])) > 2
    return negative & (by_day or (frequent and in_runs))


def _spikes(quantity: str, values: np.ndarray) -> np.ndarray:
    """Mark single values that stand far above or below both of their neighbours."""
    spikes = np.zeros(len(values), dtype=bool)
    in_use = values[values > 0]
    jump = 3 * np.quantile(in_use, 0.95) if quantity == "load" and in_use.size else _SPIKE.get(quantity)
    if jump and len(values) > 2:
        rise, fall = values[1:-1] - values[:-2], values[1:-1] - values[2:]
        spikes[1:-1] = (np.minimum(rise, fall) > jump) | (np.maximum(rise, fall) < -jump)
    return spikes


def _runs_of_one_value(
    quantity: str, values: np.ndarray, seconds: np.ndarray, table: pd.DataFrame
) -> list[tuple[str, np.ndarray, bool]]:
    hours = _run_hours(values, seconds)
    if quantity == "load":
        return [("zero", (values == 0) & (hours >= 24), False), ("flat", hours >= 7 * 24, False)]
    if quantity == "wind_speed":
        stuck = hours >= _plateau_hours(values, seconds)
        iced = _iced(values, hours, stuck, seconds, table)
    elif quantity in _STUCK_HOURS:
        stuck, iced = hours >= _STUCK_HOURS[quantity], np.zeros(len(values), dtype=bool)
        if quantity in {"ghi", "dni", "dhi"}:
            stuck &= values > 5  # Darkness can last for weeks.
    else:
        return []
    # A series that is flat most of the time was made so, unless it is an anemometer at rest.
    at_rest = quantity == "wind_speed" and (values[stuck] < _CALM_M_S).all()
    if stuck.sum() > np.isfinite(values).sum() / 2 and not at_rest:
        return [("flat", stuck, False)]
    return [("iced", iced, True), ("stuck", stuck, True)]


def _run_hours(values: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """Return, for each row, the hours for which its value stands unchanged."""
    run = np.cumsum(np.r_[True, values[1:] != values[:-1]]) - 1
    return np.where(np.isnan(values), 0, np.bincount(run, seconds)[run] / 3600)


def _is_coarse(speed: np.ndarray) -> bool:
    """Say whether speeds are rounded so far, as to whole knots, that real plateaus last for many hours."""
    changes = np.abs(np.diff(speed[np.isfinite(speed)]))
    moves = changes > 1e-9
    if not moves.any():
        return True
    repeated = np.count_nonzero(moves[:-1] & ~moves[1:]) / moves.sum()
    return bool(repeated > 0.15 or np.quantile(changes[moves], 0.05) > 0.25)


def _plateau_hours(speed: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """Return the hours that no real wind spends at exactly each row's speed."""
    if _is_coarse(speed):
        return np.clip(144 * seconds / 3600, 24, 72)
    return np.where(speed < _CALM_M_S, 24.0, np.maximum(6, 12 * seconds / 3600))


def _iced(
    speed: np.ndarray, hours: np.ndarray, stuck: np.ndarray, seconds: np.ndarray, table: pd.DataFrame
) -> np.ndarray:
    """Mark frost in which the anemometer is stuck, or it and the vane both stand still for hours."""
    if "temp_air" not in table:
        return np.zeros(len(speed), dtype=bool)
    still = stuck
    if "wind_direction" in table and not _is_coarse(speed):
        direction = table["wind_direction"].to_numpy()
        # Many stations write direction 0 for a real calm.
        both = np.minimum(hours, _run_hours(direction, seconds)) * (direction != 0) * (speed < _ICED_M_S)
        still = stuck | (both >= np.maximum(2, 6 * seconds / 3600))
    return still & (table["temp_air"].to_numpy() <= 1)
