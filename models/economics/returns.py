"""The return on building one design in place of another: simple payback, and the internal rate of return."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from models.economics.costs import COST_KINDS, AtYearEnds, Payment, payments, renewals
from models.economics.finance import Finance
from models.operation.flows import Operation
from models.timeline import Floats

Dated = tuple[float, float]  # a year of the project, and an amount

_ROUNDING = 1e-12  # of the amounts that are set against each other
_DATE_DIGITS = 9  # of a year: lives that differ by rounding alone end together

# A late payment of any size outweighs all others at a rate near −100 %, so such a root says little.
_LOWEST_RIVAL_RATE = -0.5
# The values of ln(1 + rate) to search, for rates from −99 % to a million, and closest together near 0.
_LOG_GROWTHS = 0.1 * np.sinh(np.linspace(np.arcsinh(10 * np.log(0.01)), np.arcsinh(10 * np.log(1e6)), 500))


@dataclass(frozen=True, kw_only=True)
class Returns:
    """What a design returns against a base. `irr` is the one of `irr_roots`, if there is just one."""

    payback_years: float | None = None
    irr_roots: tuple[float, ...] = ()

    @property
    def irr(self) -> float | None:
        return self.irr_roots[0] if len(self.irr_roots) == 1 else None


def returns_against(base: Operation, design: Operation, finance: Finance) -> Returns:
    """Return the payback and the rates of return of one design. It has none unless it needs more capital."""
    avoided, paid = payments(base, finance), payments(design, finance)
    years, savings = by_date(_savings(avoided, paid))
    if savings[0] >= 0:
        return Returns()
    running = {kind.name for kind in COST_KINDS if isinstance(kind.schedule(base, finance), AtYearEnds)}
    _, yearly = by_date(
        _savings(*([each for each in side if each.kind in running] for side in (avoided, paid)))
    )
    lumps = [(0, savings[0]), *_renewals_saved(base, design, finance)]
    return Returns(payback_years=payback_years(yearly, lumps), irr_roots=rates_of_return(years, savings))


def _savings(avoided: list[Payment], paid: list[Payment]) -> list[Dated]:
    return [(each.year, each.amount) for each in avoided] + [(each.year, -each.amount) for each in paid]


def by_date(flows: Iterable[Dated]) -> tuple[Floats, Floats]:
    """Return the rising dates of `flows`, and the sum at each, which is 0 where they cancel."""
    dates, amounts = np.array(list(flows), float).T
    years, when = np.unique(dates.round(_DATE_DIGITS), return_inverse=True)
    net, gross = np.bincount(when, amounts), np.bincount(when, np.abs(amounts))
    return years, np.where(np.abs(net) > _ROUNDING * gross, net, 0)


def _renewals_saved(base: Operation, design: Operation, finance: Finance) -> Iterator[Dated]:
    """Set each replacement against the other side's of the same number, and yield the difference.

    It falls at the date of the larger of the two, so one that only comes sooner or later leaves nothing.
    """
    (avoided, base_salvage), (paid, salvage) = (_net_renewals(side, finance) for side in (base, design))
    for role in dict.fromkeys([*avoided, *paid]):
        for (base_year, saved), (year, spent) in zip_longest(avoided[role], paid[role], fillvalue=(0, 0)):
            yield base_year if saved > spent else year, saved - spent
    yield finance.years, salvage - base_salvage


def _net_renewals(operation: Operation, finance: Finance) -> tuple[dict[object, list[Dated]], float]:
    """Return each component's replacements, the last less its salvage, and the salvage of all the others."""
    by_role: dict[object, list[Dated]] = defaultdict(list)
    never_replaced = 0.0
    for part, (dated, salvage) in zip(operation.system.components, renewals(operation, finance), strict=True):
        if dated:
            year, amount = dated.pop()
            # One type of generator stands in for another.
            by_role[type(part) if part.exclusive else part.name] = [*dated, (year, amount - salvage)]
        else:
            never_replaced += salvage
    return by_role, never_replaced


def payback_years(yearly: Floats, lumps: Iterable[Dated]) -> float | None:
    """Return when the summed savings stop being negative for good, or None if they end negative.

    Each of the `yearly` savings accrues evenly over its year. Each of the `lumps` falls at its date.
    """
    year_ends = np.arange(len(yearly) + 1.0)
    dates, steps = by_date([*lumps, *((year, 0) for year in year_ends)])
    after = np.interp(dates, year_ends, np.cumsum([0, *yearly])) + np.cumsum(steps)
    # The balance just before and just after each date. Between these points it is a straight line.
    years, balance = np.repeat(dates, 2), np.column_stack([after - steps, after]).ravel()
    behind = np.flatnonzero(balance < -_ROUNDING * np.abs(balance).max())
    if not len(behind):
        return 0.0
    last = behind[-1]
    if last == len(balance) - 1:
        return None
    return float(np.interp(0, balance[last : last + 2], years[last : last + 2]))


def rates_of_return(years: Floats, savings: Floats) -> tuple[float, ...]:
    """Return the rising rates at which the present value of `savings`, paid at `years`, changes sign.

    Those below −50 % count only where there is no other.
    """

    def worth(log_growths: Floats) -> Floats:
        return np.exp(-log_growths[:, None] * years) @ savings

    def slope(log_growths: Floats) -> Floats:
        return np.exp(-log_growths[:, None] * years) @ (-years * savings)

    # Two roots can lie between neighbouring points of any grid, but then so does a turning point.
    grid = np.union1d(_LOG_GROWTHS, _sign_changes(slope, _LOG_GROWTHS))
    rates = np.expm1(_sign_changes(worth, grid)).tolist()
    return tuple([rate for rate in rates if rate >= _LOWEST_RIVAL_RATE] or rates)


def _sign_changes(function: Callable[[Floats], Floats], grid: Floats) -> Floats:
    """Return, by bisection, a root between each two neighbours of `grid` at which the signs differ."""
    signs = np.sign(function(grid))
    grid, signs = grid[signs != 0], signs[signs != 0]
    changes = np.flatnonzero(signs[:-1] != signs[1:])
    low, high, low_signs = grid[changes], grid[changes + 1], signs[changes]
    while (high - low > 1e-13).any():
        middle = (low + high) / 2
        same = np.sign(function(middle)) == low_signs
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return (low + high) / 2
