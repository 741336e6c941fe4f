"""Pack designs into blocks for the kernel, and run the blocks on all cores."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba
import numpy as np

from models.kernel import BLOCK, DESIGNS, RATINGS
from models.system import Battery, Generator, Inverter, System
from models.timeline import Floats, Ints

T = TypeVar("T")
_CACHE_LINE = 64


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


def new_block(values: dict[tuple[str, ...], Floats]) -> Any:
    """Return a block whose named fields, which must be neighbours, hold the columns of each array."""
    memory = np.zeros(DESIGNS.itemsize + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE  # a vector that straddles two cache lines loads slowly
    block = memory[start : start + DESIGNS.itemsize].view(DESIGNS)
    for names, columns in values.items():
        fields(block, names)[:] = columns.T
    return block


def fields(block: Any, names: tuple[str, ...]) -> Floats:
    """Return a view of neighbouring fields of a block: a row per field, a column per design."""
    assert DESIGNS.names
    first = DESIGNS.names.index(names[0])
    return block.view(float).reshape(-1, BLOCK)[first : first + len(names)]


def block_rows(designs: int) -> Iterable[Ints]:
    """Return the rows of each block. The last is filled up with copies of the last design."""
    return np.minimum(np.arange(-(-designs // BLOCK) * BLOCK), designs - 1).reshape(-1, BLOCK)


def on_all_cores(work: Callable[[Ints], T], designs: int, threads: int | None) -> list[T]:
    """Call `work` on each block's rows. The kernel releases the GIL, so threads are enough."""
    blocks = list(block_rows(designs))
    threads = min(threads or numba.config.NUMBA_NUM_THREADS, len(blocks))  # type: ignore[attr-defined]
    if threads == 1:
        return [work(rows) for rows in blocks]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, blocks))
