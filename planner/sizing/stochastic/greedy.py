"""The second stage without a solver, for a microgrid with no grid link.

With the design fixed, a scenario has three sensible ways to run, whatever the prices:

    the generator            unserved    generated              best if a lost kWh costs
    is off                   S₀          0                      less than c
    serves load only         S₁          S₀ − S₁                from c to c / r
    also charges for peaks   S₂          S₀ − S₁ + (S₁ − S₂)/r  more than c / r

c is the price of a generated kWh and r the battery's round trip. S₀, S₁ and S₂ are the shortfalls of three
greedy passes, with the generator `OFF`, `SERVING` and `FLAT_OUT`.
"""

import numpy as np

from models.shortfall import FLAT_OUT, OFF, SERVING, shortfalls
from models.timeline import Floats, Ints
from planner.sizing.stochastic.program import UNSERVED, Program
from planner.sizing.stochastic.recourse import Plant, Response


class GreedyPasses:
    """Solves the second stage of a program with one type of battery and of generator.

    Self-discharge makes r depend on how long a generator's charge waits. The passes then leave it out,
    and are not `exact`; but their cuts still hold, since leaking never helps.
    """

    def __init__(self, program: Program) -> None:
        self._scenarios, self._plant = program.scenarios, Plant(program)
        self._columns = program.running.rates.shape[1]
        storage = self._plant.storage
        self.exact = self._plant.generated is None or storage.kept_per_hour == 1
        self._storage = storage if self.exact else storage._replace(kept_per_hour=1.0)
        self._round_trip = storage.charge_efficiency * storage.discharge_efficiency
        self._latest: tuple[Ints, tuple[Floats, Floats]] | None = None

    def respond(self, counts: Ints, prices: Floats) -> Response:
        if self._latest is None or not np.array_equal(counts, self._latest[0]):
            self._latest = counts, self._ways_to_run(counts)
        totals, slopes = self._latest[1]

        # Ways that tie at this design differ at others, so the choice goes by prices and not by cost.
        way, each = np.zeros(len(prices), int), np.arange(len(prices))
        if self._plant.generated is not None:
            lost, generated = prices[:, UNSERVED], prices[:, self._plant.generated]
            way = (lost >= generated).astype(int) + (lost * self._round_trip > generated)
        return Response(totals[way, each], np.einsum("st,stc->c", prices, slopes[way, each]), list(totals))

    def _ways_to_run(self, counts: Ints) -> tuple[Floats, Floats]:
        """Return the totals by way and scenario, and their derivatives by the counts."""
        generated = self._plant.generated
        modes = (OFF,) if generated is None else (OFF, SERVING, FLAT_OUT)
        short = np.array([self._shortfall(counts, mode) for mode in modes])
        totals = np.zeros((len(modes), len(self._scenarios), self._columns, 1 + len(counts)))
        totals[:, :, UNSERVED] = short
        if generated is not None:
            totals[1:, :, generated] = short[OFF] - short[SERVING]
            totals[2, :, generated] += (short[SERVING] - short[FLAT_OUT]) / self._round_trip
        return np.maximum(totals[..., 0], 0), totals[..., 1:]

    def _shortfall(self, counts: Ints, generator: int) -> Floats:
        """Return a row for each scenario: the kWh short a year, and then its derivatives by the counts.

        Whole numbers sit on kinks, where slopes taken one count at a time need not form a subgradient. So
        the pass runs a hair away, in a direction that no tie shares, and its plane is followed back.
        """
        step = (2 + np.sin(np.arange(1, len(counts) + 1))) * (1e-7 + 1e-11 * counts.max(initial=0))
        scenarios, hours = self._scenarios, self._scenarios.hours
        spans = scenarios.start, scenarios.stop, scenarios.load_factor
        short_kwh, by_size = shortfalls(
            hours.load_kw, hours.output_kw, *spans, self._plant.sizes(counts + step), self._storage, generator
        )
        slopes = np.einsum("sz,szc->sc", by_size, self._plant.ratings)
        return np.column_stack([short_kwh - slopes @ step, slopes]) * scenarios.per_year[:, None]
