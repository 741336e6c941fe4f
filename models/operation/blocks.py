"""Pack designs into blocks for the kernel, and run the blocks on all cores."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

import numba
import numpy as np

from models.operation.kernel import BLOCK, DESIGNS, RATINGS, STATE, VECTOR
from models.system import Battery, Generator, Inverter, System
from models.timeline import Floats, Ints

T = TypeVar("T")
_CACHE_LINE = 64
# Both in design-years: what repays starting a thread, and what keeps a share's totals in the cache.
_WORTH_A_THREAD, _MOST_AT_ONCE = 100, 4096


def ratings(system: System, designs: Ints) -> Floats:
    """Return the numbers that the dispatch rule needs: a row per design, a column per `RATINGS`."""

    def battery(attribute: str, absent: float = 0) -> Floats:
        return system.chosen(designs, Battery, attribute, absent)

    def generator(attribute: str, absent: float = 0) -> Floats:
        return system.chosen(designs, Generator, attribute, absent)

    out = battery("discharge_efficiency", 1)
    round_trip = battery("charge_efficiency", 1) * out
    min_soc, rated_kw, fuel_price = battery("min_soc"), generator("rated_kw", 1), generator("fuel_price")
    generators = system.count(designs, Generator)
    inverter_kw = (
        system.total(designs, Inverter, "rated_kw") if system.inverter else np.full(len(designs), np.inf)
    )
    columns = {
        "max_charge_kw": system.total(designs, Battery, "max_charge_kw"),
        "max_discharge_kw": system.total(designs, Battery, "max_discharge_kw"),
        "round_trip": round_trip,
        "kw_per_kwh_in": 1 / round_trip,
        "kept_per_hour": battery("kept_per_hour", 1),
        "usable_share": (1 - min_soc) * out,
        # Without a generator there is nothing to charge with. Just under the set point counts as there,
        # since rounding can keep a battery from a set point of 1.
        "set_point_share": np.where(generators > 0, system.set_point_soc - min_soc - 1e-12, 0) * out,
        "backup_share": np.maximum(system.backup_soc - min_soc, 0) * out,
        "wear_per_kwh": battery("wear_per_kwh"),
        "generators": generators,
        "rated_kw": rated_kw,
        "units_per_kw": 1 / rated_kw,
        "min_load_kw": rated_kw * generator("min_load_fraction"),
        "idle_cost": fuel_price * generator("idle_fuel_l_per_hour"),
        "fuel_cost_per_kwh": fuel_price * generator("fuel_l_per_kwh"),
        "full_load_cost_per_kwh": np.where(
            generators > 0, fuel_price * generator("least_fuel_l_per_kwh"), np.inf
        ),
        "strategy": designs[:, -1],
        "inverter_kw": inverter_kw / system.inverter_efficiency,
    }
    return np.column_stack([columns[name] for name in RATINGS]).astype(float)


def in_blocks(columns: Floats) -> Floats:
    """Return a table with a row per design as (block, column, design), filled up with zeros."""
    padded = np.zeros((math.ceil(len(columns) / BLOCK) * BLOCK, columns.shape[1]))
    padded[: len(columns)] = columns
    return padded.reshape(-1, BLOCK, columns.shape[1]).transpose(0, 2, 1).copy()


def by_design(blocked: Floats, designs: int) -> Floats:
    """Undo `in_blocks`, for an array whose first axis is the block and whose last is the design."""
    return np.moveaxis(blocked, -1, 1).reshape(-1, *blocked.shape[1:-1])[:designs]


def new_blocks(ratings: Floats, states: Floats) -> Any:
    """Return the blocks of these designs, each of which has a row of `RATINGS` and of `STATE`."""
    size = math.ceil(len(ratings) / BLOCK) * DESIGNS.itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE  # a vector that straddles two cache lines loads slowly
    blocks = memory[start : start + size].view(DESIGNS)
    fields(blocks, RATINGS)[:], fields(blocks, STATE)[:] = in_blocks(ratings), in_blocks(states)
    return blocks


def fields(blocks: Any, names: tuple[str, ...]) -> Floats:
    """Return a view of neighbouring fields, as (block, field, design)."""
    assert DESIGNS.names
    first = DESIGNS.names.index(names[0])
    return blocks.view(float).reshape(len(blocks), -1, BLOCK)[:, first : first + len(names)]


def on_all_cores(work: Callable[[slice], T], designs: int, *, years: float, threads: int | None) -> list[T]:
    """Call `work` on even shares of the designs. The kernel releases the GIL, so threads are enough."""
    threads = threads or numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    threads = max(min(threads, int(designs * years / _WORTH_A_THREAD)), 1)
    rounds = math.ceil(designs * years / (threads * _MOST_AT_ONCE))
    step = VECTOR if rounds == 1 else BLOCK
    share = math.ceil(designs / (threads * rounds * step)) * step
    shares = [slice(first, first + share) for first in range(0, designs, share)]
    if threads == 1 or len(shares) == 1:
        return list(map(work, shares))
    # The caller takes a turn itself. A GA's generation lasts milliseconds, and would end before new
    # threads had reached another core.
    turns = [shares[first::threads] for first in range(threads)]
    helped = [_helpers(os.getpid(), threads - 1).submit(list, map(work, turn)) for turn in turns[1:]]
    done = [list(map(work, turns[0])), *(future.result() for future in helped)]
    return [done[number % threads][number // threads] for number in range(len(shares))]


@cache
def _helpers(_process: int, threads: int) -> ThreadPoolExecutor:
    """Return threads that stay for the next call. A forked process has none of its parent's."""
    return ThreadPoolExecutor(threads)
