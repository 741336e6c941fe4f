"""Net present cost, and the cash flow that adds up to it."""

from dataclasses import dataclass

import numpy as np

from models.economics.finance import Finance
from models.operation.flows import Operation
from models.system import Component, Generator, System
from models.timeline import Floats, ratio

KINDS = ("capital", "replacement", "om", "fuel", "grid", "unserved", "salvage")
SITE_COSTS = ("grid", "unserved")  # these belong to no component


@dataclass(frozen=True, eq=False, kw_only=True)
class Costs:
    """Discounted costs by kind, with a row per design and a column per component (one for `SITE_COSTS`)."""

    parts: dict[str, Floats]
    served_kwh: Floats  # discounted like money

    @property
    def npc(self) -> Floats:
        return sum((part.sum(axis=1) for part in self.parts.values()), np.zeros(len(self.served_kwh)))

    @property
    def lcoe(self) -> Floats:
        """NPC × CRF / energy served a year, or NaN where nothing is served."""
        return ratio(self.npc, self.served_kwh, otherwise=np.nan)


@dataclass(frozen=True, kw_only=True)
class Payment:
    """An undiscounted amount, `year` years into the project."""

    year: float
    kind: str
    amount: float


def unit_cost(component: Component, finance: Finance) -> float:
    """Return the NPC of owning one new unit that lasts its `life_years`, before any running costs."""
    life_years = np.array(component.life_years)
    renewal = finance.replacement_factor(life_years) - finance.life_left(life_years) * finance.discount(
        finance.years
    )
    return float(
        component.capital + component.replacement * renewal + component.om_per_year * finance.annuity_factor
    )


def fuel_price_factors(system: System, finance: Finance) -> Floats:
    """Return the price of fuel in each year of the project, as a multiple of the first year's."""
    return (1 + system.fuel_escalation_per_year) ** np.arange(finance.years, dtype=np.float64)


def net_present_costs(operation: Operation, finance: Finance) -> Costs:
    """Return each design's discounted costs."""
    life_years, renewal = operation.life_years, _times_counts(operation, "replacement")
    parts = {kind: finance.present_value(yearly) for kind, yearly in _yearly(operation, finance).items()}
    parts["capital"] = _capital(operation)
    parts["replacement"] = renewal * finance.replacement_factor(life_years)
    parts["salvage"] = -renewal * finance.life_left(life_years) * finance.discount(finance.years)
    served_kwh = operation.load_kwh - operation.unserved_kwh
    served_kwh[served_kwh < 1e-9 * operation.load_kwh] = 0  # what rounding leaves when nothing is served
    return Costs(parts={kind: parts[kind] for kind in KINDS}, served_kwh=finance.present_value(served_kwh))


def payments(operation: Operation, finance: Finance) -> list[Payment]:
    """Return every payment of the first design. Discounted one by one, they sum to its NPC."""
    paid = [Payment(year=0, kind="capital", amount=float(_capital(operation)[0].sum()))]
    for kind, yearly in _yearly(operation, finance).items():
        amounts = np.broadcast_to(yearly[0].sum(axis=0), finance.years)
        paid += [
            Payment(year=year, kind=kind, amount=float(amount)) for year, amount in enumerate(amounts, 1)
        ]
    for price, life in zip(_times_counts(operation, "replacement")[0], operation.life_years[0], strict=True):
        if price:
            dates = life * np.arange(1, int(finance.replacements(life)) + 1)
            paid += [Payment(year=float(year), kind="replacement", amount=float(price)) for year in dates]
            paid.append(
                Payment(year=finance.years, kind="salvage", amount=float(-price * finance.life_left(life)))
            )
    return paid


def _times_counts(operation: Operation, price: str) -> Floats:
    return operation.designs[:, :-1] * np.array(
        [getattr(part, price) for part in operation.system.components], float
    )


def _capital(operation: Operation) -> Floats:
    components = operation.system.components
    bought = np.maximum(operation.designs[:, :-1] - [part.existing for part in components], 0)
    return bought * np.array([part.capital for part in components], float)


def _yearly(operation: Operation, finance: Finance) -> dict[str, Floats]:
    """Return what is paid at year ends. The axes are design, component, and year (one if all are alike)."""
    system, fuel_l = operation.system, operation.fuel_l
    om = np.repeat(_times_counts(operation, "om_per_year")[..., None], fuel_l.shape[1], axis=2)
    fuel = np.zeros_like(om)
    for column, generator in zip(system.columns(Generator), system.generators, strict=True):
        owned = operation.designs[:, column] > 0
        om[owned, column] += generator.om_per_hour * operation.unit_hours[owned]
        fuel[owned, column] = generator.fuel_price * fuel_l[owned]
    return {
        "om": om,
        "fuel": fuel * fuel_price_factors(system, finance),
        "grid": (operation.grid_cost + (system.grid.fixed_per_year if system.grid else 0))[:, None],
        "unserved": finance.unserved_price * operation.unserved_kwh[:, None],
    }
