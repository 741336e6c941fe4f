"""The energy that a battery cannot supply in a cyclic year, and its derivatives by the equipment's sizes.

The battery charges all it can and discharges all it can, which leaves the least shortfall that any
operation could. The shortfall is piecewise linear in the sizes. The derivatives are those of the piece
that the pass finds itself on, so at a tie between pieces they may belong to none: step off it first.

A row of `sizes` has the count of each source, and then the five ratings named below. Power is at the bus.
"""

from typing import NamedTuple

import numpy as np

from models.operation.compiled import inlined, kernel
from models.timeline import Floats, Ints

RATING_COUNT = 5
INVERTER_KW, GENERATOR_KW, CHARGE_KW, DISCHARGE_KW, USABLE_KWH = range(-RATING_COUNT, 0)

# The generator is off; or serves the load before the battery does; or runs flat out, and charges it too.
OFF, SERVING, FLAT_OUT = range(3)

_WARM_UP_HOURS = 10 * 24


class Storage(NamedTuple):
    """The share of energy that survives charging, discharging and an hour's wait."""

    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    kept_per_hour: float = 1.0


class _Year(NamedTuple):
    load_kw: Floats
    output_kw: Floats
    stop: int
    load_factor: float
    size: Floats
    storage: Storage
    generator: int


class _Dual(NamedTuple):
    """An energy, and its derivative by each size."""

    kwh: float
    slope: Floats


@inlined
def _add_net(slope: Floats, factor: float, output_kw: Floats, t: int, capped: bool, running: bool) -> None:
    """Add `factor` × the derivatives of the hour's net power."""
    for k in range(len(output_kw)):
        slope[k] += factor * output_kw[k, t]
    if capped:
        slope[INVERTER_KW] -= factor
    if running:
        slope[GENERATOR_KW] += factor


@kernel
def _run(year: _Year, first: int, start: _Dual) -> tuple[_Dual, _Dual]:
    """Return the charge at the year's end, and the shortfall since hour `first`."""
    load_kw, output_kw, stop, load_factor, size, (into, out_of, kept), generator = year
    inverter_kw, generator_kw, charge_kw, discharge_kw, usable_kwh = size[-RATING_COUNT:]
    stored, d_stored = start.kwh, start.slope.copy()
    short, d_short = 0.0, np.zeros(len(size))
    per_kw_out = 1 / out_of
    for t in range(first, stop):
        if kept < 1:
            stored *= kept
            for i in range(len(size)):
                d_stored[i] *= kept
        demand = load_kw[t] * load_factor
        capped = demand > inverter_kw
        if capped:
            short += demand - inverter_kw
            d_short[INVERTER_KW] -= 1
            demand = inverter_kw
        net = -demand
        for k in range(len(output_kw)):
            net += size[k] * output_kw[k, t]
        running = generator == FLAT_OUT or (generator == SERVING and net < 0)
        if running:
            net += generator_kw
            if generator == SERVING and net >= 0:
                continue

        if net > charge_kw:
            stored += charge_kw * into
            d_stored[CHARGE_KW] += into
        elif net >= -discharge_kw:
            factor = into if net >= 0 else per_kw_out
            stored += net * factor
            _add_net(d_stored, factor, output_kw, t, capped, running)
        else:
            stored -= discharge_kw * per_kw_out
            d_stored[DISCHARGE_KW] -= per_kw_out
            short -= net + discharge_kw
            d_short[DISCHARGE_KW] -= 1
            _add_net(d_short, -1.0, output_kw, t, capped, running)

        if stored > usable_kwh:
            stored = usable_kwh
            for i in range(len(size)):
                d_stored[i] = 0
            d_stored[USABLE_KWH] = 1
        elif stored < 0:
            short -= stored * out_of
            stored = 0.0
            for i in range(len(size)):
                d_short[i] -= d_stored[i] * out_of
                d_stored[i] = 0
    return _Dual(stored, d_stored), _Dual(short, d_short)


@inlined
def _first_charge(year: _Year, start: int) -> _Dual:
    """Return a charge to start from that gives the shortfall of the cyclic steady state.

    It is what an empty battery ends the year with. If the battery runs empty from there, it ends as it began.
    If it never does, neither does the steady state, which is at least as full. And a battery forgets its
    start once it is full or empty, so the year's last days usually tell.
    """
    empty = _Dual(0.0, np.zeros(len(year.size)))
    full = _Dual(year.size[USABLE_KWH], empty.slope)  # its slope is not used
    last_days = max(year.stop - _WARM_UP_HOURS, start)
    end = _run(year, last_days, empty)[0]
    return end if end.kwh == _run(year, last_days, full)[0].kwh else _run(year, start, empty)[0]


@kernel
def shortfalls(
    load_kw: Floats,
    output_kw: Floats,
    start: Ints,
    stop: Ints,
    load_factors: Floats,
    sizes: Floats,
    storage: Storage,
    generator: int,
) -> tuple[Floats, Floats]:
    """Return the kWh short in each span of hours `start[s]:stop[s]`, and its derivatives by `sizes[s]`.

    `output_kw` has a row for each source. Load above the inverter's rating counts as short.
    """
    short_kwh, slopes = np.empty(len(start)), np.empty(sizes.shape)
    for s in range(len(start)):
        year = _Year(load_kw, output_kw, stop[s], load_factors[s], sizes[s], storage, generator)
        short = _run(year, start[s], _first_charge(year, start[s]))[1]
        short_kwh[s] = short.kwh
        for i in range(sizes.shape[1]):
            slopes[s, i] = short.slope[i]
    return short_kwh, slopes
